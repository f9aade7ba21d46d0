"""The schema of the config: frozen dataclasses without defaults, which all stand in `conf/config.yaml`."""

import dataclasses
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

import msgspec
import numpy as np

from dinword.arrays import Floats
from dinword.errors import DinwordError, unknown
from dinword.speech import word_key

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
    if misspelt := list(_unknown_keys(schema, values, key)):
        raise DinwordError(*misspelt)
    try:
        return msgspec.convert(values, schema, strict=False)  # Snakemake hands nested numbers over as text
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
        name = (key + place.rstrip("`")).lstrip(".")
        raise DinwordError(f"config key '{name}': {cause}{_choices(schema, place.rstrip('`'))}") from None


def picked(schema: type[T], config: Mapping[str, Any]) -> T:
    """The top-level keys of `config` that `schema` names, as an instance of it."""
    return typed(schema, {name: config[name] for name in typing.get_type_hints(schema)})


def _unknown_keys(schema: Any, values: Any, key: str) -> Iterator[str]:
    if not (dataclasses.is_dataclass(schema) and isinstance(values, Mapping)):
        return
    fields = typing.get_type_hints(schema)
    prefix = f"{key}." if key else ""
    for name, value in values.items():
        if name in fields:
            yield from _unknown_keys(fields[name], value, prefix + name)
        else:
            yield unknown("config key", f"{prefix}{name}", (prefix + field for field in fields))


def _choices(schema: Any, place: str) -> str:
    for name in place.split(".")[1:]:
        schema = typing.get_type_hints(schema).get(name) if dataclasses.is_dataclass(schema) else None
    if typing.get_origin(schema) is not Literal:
        return ""
    return "; choose from " + ", ".join(map(str, typing.get_args(schema)))
