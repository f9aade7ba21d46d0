"""The digits of accepted values, to which a stream may adapt."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain

from dinword.answers.grammar import DIGITS
from dinword.core.speech import Proposal, Word

SURE = 0.9  # of a digit by itself, whatever its value's certainty
REMEMBERED = 12  # of each digit


class Examples:
    def __init__(self) -> None:
        self._of: dict[str, deque[Proposal]] = {digit: deque(maxlen=REMEMBERED) for digit in DIGITS}

    def __iter__(self) -> Iterator[Proposal]:
        """Each digit's latest comes last."""
        return chain(*self._of.values())

    def add(self, words: Iterable[Word]) -> None:
        for word in words:
            if isinstance(word, Proposal) and word.word in DIGITS and word.confidence >= SURE:
                self._of[word.word].append(word)

    def clear(self) -> None:
        for examples in self._of.values():
            examples.clear()
