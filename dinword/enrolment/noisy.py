"""Where the word lies in a take that was recorded beside a machine, whose whine may be as periodic as any voice."""

import numpy as np

from dinword.core.arrays import Floats
from dinword.core.speech import Period, Sound
from dinword.dsp.frames import FRAME_S, HOP_S, TINY, decibels, smoothed
from dinword.dsp.mel import mel_spectra

BANDS = 20
REACH_FRAMES = 3  # of the smoothing, on each side
LEAST_NOISE_FRAMES = 45
FLOOR_RANGE_DB = 7.0  # over the quietest frames; a machine's level stays within it, and that of speech does not
RISE_DB = 6.0, 26.0  # of the word over the noise: less is no word, and more is no noise
CORE_SHARE = 0.25  # of the greatest excess
EDGE_SHARE = 0.012
LONGEST_GAP_FRAMES = 22
PAD_S = 0.03


def word_in_noise(sound: Sound) -> Period | None:
    """The stretch that stands above all that the noise does elsewhere; None unless the take has such a noise."""
    spectra = mel_spectra(sound.air, sound.rate, BANDS)
    if len(spectra) <= LEAST_NOISE_FRAMES:
        return None
    spectra = smoothed(spectra, REACH_FRAMES)
    power = spectra.sum(axis=1)
    floor_db = decibels(np.quantile(power, 0.1))
    if not RISE_DB[0] < decibels(power.max()) - floor_db < RISE_DB[1]:
        return None
    start, stop = _around_peak(np.maximum(spectra - 2 * np.median(spectra, axis=0), 0).sum(axis=1), CORE_SHARE)
    outside = np.concatenate([spectra[: max(start - 10, 0)], spectra[stop + 15 :]])
    if (decibels(outside.sum(axis=1)) < floor_db + FLOOR_RANGE_DB).sum() < LEAST_NOISE_FRAMES:
        return None
    ceiling = 2 * np.quantile(outside, 0.75, axis=0) + TINY
    excess = np.maximum(spectra - ceiling, 0)
    # Weak consonants show only in the bands that the machine leaves free.
    start, stop = _around_peak((excess / np.sqrt(ceiling)).sum(axis=1), EDGE_SHARE)
    if decibels(power[start:stop].mean()) - decibels(outside.sum(axis=1).mean()) < RISE_DB[0]:
        return None  # what lay outside was more speech
    return Period(max(start * HOP_S - PAD_S, 0), min(stop * HOP_S + FRAME_S + PAD_S, sound.duration_s))


def _around_peak(excess: Floats, share: float) -> tuple[int, int]:
    """The first frame and the stop of the heaviest run that holds `share` of the peak, but for short gaps."""
    above = np.flatnonzero(excess >= share * excess.max())
    runs = np.split(above, np.flatnonzero(np.diff(above) > LONGEST_GAP_FRAMES) + 1)
    best = max(runs, key=lambda run: excess[run].sum())
    return int(best[0]), int(best[-1]) + 1
