"""The schema of the config: frozen dataclasses without defaults, which all stand in `conf/config.yaml`."""

import dataclasses
import typing
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Any, Literal, TypeVar

import msgspec
import numpy as np

from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, Faults, unknown
from dinword.core.speech import word_key

T = TypeVar("T")

LARGEST = 1e12  # keeps out infinity, which YAML can spell
Number = Annotated[float, msgspec.Meta(ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, msgspec.Meta(gt=0, le=LARGEST)]
NonNegative = Annotated[float, msgspec.Meta(ge=0, le=LARGEST)]
Fraction = Annotated[float, msgspec.Meta(ge=0, le=1)]
Count = Annotated[int, msgspec.Meta(ge=1)]
Natural = Annotated[int, msgspec.Meta(ge=0)]

Grammar = Literal["word", "loop"]
Channels = Literal["auto", "air_throat", "throat_air", "mix", "left", "right"]

OTHER_WORDS = "*"
_TRUTH = {"yes": True, "on": True, "no": False, "off": False}
_hints: Callable[[Any], dict[str, Any]] = cache(partial(typing.get_type_hints, include_extras=True))


@dataclass(frozen=True)
class Reading:
    """How the files of a data dir are read."""

    channels: Channels
    encoding: str
    allow_commands: bool
    skip_unreadable: bool


@dataclass(frozen=True)
class Task:
    """What a recogniser is asked to find."""

    grammar: Grammar
    threshold: Fraction
    expect: dict[str, NonNegative]

    def log_prior(self, vocabulary: Sequence[str]) -> Floats:
        """(word,) log weights: 0 for the most expected word, and -inf for one that is not allowed."""
        if not self.expect:
            return np.zeros(len(vocabulary))
        weight_of = {word_key(word): weight for word, weight in self.expect.items()}
        keys = [word_key(word) for word in vocabulary]
        if strangers := sorted(weight_of.keys() - {*keys, OTHER_WORDS}):
            raise DinwordError(*(f"expect: {unknown('word', word, vocabulary)}" for word in strangers))
        weights = np.array([weight_of.get(key, weight_of.get(OTHER_WORDS, 0.0)) for key in keys])
        if not weights.any():
            raise DinwordError("expect: every word has weight 0, so none could be recognised")
        with np.errstate(divide="ignore"):
            return np.log(weights / weights.max())


def typed(schema: type[T], values: Mapping[str, Any], key: str = "") -> T:
    """`values` as an instance of the dataclass `schema`. `key` is their place in the config, for messages."""
    faults = Faults()
    settings: T = _convert(schema, values, key, faults)
    faults.raise_any()
    return settings


def picked(schema: type[T], config: Mapping[str, Any]) -> T:
    """The top-level keys of `config` that `schema` names, as an instance of it."""
    return typed(schema, {name: config[name] for name in _hints(schema) if name in config})


def _convert(hint: Any, value: Any, key: str, faults: Faults) -> Any:
    if dataclasses.is_dataclass(hint) and isinstance(value, Mapping):
        return _convert_block(hint, value, f"{key}." if key else "", faults)
    try:
        return msgspec.convert(_as_meant(hint, value), hint, strict=False)  # not strict, as numbers arrive as text
    except msgspec.ValidationError as error:
        if typing.get_origin(hint) is Literal:
            choices = [str(choice) for choice in typing.get_args(hint)]
            faults.append(f"config key '{key}': {unknown('value', str(value), choices)}, of {', '.join(choices)}")
        else:
            faults.append(f"config key '{key}': {value!r:.100} will not do. {error}")
        return None


def _convert_block(schema: Any, values: Mapping[str, Any], prefix: str, faults: Faults) -> Any:
    hints, known_faults = _hints(schema), len(faults)
    names = [prefix + name for name in hints]
    faults += [unknown("config key", f"{prefix}{name}", names) for name in values if name not in hints]
    faults += [f"config key '{prefix}{name}' is missing" for name in hints if name not in values]
    fields = {name: _convert(hints[name], values[name], prefix + name, faults) for name in hints if name in values}
    return schema(**fields) if len(faults) == known_faults else None


def _as_meant(hint: Any, value: Any) -> Any:
    """Allow for the ways in which people write a value."""
    origin = typing.get_origin(hint)
    spelt = unicodedata.normalize("NFKC", value).lower() if isinstance(value, str) else None
    if hint is bool and spelt in _TRUTH:
        return _TRUTH[spelt]
    if type(None) in typing.get_args(hint) and spelt in ("", "~"):
        return None
    if origin is Literal:
        return {str(choice).lower(): choice for choice in typing.get_args(hint)}.get(spelt or "", value)
    if origin not in (tuple, dict) or isinstance(value, Mapping):
        return value
    items = value if isinstance(value, list | tuple) else [] if value in ("", None) else [value]
    if origin is dict:
        return dict.fromkeys(map(str, items), 1)
    return [str(item) for item in items] if typing.get_args(hint)[0] is str else items
