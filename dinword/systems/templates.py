"""What the recognisers that match by DP share: the enrolled takes as rows of one array, and the choice of a word."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dinword.arrays import Floats, Ints
from dinword.dsp.frames import FRAME_S, HOP_S, frame_power
from dinword.enrolment.takes import Enrolment, Take, takes_for
from dinword.errors import DinwordError, unknown
from dinword.matching.warp import windows
from dinword.speech import Period, Signal

WORD_RANGE_DB = 30  # a word's ends are cut where they fall this far below its peak, in takes and periods alike


@dataclass(frozen=True, eq=False)
class Templates:
    """The frames of every take, stored once. An adjustment window is a set of indices into them."""

    rate: int
    vocabulary: tuple[str, ...]
    words: tuple[str, ...]  # of each take
    speakers: tuple[str, ...]
    starts: Ints  # (take + 1,): take n has the rows from starts[n] up to starts[n + 1]
    rows: Floats  # (row, feature)

    def chosen_for(self, speaker: str) -> Ints:
        """The takes that `speaker` is matched with."""
        return takes_for(speaker, self.speakers, self.words)

    def windows(self, takes: Ints, frames: int, reach: int) -> Ints:
        """(frame, take, column): the row in each adjustment window of a word so many frames long, or -1."""
        own = windows(frames, np.diff(self.starts)[takes], reach)
        return np.where(own >= 0, own + self.starts[takes, None], -1)

    def word_indices(self, takes: Ints) -> Ints:
        """(take,) places in the vocabulary."""
        place = {word: index for index, word in enumerate(self.vocabulary)}
        return np.array([place[self.words[take]] for take in takes])

    def word_scores(self, takes: Ints, scores: Floats) -> Floats:
        """(word,) the best of the (take,) `scores` of each word."""
        best = np.full(len(self.vocabulary), -np.inf)
        np.maximum.at(best, self.word_indices(takes), scores)
        return best

    def best_take(self, takes: Ints, scores: Floats, word: str) -> int:
        """The place in `takes` of the take of `word` that scored highest."""
        if word not in self.vocabulary:
            raise DinwordError(unknown("word", word, self.vocabulary))
        places = np.flatnonzero([self.words[take] == word for take in takes])
        return int(places[scores[places].argmax()])


def gather(enrolment: Enrolment, rows_of: Callable[[Take], Floats]) -> Templates:
    """Templates of the (frame, feature) rows that `rows_of` finds in each take."""
    takes = enrolment.takes
    rows = [rows_of(take) for take in takes]
    return Templates(
        enrolment.rate,
        enrolment.vocabulary,
        tuple(take.word for take in takes),
        tuple(take.speaker for take in takes),
        np.cumsum([0, *map(len, rows)]),
        np.concatenate(rows).astype(np.float32),
    )


def standardised(samples: Floats, rate: int) -> Floats:
    """`samples` without an offset, at a peak of 1, and at least a frame long."""
    centred = samples - (samples.mean(dtype=np.float64) if len(samples) else 0)
    scaled = centred / (np.abs(centred).max(initial=0) or 1)
    return np.pad(scaled, (0, max(round(FRAME_S * rate) - len(samples), 0))).astype(np.float32)


def loud_frames(samples: Floats, rate: int) -> slice:
    """From the first frame within WORD_RANGE_DB of the loudest to the last."""
    power = frame_power(standardised(samples, rate), rate)
    loud = np.flatnonzero(power >= power.max() * 10 ** (-WORD_RANGE_DB / 10))
    return slice(int(loud[0]), int(loud[-1]) + 1)


def trimmed(signal: Signal, period: Period) -> Period:
    """`period` without the quiet at its ends, which no template has and the DP could not skip."""
    loud = loud_frames(signal.read(*period).air, signal.rate)
    end_s = period.start_s + (loud.stop - 1) * HOP_S + FRAME_S
    return Period(period.start_s + loud.start * HOP_S, min(end_s, period.end_s))
