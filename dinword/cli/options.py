"""The options that `recognise` and `listen` share, and the form in which both print a word."""

import argparse
from pathlib import Path
from typing import Any

from dinword.core.speech import Word


def add_decoding_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a file written by 'dinword enrol'")
    parser.add_argument("--speaker", metavar="NAME", help="match with this speaker's takes, not with everyone's")
    parser.add_argument("--threshold", type=float, metavar="0..1", help="drop words with less confidence")
    parser.add_argument(
        "--expect",
        type=_weights,
        action="extend",
        metavar="WORD[=WEIGHT],...",
        help="allow only these words; '*' stands for all the others, as in 'pass=5,*=1'",
    )


def decoding_options(args: argparse.Namespace) -> dict[str, Any]:
    return {"speaker": args.speaker, "threshold": args.threshold, "expect": args.expect and dict(args.expect)}


def word_fields(word: Word) -> dict[str, str | float]:
    numbers = {"start": round(word.start, 3), "end": round(word.end, 3), "confidence": round(word.confidence, 4)}
    return {"word": word.word, **{name: float(number) for name, number in numbers.items()}}


def _weights(text: str) -> list[tuple[str, float]]:
    items = (item.strip().partition("=") for item in text.split(",") if item.strip())
    try:
        return [(word, float(weight or 1)) for word, _, weight in items]
    except ValueError:
        raise argparse.ArgumentTypeError(f"a weight in '{text}' is not a number") from None
