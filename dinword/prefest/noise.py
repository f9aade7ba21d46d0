"""Noise models for the mixture, which the second dominance paper suggests and neither paper tries."""

from collections.abc import Sequence

import numpy as np

from dinword.core.arrays import Floats
from dinword.core.speech import Period
from dinword.dsp.frames import FRAME_S, HOP_S, TINY
from dinword.dsp.trimming import standardised
from dinword.prefest.observation import axis_mel, spectra, widths_hz

STRETCH_S = 10  # a long recording of noise is modelled a stretch at a time
GUARD_S = 0.05  # next to a period, a frame may still hold some of the word
FEWEST_FRAMES = 10  # of noise alone; with fewer, the quietest frames stand in
QUIETEST_SHARE = 1 / 6


def classes(frames: Floats, count: int) -> Floats:
    """(noise, bin): the (frame, bin) spectra sorted by level, and averaged in at most `count` equal groups."""
    by_level = frames[np.argsort(frames.sum(axis=1), kind="stable")]
    return np.array([group.mean(axis=0) for group in np.array_split(by_level, min(count, len(frames)))])


def known(recordings: Sequence[Floats], rate: int, count: int) -> Floats:
    """(noise, bin) amplitudes at a peak of 1: `count` for each stretch of each recording."""
    size = STRETCH_S * rate
    stretches = [one[at : at + size] for one in recordings for at in range(0, len(one), size)] if count else []
    found = [classes(spectra(standardised(stretch, rate), rate, "full", 1), count) for stretch in stretches]
    amplitudes = np.concatenate([np.zeros((0, len(axis_mel(rate))), np.float32), *found]) / widths_hz(rate)
    return amplitudes / (amplitudes.max(axis=1, keepdims=True) + TINY)


def heard(frames: Floats, start_s: float, periods: Sequence[Period], count: int) -> Floats:
    """(noise, bin) classes of those (frame, bin) spectra, the first at `start_s`, that lie outside every period."""
    centres_s = start_s + FRAME_S / 2 + HOP_S * np.arange(len(frames))[:, None]
    starts_s, ends_s = np.array(periods).T
    alone = np.flatnonzero(((centres_s < starts_s - GUARD_S) | (centres_s > ends_s + GUARD_S)).all(axis=1))
    if len(alone) < FEWEST_FRAMES:
        alone = np.argsort(frames.sum(axis=1), kind="stable")[: max(int(QUIETEST_SHARE * len(frames)), 1)]
    return classes(frames[alone], count)
