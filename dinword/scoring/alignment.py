"""Lining a hypothesis up with its reference."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import kaldialign

from dinword.speech import Word, word_key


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
    gap = " "  # no word of a table holds a blank
    columns = kaldialign.align([word_key(word) for word in said], [word_key(word) for word in heard], gap)
    next_said, next_heard = iter(said), iter(heard)
    return [Pair(None if a == gap else next(next_said), None if b == gap else next(next_heard)) for a, b in columns]


def count(pairs: Iterable[Pair]) -> Counts:
    operations = [pair.operation for pair in pairs]
    return Counts(*(operations.count(initial) for initial in "CSID"))


def accuracy(texts: Iterable[Sequence[str]], hypotheses: Iterable[Sequence[Word]]) -> float:
    """100 less the word error rate, in per cent."""
    alignments = (align(said, [word.word for word in heard]) for said, heard in zip(texts, hypotheses, strict=True))
    counts = count(pair for alignment in alignments for pair in alignment)
    return 100 * (1 - counts.errors / counts.words)
