"""Reading the config. Its defaults, with their comments, are `conf/config.yaml`."""

import copy
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.core.textfiles import read_lines, require_file

_PACKAGE = Path(__file__).resolve().parents[1]
# The Snakefile, stages and conf lie inside an installed package, and beside the package in a checkout.
WORKFLOW = _PACKAGE / "workflow" if (_PACKAGE / "workflow").is_dir() else _PACKAGE.parent

_MOST_NODES = 100_000  # aliases can make a small file stand for an endless one

Config = Mapping[str, Any]


@cache
def defaults() -> Config:
    return read_config(WORKFLOW / "conf" / "config.yaml")


def merged(base: Config, changes: Config) -> dict[str, Any]:
    """`base` with `changes` laid over it, block by block. `expect` is one value, and is replaced whole."""
    result = copy.deepcopy(dict(base))
    for key, value in changes.items():
        is_block = isinstance(value, Mapping) or value == ""  # the latter if all its lines are commented out
        both_blocks = is_block and isinstance(result.get(key), Mapping) and key != "expect"
        result[key] = merged(result[key], value or {}) if both_blocks else copy.deepcopy(value)
    return result


def with_assignments(config: Config, assignments: Iterable[str]) -> Config:
    """`config` after each KEY=VALUE, where dots in the key lead into blocks and the value is YAML."""
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals:
            raise DinwordError(f"--config: expected KEY=VALUE, but found '{assignment}'")
        changes = parse(f"value: {text}", f"--config {key}")["value"]
        for name in reversed(key.split(".")):
            changes = {name: changes}
        config = merged(config, changes)
    return config


def read_config(path: Path) -> dict[str, Any]:
    require_file(path)
    if path.stat().st_size > limits.CONFIG_BYTES:
        raise DinwordError(f"{path}: larger than the limit of {limits.CONFIG_BYTES:,} bytes for a config")
    text = "\n".join(line.replace("\u00a0", " ") for _, line in read_lines(path))
    indent = min(map(len, re.findall(r"^ +(?=[^\s#])", text, re.MULTILINE)), default=2)
    return parse(text.expandtabs(indent), str(path))  # YAML forbids tabs, but editors insert them


def parse(text: str, origin: str) -> dict[str, Any]:
    """YAML as blocks, lists and text alone. No tag builds an object, and the words `yes` and `no` stay words."""
    budget = iter(range(_MOST_NODES))

    def plain(node: yaml.Node) -> Any:
        place = f"{origin}:{node.start_mark.line + 1}"
        if next(budget, None) is None:
            raise DinwordError(f"{place}: past the limit of {_MOST_NODES:,} values")
        if not node.tag.endswith((":str", ":seq", ":map")):
            raise DinwordError(f"{place}: YAML tags such as '{node.tag}' are not allowed")
        if isinstance(node, yaml.ScalarNode):
            return node.value
        if isinstance(node, yaml.SequenceNode):
            return [plain(item) for item in node.value]
        block = {}
        for key, value in node.value:
            if (name := str(plain(key))) in block:
                raise DinwordError(f"{origin}:{key.start_mark.line + 1}: the key '{name}' is repeated")
            block[name] = plain(value)
        return block

    try:
        root = yaml.compose(text, yaml.BaseLoader)
        config = {} if root is None else plain(root) or {}
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f":{mark.line + 1}" if mark else ""
        raise DinwordError(f"{origin}{line}: not valid YAML: {getattr(error, 'problem', error)}") from None
    if not isinstance(config, dict):
        raise DinwordError(f"{origin}:1: expected lines of 'key: value', with a blank after the colon")
    return config
