"""What the recipes share: their options, the split into enrolment and test, and the way that they fail."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import yaml

from dinword.core.errors import DinwordError
from dinword.corpus.datadir import Entry, Recording, write_data_dir


def recipe_parser(description: str | None, takes: int = 1, test_from: int = 0) -> argparse.ArgumentParser:
    """A parser for `SOURCE OUT`, with the options of `write_corpus`."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("source", type=Path, help="the folder that holds the recordings")
    parser.add_argument("out", type=Path, help="the corpus to write, such as data/mine")
    parser.add_argument(
        "--takes", type=_count, default=takes, metavar="N", help="enrol the first N takes (default: %(default)s)"
    )
    parser.add_argument(
        "--test-from",
        type=int,
        default=test_from,
        metavar="N",
        help="keep the first N takes out of the test, even if fewer are enrolled (default: %(default)s)",
    )
    parser.add_argument("--test-takes", type=_count, metavar="N", help="test on only N takes (default: all the rest)")
    return parser


def take(path: Path, name: str, speaker: str, *words: str) -> Entry:
    """The entry of one file. Blanks become underscores, since the tables part their fields by blanks."""
    name, speaker, *joined = ("_".join(text.split()) for text in (name, speaker, *words))
    return Entry(name, Recording(name, path.resolve()), speaker, tuple(joined))


def by_word(entries: Iterable[Entry]) -> list[list[Entry]]:
    """Each speaker's takes of each word, in the order given."""
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.speaker, entry.words].append(entry)
    return list(groups.values())


def write_corpus(groups: list[list[Entry]], options: argparse.Namespace, grammar: str = "word") -> None:
    """Enrol the first takes of each group as `train`, and write the later ones as the test set `clean`."""
    if not groups:
        raise DinwordError(f"{options.source}: found no recording that is named as this recipe expects")
    first = max(options.takes, options.test_from)
    train = [entry for group in groups for entry in group[: options.takes]]
    test = [entry for group in groups for entry in group[first:][: options.test_takes]]
    if not test:
        raise DinwordError(f"{options.source}: no take is left to test on after the first {first}")
    write_data_dir(options.out / "train", _distinct(train))
    write_data_dir(options.out / "clean", _distinct(test))
    write_config(options.out / "clean", {"grammar": grammar})
    print(f"{options.out}: {len(train)} recordings in train, {len(test)} in clean")


def write_config(directory: Path, settings: Mapping[str, object]) -> None:
    (directory / "config.yaml").write_text(yaml.safe_dump(dict(settings), allow_unicode=True), encoding="utf-8")


def run(main: Callable[[], None]) -> None:
    """Run a recipe. A fault in its input ends it with a message, not a traceback."""
    try:
        main()
    except (DinwordError, OSError) as error:
        sys.exit(str(error))


def _distinct(entries: list[Entry]) -> list[Entry]:
    seen: dict[str, Entry] = {}
    for entry in entries:
        if seen.setdefault(entry.id, entry) is not entry:
            raise DinwordError(f"{seen[entry.id].recording.air} and {entry.recording.air} would share one id")
    return entries


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 up")
    return int(text)
