"""Fitted numbers that ship. Each set lies beside the module that uses it, and a recipe in `local/` writes it."""

import json
from pathlib import Path
from typing import Any

from dinword.store.files import write_text


def read_fitted(module_file: str) -> Any:
    return json.loads(Path(module_file).with_suffix(".json").read_bytes())


def write_fitted(path: Path, numbers: Any) -> None:
    write_text(path, json.dumps(numbers, indent=2) + "\n")
