"""Write a corpus from a copy of Kaldi's yesno (openslr.org/1). Here a take is one recording, of eight words."""

import re
from collections.abc import Sequence
from pathlib import Path

from dinword.corpus.datadir import Entry
from local import recipes

WORDS = {"0": "no", "1": "yes"}
NAME = re.compile(r"[01](_[01])+")
PAUSE_S = 0.2  # the words follow each other more closely than commands do


def list_takes(source: Path) -> list[Entry]:
    """In the order of their names, from files named like `0_1_0_0_1_1_0_1.wav`."""
    paths = [path for path in sorted(source.rglob("*.wav")) if NAME.fullmatch(path.stem)]
    return [recipes.take(path, path.stem, "global", *(WORDS[bit] for bit in path.stem.split("_"))) for path in paths]


def main(arguments: Sequence[str] | None = None) -> None:
    options = recipes.recipe_parser(__doc__, takes=30).parse_args(arguments)
    entries = list_takes(options.source)
    recipes.write_corpus([entries] if entries else [], options, grammar="loop")
    recipes.write_config(options.out, {"segment": {"pause_s": PAUSE_S}})


if __name__ == "__main__":
    recipes.run(main)
