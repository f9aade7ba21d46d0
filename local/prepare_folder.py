"""Write a corpus from a folder of words, `WORD/*.wav`, taking each word's files in the order of their names."""

import re
from collections.abc import Sequence
from pathlib import Path

from dinword.corpus.datadir import Entry
from dinword.corpus.folder import read_folder
from local import recipes


def list_takes(source: Path) -> list[Entry]:
    entries = sorted(read_folder(source), key=lambda entry: _by_number(entry.id))
    return [recipes.take(Path(str(entry.recording.air)), entry.id, "", *entry.words or ()) for entry in entries]


def _by_number(name: str) -> str:
    """A key that sorts `2.wav` before `10.wav`."""
    return re.sub("[0-9]+", lambda number: number[0].zfill(20), name)


def main(arguments: Sequence[str] | None = None) -> None:
    options = recipes.recipe_parser(__doc__).parse_args(arguments)
    recipes.write_corpus(recipes.by_word(list_takes(options.source)), options)


if __name__ == "__main__":
    recipes.run(main)
