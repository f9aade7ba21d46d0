"""Words from sound of any length, a window at a time."""

import numpy as np

from dinword.arrays import Bools, Floats
from dinword.combination.templates import Templates
from dinword.combination.window import Match, Window

CONTEXT_FRAMES = 150
PATIENCE_FRAMES = 40


class Tracker:
    def __init__(self, bands: int, look_ahead: int) -> None:
        self._look_ahead = look_ahead
        self._spectra: Floats = np.zeros((0, bands), np.float32)
        self._spoken: Bools = np.zeros(0, bool)
        self._dropped = 0
        self._settled = 0

    def push(self, spectra: Floats, templates: Templates, log_prior: Floats, *, last: bool) -> list[Match]:
        self._spectra = np.concatenate([self._spectra, spectra])
        self._spoken = np.concatenate([self._spoken, np.zeros(len(spectra), bool)])
        first, open_frames = self._settled, len(self._spectra) - self._settled
        if open_frames <= (0 if last else self._look_ahead):
            return []
        window = Window(self._spectra, self._spoken.copy(), first, templates, log_prior)
        spans = window.spans(more_to_come=not last)
        horizon = open_frames if last else open_frames - self._look_ahead
        due = sum(span.stop <= horizon for span in spans)
        matches = [window.word_in(spans, index) for index in range(due)]
        settled = min([horizon] + [span.start for span in spans[due:]]) - PATIENCE_FRAMES
        for span, match in zip(spans, matches, strict=False):
            settled = max(settled, span.stop)
            if match.confidence > 0.5:
                self._spoken[first + match.start : first + match.stop] = True
        offset = self._dropped + first
        self._advance(first + max(settled, 0))
        return [match._replace(start=offset + match.start, stop=offset + match.stop) for match in matches]

    def _advance(self, settled: int) -> None:
        drop = max(settled - CONTEXT_FRAMES, 0)
        self._spectra, self._spoken = self._spectra[drop:], self._spoken[drop:]
        self._dropped, self._settled = self._dropped + drop, settled - drop
