"""Kaldi tables: on each line an id, blanks, and a value."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dinword.core.errors import Faults
from dinword.core.textfiles import read_lines


@dataclass(frozen=True, slots=True)
class Row:
    id: str  # as it was spelt
    value: str
    place: str  # file and line, for messages


Table = dict[str, Row]  # by `composed` id


def composed(text: str) -> str:
    """The one spelling of text whose accents may have been typed apart from their letters."""
    return unicodedata.normalize("NFC", text)


def read_table(path: Path, encoding: str = "utf-8", faults: Faults | None = None) -> Table:
    """Repeated ids are added to `faults`, or raised where there is none. An unreadable table is always raised."""
    repeats = Faults() if faults is None else faults
    table: Table = {}
    for number, line in read_lines(path, encoding):
        if fields := line.split(maxsplit=1):
            row = Row(fields[0], "".join(fields[1:]).rstrip(), f"{path}:{number}")
            first = table.setdefault(composed(row.id), row)
            if first is not row:
                first_line = first.place.rpartition(":")[2]
                repeats.append(f"{row.place}: the id '{row.id}' is repeated, on line {first_line} and line {number}")
    if faults is None:
        repeats.raise_any()
    return table


def table_text(rows: Iterable[tuple[str, str]]) -> str:
    return "".join(f"{key} {value}".rstrip() + "\n" for key, value in rows)
