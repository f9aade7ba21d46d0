"""Reading the config. Its defaults, with their comments, are `conf/config.yaml`."""

import copy
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

_PACKAGE = Path(__file__).resolve().parent
WORKFLOW = _PACKAGE.parent

Config = Mapping[str, Any]


@cache
def defaults() -> Config:
    config: dict[str, Any] = {}
    for path in [WORKFLOW / "conf/config.yaml", *sorted((WORKFLOW / "conf/drafts").glob("*.yaml"))]:
        config = merged(config, yaml.load(path.read_text(encoding="utf-8"), yaml.CSafeLoader) or {})
    return config


def merged(base: Config, changes: Config) -> dict[str, Any]:
    """`base` with `changes` laid over it, block by block."""
    result = copy.deepcopy(dict(base))
    for key, value in changes.items():
        both_blocks = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_blocks else copy.deepcopy(value)
    return result
