"""Write a corpus from a copy of Arabic Speech Commands (github.com/abdulkaderghandoura/arabic-speech-commands-dataset).

The words are spoken in Arabic, and named in English as the dataset's folders are.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from dinword.core.errors import DinwordError, unknown
from dinword.corpus.datadir import Entry
from local import recipes

NAME = re.compile(r"(?P<speaker>[0-9]+)_NO_(?P<take>[0-9]+)\.(wav|flac)")


def list_takes(source: Path) -> list[Entry]:
    """In the order of their numbers, from files named like `zoom in/00000004_NO_07.wav`."""
    named = [(path, name) for path in sorted(source.rglob("*_NO_*")) if (name := NAME.fullmatch(path.name))]
    entries = []
    for path, name in sorted(named, key=lambda pair: int(pair[1]["take"])):
        speaker, word = f"s{int(name['speaker']):02d}", path.parent.name
        entries.append(recipes.take(path, f"{speaker}-{word}-{int(name['take']):02d}", speaker, word))
    return entries


def only(words: Sequence[str], entries: list[Entry]) -> list[Entry]:
    known = {word for entry in entries for word in entry.words or ()}
    if missing := [unknown("word", word, known) for word in words if word not in known]:
        raise DinwordError(*missing)
    return [entry for entry in entries if entry.words and entry.words[0] in words]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = recipes.recipe_parser(__doc__, test_from=5)
    parser.add_argument("--words", metavar="A,B,...", help="only these words, such as yes,no,zoom_in (default: all)")
    options = parser.parse_args(arguments)
    entries = list_takes(options.source)
    if options.words and entries:
        entries = only(options.words.split(","), entries)
    recipes.write_corpus(recipes.by_word(entries), options)


if __name__ == "__main__":
    recipes.run(main)
