"""An inspector calls out the result of each item of a checklist, and the results go into a CSV file.

arecord -q -f S16_LE -r 16000 -t raw | python examples/checklist.py words.h5 checklist.txt results.csv

Each line of the checklist is an item, a colon, and the words that may answer it: `weld seam: pass fail rework`.
This shows the API. `dinword inspect` does the same with numbers, spoken commands and going on after a stop.
"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import dinword

RATE = 16000


def heard(listener: dinword.Listener) -> Iterator[dinword.Word]:
    while len(data := sys.stdin.buffer.read(RATE // 10)) > 1:
        yield from listener.feed(np.frombuffer(data, "<i2", len(data) // 2))
    yield from listener.finish()


def as_text(cell: str) -> str:
    """A spreadsheet would take `=1+1` for a formula and `007` for a number, unless an apostrophe leads."""
    return cell if cell[:1].isalpha() and cell.upper() not in ("TRUE", "FALSE") else f"'{cell}"


def main(model: str, checklist: str, results: str) -> None:
    lines = Path(checklist).read_text(encoding="utf-8-sig").splitlines()
    items = [line.rpartition(":")[::2] for line in lines if line.strip()]
    listener = dinword.load(model).listen(RATE)
    words = heard(listener)
    with Path(results).open("w", encoding="utf-8-sig", newline="", buffering=1) as file:
        table = csv.writer(file)
        table.writerow(["item", "result", "time_s", "confidence"])
        for item, answers in items:
            print(f"{item}?{answers}", file=sys.stderr)
            listener.expect(answers.split())
            if (word := next(words, None)) is None:
                sys.exit(f"the audio ended before '{item}' was answered")
            table.writerow([as_text(item), as_text(word.word), f"{word.start:.2f}", f"{word.confidence:.2f}"])


if __name__ == "__main__":
    try:
        main(*sys.argv[1:]) if len(sys.argv) == 4 else sys.exit(__doc__)
    except (dinword.DinwordError, OSError) as error:
        sys.exit(f"error: {error}")
