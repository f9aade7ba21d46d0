"""Dataclasses in HDF5. The type hints say what to expect, so nothing in a file can choose what code runs.

| field | stored as |
|---|---|
| number, bool, text | an attribute |
| array; tuple of numbers or texts | a dataset |
| dataclass | a group |
| any other tuple | a group with a `count`, and members named 0, 1, ... |
| None | nothing |
"""

import dataclasses
import types
import typing
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import h5py
import numpy as np

from dinword.store.files import member, reading, writing

T = TypeVar("T")
_SCALARS = (bool, int, float, str)
_hints = cache(typing.get_type_hints)


def save(path: Path, kind: str, record: object) -> None:
    with writing(path, kind) as file:
        write_record(file, record)


def load(path: Path, kind: str, schema: type[T]) -> T:
    with reading(path, kind) as file:
        return read_record(file, schema)


def write_record(group: h5py.Group, record: Any) -> None:
    for field in dataclasses.fields(record):
        _write(group, field.name, getattr(record, field.name), _hints(type(record))[field.name])


def read_record(group: h5py.Group, schema: Any) -> Any:
    return schema(**{f.name: _read(group, f.name, _hints(schema)[f.name]) for f in dataclasses.fields(schema)})


def _write(group: h5py.Group, name: str, value: Any, hint: Any) -> None:
    hint = _plain(hint)
    if value is None:
        return
    if hint in _SCALARS:
        group.attrs[name] = hint(value)
    elif dataclasses.is_dataclass(hint):
        write_record(group.create_group(name), value)
    elif typing.get_origin(hint) is not tuple:
        array = np.asarray(value)
        checked = {"chunks": True, "fletcher32": True} if array.ndim and array.size else {}  # so that damage shows
        group.create_dataset(name, data=array, **checked)
    elif (item := _scalar_item(hint)) is not None:
        group.create_dataset(name, data=np.array(value, h5py.string_dtype() if item is str else item))
    else:
        items = group.create_group(name)
        items.attrs["count"] = len(value)
        for index, each in enumerate(value):
            _write(items, str(index), each, _item_hint(hint, index))


def _read(group: h5py.Group, name: str, hint: Any) -> Any:
    if type(None) in typing.get_args(hint) and name not in group.attrs and name not in list(group):
        return None
    hint = _plain(hint)
    if hint in _SCALARS:
        return hint(group.attrs[name])
    stored = member(group, name)
    if dataclasses.is_dataclass(hint):
        return read_record(stored, hint)
    if typing.get_origin(hint) is not tuple:
        return stored[()]
    if (item := _scalar_item(hint)) is not None:
        return tuple(map(item, stored.asstr()[()] if item is str else stored[()]))
    return tuple(_read(stored, str(index), _item_hint(hint, index)) for index in range(stored.attrs["count"]))


def _plain(hint: Any) -> Any:
    """`hint` without its `| None`, and with a Literal as the type of its values."""
    if typing.get_origin(hint) in (typing.Union, types.UnionType):
        (hint,) = (option for option in typing.get_args(hint) if option is not type(None))
    return type(typing.get_args(hint)[0]) if typing.get_origin(hint) is typing.Literal else hint


def _item_hint(hint: Any, index: int) -> Any:
    items = typing.get_args(hint)
    return items[0 if items[-1] is Ellipsis else index]


def _scalar_item(hint: Any) -> Any:
    """The type of a tuple's items where they are all one kind of number or text, else None."""
    first, *others = (_plain(item) for item in typing.get_args(hint) if item is not Ellipsis)
    return first if first in _SCALARS and all(other is first for other in others) else None
