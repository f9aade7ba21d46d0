"""The sound of the words that a stream gave lately, kept so that they can be confirmed."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.core.speech import Period, Sound, Word

MARGIN_S = 0.5  # of the noise on each side of a word, as far as it has been heard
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
            start_s, end_s = (time_s - self._first / held.rate for time_s in (word.start, word.end))
            from_s = max(start_s - MARGIN_S, 0)
            clip = Sound(held.read(from_s, end_s + MARGIN_S).air.copy(), held.rate)
            self._clips[word.start, word.end] = clip, Period(start_s - from_s, end_s - from_s)
            if len(self._clips) > limits.CONFIRMABLE_WORDS:
                del self._clips[next(iter(self._clips))]

    def clip_of(self, word: Word) -> tuple[Sound, Period]:
        if (word.start, word.end) not in self._clips:
            most = limits.CONFIRMABLE_WORDS
            raise DinwordError(f"'{word.word}' at {word.start} s is not one of the last {most} words of this stream")
        return self._clips[word.start, word.end]
