"""Write a corpus from a copy of the Free Spoken Digit Dataset (github.com/Jakobovski/free-spoken-digit-dataset)."""

import re
from collections.abc import Sequence
from pathlib import Path

from dinword.corpus.datadir import Entry
from local import recipes

DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
NAME = re.compile(r"(?P<digit>[0-9])_(?P<speaker>.+)_(?P<take>[0-9]+)\.wav")


def list_takes(source: Path) -> list[Entry]:
    """In the order of their numbers, from files named like `7_theo_12.wav`."""
    named = [(path, name) for path in sorted(source.rglob("*.wav")) if (name := NAME.fullmatch(path.name))]
    entries = []
    for path, name in sorted(named, key=lambda pair: int(pair[1]["take"])):
        speaker, word = name["speaker"], DIGITS[int(name["digit"])]
        entries.append(recipes.take(path, f"{speaker}-{word}-{int(name['take']):02d}", speaker, word))
    return entries


def main(arguments: Sequence[str] | None = None) -> None:
    options = recipes.recipe_parser(__doc__, test_from=5).parse_args(arguments)
    recipes.write_corpus(recipes.by_word(list_takes(options.source)), options)


if __name__ == "__main__":
    recipes.run(main)
