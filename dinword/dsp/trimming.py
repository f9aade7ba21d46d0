"""Bringing a word to a standard level, and cutting off its quiet ends, for the recognisers that match it whole."""

import numpy as np

from dinword.core.arrays import Floats
from dinword.core.speech import Period, Signal
from dinword.dsp.frames import FRAME_S, HOP_S, frame_power

WORD_RANGE_DB = 30  # a word's ends are cut where they fall this far below its peak, in takes and periods alike


def standardised(samples: Floats, rate: int) -> Floats:
    """`samples` without an offset, at a peak of 1, and at least a frame long."""
    centred = samples - (samples.mean(dtype=np.float64) if len(samples) else 0)
    scaled = centred / (np.abs(centred).max(initial=0) or 1)
    return np.pad(scaled, (0, max(round(FRAME_S * rate) - len(samples), 0))).astype(np.float32)


def loud_span(power: Floats) -> slice:
    """From the first frame whose (frame,) `power` is within WORD_RANGE_DB of the loudest to the last."""
    loud = np.flatnonzero(power >= power.max() * 10 ** (-WORD_RANGE_DB / 10))
    return slice(int(loud[0]), int(loud[-1]) + 1)


def loud_frames(samples: Floats, rate: int) -> slice:
    return loud_span(frame_power(standardised(samples, rate), rate))


def trimmed(signal: Signal, period: Period) -> Period:
    """`period` without the quiet at its ends, which no template has and the DP could not skip."""
    loud = loud_frames(signal.read(*period).air, signal.rate)
    end_s = period.start_s + (loud.stop - 1) * HOP_S + FRAME_S
    return Period(round(period.start_s + loud.start * HOP_S, 3), min(round(end_s, 3), period.end_s))
