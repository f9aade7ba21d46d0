"""Words from sound of any length, a window at a time, in bounded memory."""

import numpy as np

from dinword.arrays import Bools
from dinword.combination.hearing import Frames
from dinword.combination.window import Match, Search, Window

CONTEXT_FRAMES = 150  # kept from before the open frames, to tell of the noise
PATIENCE_FRAMES = 40  # the weak start of a word may only be noticed once its vowel has come
SPOKEN_CONFIDENCE = 0.5


class Tracker:
    """Searches the frames that are still open, and gives out a word once `look_ahead` frames have followed it."""

    def __init__(self, look_ahead: int) -> None:
        self._look_ahead = look_ahead
        self._frames: Frames | None = None
        self._spoken: Bools = np.zeros(0, bool)
        self._dropped = 0  # frames before those that are held
        self._settled = 0  # held frames in which no further word may start

    def push(self, new: Frames, search: Search, *, last: bool) -> list[Match]:
        """The words that `new` settles, with times that count from the start of the sound."""
        self._frames = frames = new if self._frames is None else self._frames.then(new)
        self._spoken = np.concatenate([self._spoken, np.zeros(len(new.spectra), bool)])
        first = self._settled
        horizon = len(frames.spectra) - first - (0 if last else self._look_ahead)
        if horizon <= 0:
            return []
        window = Window(frames, search, first, self._spoken)
        spans = window.spans(more_to_come=not last)
        due = [span for span in spans if span.stop <= horizon]
        matches = [self._claimed(window.word_in(span, spans)) for span in due]
        waiting = min([horizon] + [span.start for span in spans[len(due) :]])
        offset = self._dropped + first
        self._settle(frames, first + max(waiting - PATIENCE_FRAMES, due[-1].stop if due else 0))
        return [match._replace(start=offset + match.start, stop=offset + match.stop) for match in matches]

    def _claimed(self, match: Match) -> Match:
        """A sure word's frames are marked as spoken, and no later word may start inside them."""
        spoken = self._spoken[self._settled + match.start : self._settled + match.stop]
        start = match.start + int(spoken[:-1].sum())
        spoken |= match.confidence >= SPOKEN_CONFIDENCE
        return match._replace(start=start)

    def _settle(self, frames: Frames, settled: int) -> None:
        drop = max(settled - CONTEXT_FRAMES, 0)
        self._frames, self._spoken = frames.since(drop), self._spoken[drop:]
        self._dropped, self._settled = self._dropped + drop, settled - drop
