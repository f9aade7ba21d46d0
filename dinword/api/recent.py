"""The sound of the words that a stream gave lately, kept so that they can be confirmed."""

from collections.abc import Iterable

from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.core.history import History
from dinword.core.speech import Period, Sound, Word
from dinword.enrolment.learning import clip_of

KEPT_S = 2 * limits.WORD_S


class RecentWords:
    def __init__(self) -> None:
        self._history = History(KEPT_S)
        self._clips: dict[tuple[float, float], tuple[Sound, Period]] = {}

    def push(self, sound: Sound) -> None:
        self._history.push(Sound(sound.air, sound.rate))

    def keep(self, words: Iterable[Word]) -> None:
        for word in words:
            self._clips[word.start, word.end] = clip_of(word, *self._history.held())
            if len(self._clips) > limits.CONFIRMABLE_WORDS:
                del self._clips[next(iter(self._clips))]

    def clip_of(self, word: Word) -> tuple[Sound, Period]:
        if (word.start, word.end) not in self._clips:
            most = limits.CONFIRMABLE_WORDS
            raise DinwordError(f"'{word.word}' at {word.start} s is not one of the last {most} words of this stream")
        return self._clips[word.start, word.end]
