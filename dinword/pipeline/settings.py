"""Getting settings past Snakemake, which reads them by rules of its own: to it, 2024_01_15 is a number."""

import base64
import json
from collections.abc import Iterable
from pathlib import Path

from dinword.chain.validate_config import read_changes
from dinword.config.loading import Config, merged

_PACKED = "dinword_settings=base64_"


def packed(changes: Config) -> str:
    """One KEY=VALUE, which neither Snakemake nor a cluster's shell will alter."""
    return _PACKED + base64.urlsafe_b64encode(json.dumps(changes).encode()).decode()


def given_to_snakemake(files: Iterable[Path], assignments: Iterable[str]) -> Config:
    """Its `--configfile` and `--config`, read again as every other command reads them."""
    assignments = list(assignments)
    changes = read_changes(files, [each for each in assignments if not each.startswith(_PACKED)])
    for each in assignments:
        if each.startswith(_PACKED):
            changes = merged(changes, json.loads(base64.urlsafe_b64decode(each.removeprefix(_PACKED))))
    return changes
