"""The voiced centres of Hirsch and Kremer's section 2.2, and the islands of high SNR around them."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Bools, Floats, Ints
from dinword.dsp.frames import FRAME_S, TINY, decibels, hop_size, smoothed
from dinword.hmm import mfcc
from dinword.hmm.front_ends import filtered_features
from dinword.hmm.suppression import noise_spectrum, wiener_filtered

REACH_FRAMES = 2  # of the smoothing, on each side
NEAREST_PEAKS_FRAMES = 10  # maxima closer than this are one
LEAST_ENERGY_DB = -12.0  # against the utterance's level
ENERGY_DROP_DB = 5.0
F0_RANGE_HZ = (70, 400)
PERIODS = 5
LEAST_CORRELATION = 0.5
CORRELATION_SHARE = 0.8
CENTRE_SNR_DB = 8.0  # a centre stands this far above the noise,
CENTRE_RANGE_DB = 4.0  # or else this near to the peak of the SNR
LONGEST_GAP_FRAMES = 15  # an island carries on through a shorter dip, such as a stop's closure
LEAST_SNR_DB = -3.0  # no island reaches lower,
LEAST_RANGE_DB = 11.0  # unless that is needed to span this much under the peak


@dataclass(frozen=True, eq=False)
class Contours:
    """An utterance, frame by frame."""

    features: Floats  # (frame, 39)
    energy_db: Floats  # after the adaptive filter, against the utterance's level
    correlation: Floats
    snr_db: Floats


def contours_of(samples: Floats, rate: int) -> Contours:
    noisy = mfcc.spectra_of(samples, rate)
    spectra, noise = mfcc.levelled(wiener_filtered(noisy)), noise_spectrum(noisy).sum()
    return Contours(
        filtered_features(spectra, rate),
        energy_db=decibels(smoothed(spectra.sum(axis=1), REACH_FRAMES)),
        correlation=smoothed(period_correlation(samples, pitch_periods(spectra, rate), rate), REACH_FRAMES),
        snr_db=decibels(np.maximum(smoothed(noisy.sum(axis=1), REACH_FRAMES) / noise - 1, 0)),
    )


def pitch_periods(spectra: Floats, rate: int) -> Ints:
    """(frame,) in samples, at the peak of the cepstrum."""
    longest, shortest = (rate // hz for hz in F0_RANGE_HZ)
    cepstrum = np.fft.irfft(np.log(spectra + 10 ** (mfcc.FLOOR_DB / 10) / spectra.shape[1]))
    return shortest + cepstrum[:, shortest:longest].argmax(axis=1)


def period_correlation(samples: Floats, periods: Ints, rate: int) -> Floats:
    """(frame,) the mean correlation between neighbours, among the PERIODS periods around each frame's centre."""
    longest, margin = periods.max(), PERIODS * periods.max() + round(FRAME_S * rate)
    windows = sliding_window_view(np.pad(samples - samples.mean(dtype=np.float64), margin), longest)
    middles = margin + np.arange(len(periods)) * hop_size(rate) + round(FRAME_S * rate) // 2
    starts = (middles - PERIODS * periods // 2)[:, None] + periods[:, None] * np.arange(PERIODS)
    cycles = windows[starts] * (np.arange(longest) < periods[:, None, None])  # (frame, period, sample)
    norms = np.sqrt(np.square(cycles).sum(axis=-1))
    products = (cycles[:, :-1] * cycles[:, 1:]).sum(axis=-1)
    return np.mean(products / (norms[:, :-1] * norms[:, 1:] + TINY), axis=1)


def detections(contours: Contours, vowel_lead: Floats) -> Bools:
    """(detector, frame): where energy, periodicity and the (frame,) likelihood of a vowel each find voicing."""
    energy, correlation = contours.energy_db, contours.correlation
    return np.stack(
        [
            _around_peaks(energy, LEAST_ENERGY_DB, energy - ENERGY_DROP_DB),
            _around_peaks(correlation, LEAST_CORRELATION, correlation * CORRELATION_SHARE),
            vowel_lead > 0,
        ]
    )


def voiced_centres(contours: Contours, vowel_lead: Floats) -> Ints:
    """The peaks of energy in the regions of high SNR on which two of the three detectors agree."""
    agreed = detections(contours, vowel_lead).sum(axis=0) >= 2
    clear = contours.snr_db >= min(CENTRE_SNR_DB, contours.snr_db.max() - CENTRE_RANGE_DB)
    return _peaks(np.where(agreed & clear, contours.energy_db, -np.inf), LEAST_ENERGY_DB)


def islands_of(snr_db: Floats, range_db: float) -> Ints:
    """(island, 2) starts and stops of the stretches whose SNR is within `range_db` of its peak, or only dips."""
    peak_db = snr_db.max()
    found = runs(snr_db >= max(peak_db - range_db, min(LEAST_SNR_DB, peak_db - LEAST_RANGE_DB)))
    apart = found[1:, 0] - found[:-1, 1] > LONGEST_GAP_FRAMES
    return np.column_stack([found[np.append(True, apart), 0], found[np.append(apart, True), 1]])


def runs(mask: Bools) -> Ints:
    """(run, 2) starts and stops."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _peaks(contour: Floats, least: float) -> Ints:
    nearby = sliding_window_view(np.pad(contour, NEAREST_PEAKS_FRAMES, "edge"), 2 * NEAREST_PEAKS_FRAMES + 1)
    return runs((contour >= least) & (contour == nearby.max(axis=1)))[:, 0]


def _around_peaks(contour: Floats, least: float, thresholds: Floats) -> Bools:
    """The frames on each side of each peak, for as long as they stay above that peak's threshold."""
    marked = np.zeros(len(contour), bool)
    for peak in _peaks(contour, least):
        above = runs(contour >= thresholds[peak])
        start, stop = above[np.searchsorted(above[:, 1], peak, side="right")]
        marked[start:stop] = True
    return marked
