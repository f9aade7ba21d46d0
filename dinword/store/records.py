"""Dataclasses in HDF5. The type hints say what to expect, so nothing in a file can choose what code runs.

| field | stored as |
|---|---|
| number, bool, text | an attribute |
| array; tuple of numbers or texts | a dataset |
| dataclass | a group |
| tuple of dataclasses | a group with a tuple for each field, like the columns of a table |
| tuple of arrays | a group of their `shapes`, and of their `values` end to end |
| any other tuple | a group with a `count`, and members named 0, 1, ... |
| None | nothing |

Text is UTF-8 of fixed length and datasets carry checksums: so HDF5 notices a damaged byte wherever it lies.
"""

import dataclasses
import types
import typing
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from dinword.store.files import member, reading, text_array, writing

T = TypeVar("T")
_SCALARS = (bool, int, float, str)


def save(path: Path, kind: str, record: object) -> None:
    with writing(path, kind) as file:
        write_record(file, record)


def load(path: Path, kind: str, schema: type[T]) -> T:
    with reading(path, kind) as file:
        return read_record(file, schema)


def write_record(group: h5py.Group, record: Any) -> None:
    for name, hint in _fields(type(record)).items():
        _write(group, name, getattr(record, name), hint)


def read_record(group: h5py.Group, schema: Any) -> Any:
    return schema(**{name: _read(group, name, hint) for name, hint in _fields(schema).items()})


def _write(group: h5py.Group, name: str, value: Any, hint: Any) -> None:
    hint = _plain(hint)
    if value is None:
        return
    if hint in _SCALARS:
        group.attrs[name] = text_array(value) if hint is str else hint(value)
    elif dataclasses.is_dataclass(hint):
        write_record(group.create_group(name), value)
    elif typing.get_origin(hint) is not tuple:
        _write_array(group, name, np.asarray(value))
    elif (item := _item(hint)) in _SCALARS:
        _write_array(group, name, text_array(value) if item is str else np.array(value, item))
    else:
        _write_items(group.create_group(name), value, hint)


def _read(group: h5py.Group, name: str, hint: Any) -> Any:
    if type(None) in typing.get_args(hint) and name not in group.attrs and name not in list(group):
        return None
    hint = _plain(hint)
    if hint in _SCALARS:
        return _scalar(group.attrs[name], hint)
    stored = member(group, name)
    if dataclasses.is_dataclass(hint):
        return read_record(stored, hint)
    if typing.get_origin(hint) is not tuple:
        return stored[()]
    if (item := _item(hint)) in _SCALARS:
        return tuple(_scalar(value, item) for value in stored[()])
    return _read_items(stored, hint)


def _write_items(group: h5py.Group, items: Sequence[Any], hint: Any) -> None:
    item = _item(hint)
    if dataclasses.is_dataclass(item):
        for name, field in _fields(item).items():
            _write(group, name, [getattr(each, name) for each in items], _tuple_of(field))
    elif typing.get_origin(item) is np.ndarray:
        _write_array(group, "shapes", np.array([np.shape(each) for each in items], np.int64))
        _write_array(group, "values", np.concatenate([np.ravel(each) for each in items] or [np.zeros(0)]))
    else:
        group.attrs["count"] = len(items)
        for index, each in enumerate(items):
            _write(group, str(index), each, _hint_at(hint, index))


def _read_items(group: h5py.Group, hint: Any) -> tuple[Any, ...]:
    item = _item(hint)
    if dataclasses.is_dataclass(item):
        columns = [_read(group, name, _tuple_of(field)) for name, field in _fields(item).items()]
        return tuple(typing.cast(type, item)(*row) for row in zip(*columns, strict=True))
    if typing.get_origin(item) is np.ndarray:
        shapes, values = member(group, "shapes")[()], member(group, "values")[()]
        pieces = np.split(values, np.cumsum([shape.prod() for shape in shapes], dtype=int))
        return tuple(piece.reshape(shape) for piece, shape in zip(pieces[:-1], shapes, strict=True))
    return tuple(_read(group, str(index), _hint_at(hint, index)) for index in range(group.attrs["count"]))


def _write_array(group: h5py.Group, name: str, array: np.ndarray) -> None:
    checked = {"chunks": True, "fletcher32": True} if array.ndim and array.size else {}
    group.create_dataset(name, data=array, **checked)


def _scalar(stored: Any, hint: Any) -> Any:
    return stored.decode() if isinstance(stored, bytes) else hint(stored)


def _fields(schema: Any) -> dict[str, Any]:
    hints = typing.get_type_hints(schema)
    return {field.name: hints[field.name] for field in dataclasses.fields(schema)}


def _plain(hint: Any) -> Any:
    """`hint` without its `| None`, and with a Literal as the type of its values."""
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        (hint,) = (option for option in typing.get_args(hint) if option is not type(None))
    return type(typing.get_args(hint)[0]) if typing.get_origin(hint) is typing.Literal else hint


def _item(hint: Any) -> Any:
    """The one type of a tuple's items; None where they differ, or may be missing."""
    first, *others = (item for item in typing.get_args(hint) if item is not Ellipsis)
    return (
        _plain(first) if all(other == first for other in others) and type(None) not in typing.get_args(first) else None
    )


def _hint_at(hint: Any, index: int) -> Any:
    items = typing.get_args(hint)
    return items[0 if items[-1] is Ellipsis else index]


def _tuple_of(hint: Any) -> Any:
    return types.GenericAlias(tuple, (hint, ...))
