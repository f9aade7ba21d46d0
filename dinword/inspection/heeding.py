"""Which words may answer a question, by when they were said. Times are those of the stream."""

import math
from collections import deque

from dinword.adaptive.online import SPOKEN_CONFIDENCE
from dinword.answers.endpointing import BREATH_S
from dinword.core.speech import Period, Word

SLACK_S = 0.1  # a word's start may be placed so much too early


class Heeding:
    """It knows nothing of the stream that holds it, so a stream that has ended is freed at once."""

    def __init__(self) -> None:
        self.asked_s = 0.0  # when a hand last changed the question
        self.broken_s = -math.inf  # when the audio came back after a break, or the last word that ran on from it ended
        self._prompts: deque[Period] = deque(maxlen=16)

    def prompting(self, aloud: bool, now_s: float) -> None:
        under_way = bool(self._prompts) and self._prompts[-1].end_s == math.inf
        if aloud and not under_way:
            self._prompts.append(Period(now_s, math.inf))
        elif under_way and not aloud:
            self._prompts[-1] = Period(self._prompts[-1].start_s, now_s)

    def may_answer(self, word: Word) -> bool:
        if word.start < self.broken_s + BREATH_S:
            self.broken_s = max(self.broken_s, word.end if word.confidence >= SPOKEN_CONFIDENCE else 0)
            return False
        early_s, middle_s = word.start + SLACK_S, (word.start + word.end) / 2
        prompted = any(start_s <= early_s and middle_s <= end_s for start_s, end_s in self._prompts)
        if prompted and word.confidence >= SPOKEN_CONFIDENCE:  # it may be the worker's, and the start of a number
            self.broken_s = max(self.broken_s, word.end)
        return early_s >= self.asked_s and not prompted
