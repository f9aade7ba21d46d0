"""Words from sound of any length, a window at a time, in bounded memory."""

import numpy as np

from dinword.adaptive.decoder import Decoder, Hypothesis, SearchSpace
from dinword.adaptive.features import Frames
from dinword.core.arrays import Bools

CONTEXT_FRAMES = 150  # kept from before the open frames, to tell of the noise
PATIENCE_FRAMES = 40  # the weak start of a word may only be noticed once its vowel has come
SPOKEN_CONFIDENCE = 0.5


class OnlineDecoder:
    """Searches the frames that are still open, and gives out a word once `look_ahead` frames have followed it."""

    def __init__(self, look_ahead: int) -> None:
        self._look_ahead = look_ahead
        self._frames: Frames | None = None
        self._spoken: Bools = np.zeros(0, bool)
        self._dropped = 0  # frames before those that are held
        self._settled = 0  # held frames in which no further word may start

    def push(self, new: Frames, space: SearchSpace, *, last: bool) -> list[Hypothesis]:
        """The words that `new` settles, with times that count from the start of the sound."""
        self._frames = frames = new if self._frames is None else self._frames.then(new)
        self._spoken = np.concatenate([self._spoken, np.zeros(len(new.spectra), bool)])
        first = self._settled
        horizon = len(frames.spectra) - first - (0 if last else self._look_ahead)
        if horizon <= 0:
            return []
        decoder = Decoder(frames, space, first, self._spoken)
        spans = decoder.spans(more_to_come=not last)
        due = [span for span in spans if span.stop <= horizon]
        hypotheses = [self._claimed(decoder.word_in(span, spans)) for span in due]
        waiting = min([horizon] + [span.start for span in spans[len(due) :]])
        offset = self._dropped + first
        self._settle(frames, first + max(waiting - PATIENCE_FRAMES, due[-1].stop if due else 0))
        return [
            hypothesis._replace(start=offset + hypothesis.start, stop=offset + hypothesis.stop)
            for hypothesis in hypotheses
        ]

    def _claimed(self, hypothesis: Hypothesis) -> Hypothesis:
        """A sure word's frames are marked as spoken, and no later word may start inside them."""
        spoken = self._spoken[self._settled + hypothesis.start : self._settled + hypothesis.stop]
        start = hypothesis.start + int(spoken[:-1].sum())
        spoken |= hypothesis.confidence >= SPOKEN_CONFIDENCE
        return hypothesis._replace(start=start)

    def _settle(self, frames: Frames, settled: int) -> None:
        drop = max(settled - CONTEXT_FRAMES, 0)
        self._frames, self._spoken = frames.since(drop), self._spoken[drop:]
        self._dropped, self._settled = self._dropped + drop, settled - drop
