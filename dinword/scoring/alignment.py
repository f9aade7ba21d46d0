"""Lining a hypothesis up with its reference."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import kaldialign
import numpy as np

from dinword.core.arrays import Ints
from dinword.core.speech import Word, word_key

MOST_CELLS = 10_000_000  # of Kaldi's table of costs. A whole shift's words would need gigabytes
_GAP = " "  # no word of a table holds a blank


@dataclass(frozen=True)
class Pair:
    """One column of an alignment. None stands on the side that has no word."""

    said: str | None
    heard: str | None

    @property
    def operation(self) -> str:
        """Correct, Substituted, Inserted or Deleted, by its initial."""
        if self.said is None or self.heard is None:
            return "I" if self.said is None else "D"
        return "C" if word_key(self.said) == word_key(self.heard) else "S"


@dataclass(frozen=True)
class Counts:
    correct: int
    substituted: int
    inserted: int
    deleted: int

    @property
    def words(self) -> int:
        return self.correct + self.substituted + self.deleted

    @property
    def errors(self) -> int:
        return self.substituted + self.inserted + self.deleted


def align(said: Sequence[str], heard: Sequence[str]) -> list[Pair]:
    """An alignment with the fewest edits, ties broken as Kaldi breaks them. Case does not count."""
    columns = _columns([word_key(word) for word in said], [word_key(word) for word in heard])
    next_said, next_heard = iter(said), iter(heard)
    return [Pair(None if a == _GAP else next(next_said), None if b == _GAP else next(next_heard)) for a, b in columns]


def count(pairs: Iterable[Pair]) -> Counts:
    operations = [pair.operation for pair in pairs]
    return Counts(*(operations.count(initial) for initial in "CSID"))


def accuracy(texts: Iterable[Sequence[str]], hypotheses: Iterable[Sequence[Word]]) -> float:
    """100 less the word error rate, in per cent."""
    alignments = (
        align(" ".join(said).split(), " ".join(word.word for word in heard).split())
        for said, heard in zip(texts, hypotheses, strict=True)
    )
    counts = count(pair for alignment in alignments for pair in alignment)
    return 100 * (1 - counts.errors / counts.words)


def _columns(said: list[str], heard: list[str]) -> list[tuple[str, str]]:
    """A table that is too large is halved where a best path crosses its middle row, as Hirschberg does."""
    if len(said) * len(heard) <= MOST_CELLS or len(said) < 2:
        return list(kaldialign.align(said, heard, _GAP))
    number = {word: index for index, word in enumerate({*said, *heard})}
    a, b = (np.array([number[word] for word in words]) for words in (said, heard))
    row = len(said) // 2
    column = int((_last_row(a[:row], b) + _last_row(a[row:][::-1], b[::-1])[::-1]).argmin())
    return _columns(said[:row], heard[:column]) + _columns(said[row:], heard[column:])


def _last_row(said: Ints, heard: Ints) -> Ints:
    """(heard + 1,) the fewest edits from all of `said` to each beginning of `heard`."""
    edits = insertions = np.arange(len(heard) + 1)
    for word in said:
        entered = np.append(edits[0] + 1, np.minimum(edits[1:] + 1, edits[:-1] + (heard != word)))
        edits = np.minimum.accumulate(entered - insertions) + insertions
    return edits
