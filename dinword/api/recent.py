"""The sound of the words that a stream gave lately, kept so that they can be confirmed."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.core.speech import Period, Sound, Word
from dinword.enrolment.learning import clip_of

KEPT_S = 2 * limits.WORD_S


class RecentWords:
    def __init__(self) -> None:
        self._blocks: deque[Sound] = deque()
        self._first = self._stop = 0  # the samples in `_blocks`, counted from the start of the stream
        self._clips: dict[tuple[float, float], tuple[Sound, Period]] = {}

    def push(self, sound: Sound) -> None:
        self._blocks.append(sound)
        self._stop += sound.length
        while self._stop - self._first - self._blocks[0].length > KEPT_S * sound.rate:
            self._first += self._blocks.popleft().length

    def keep(self, words: Iterable[Word]) -> None:
        for word in words:
            held = Sound(np.concatenate([block.air for block in self._blocks]), self._blocks[0].rate)
            self._clips[word.start, word.end] = clip_of(word, held, self._first / held.rate)
            if len(self._clips) > limits.CONFIRMABLE_WORDS:
                del self._clips[next(iter(self._clips))]

    def clip_of(self, word: Word) -> tuple[Sound, Period]:
        if (word.start, word.end) not in self._clips:
            most = limits.CONFIRMABLE_WORDS
            raise DinwordError(f"'{word.word}' at {word.start} s is not one of the last {most} words of this stream")
        return self._clips[word.start, word.end]
