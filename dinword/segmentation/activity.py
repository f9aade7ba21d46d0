"""What each frame says about speech: whether anything stands above the noise, and whether that is a voice.

A meter judges a stream against the noise of its recent past. `whole_cues` judges a signal against all of its noise.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Bools, Floats
from dinword.core.speech import Signal, Sound
from dinword.dsp.frames import TINY, Framer, decibels, frames, power_spectra
from dinword.dsp.mel import hz_to_mel, mel_to_hz
from dinword.dsp.voicing import WINDOW_S, band_crossings, bin_hz, periodicity

BANDS = 16
BAND_RANGE_HZ = (120, 3900)  # one more band holds all that lies above
VOICE_BANDS = 10  # those up to 1.7 kHz
FRICATIVE_BANDS, FRICATIVE_GAIN = slice(12, None), 4.0  # weak as they are, fricatives belong to the word
SMOOTHING_FRAMES = 7
HEARD_DB = 5.0
NOISE_PERIODICITY = 0.15
CLEAR_PERIODICITY, CLEAR_DB = 0.28, 25.0  # a voice so far above the noise is at least so periodic

NOISE_QUANTILE = 0.3
NOISE_MEMORY_FRAMES = 300
NOISE_STEP_FRAMES = 20
CLEARANCE_FRAMES = 20  # noise is measured this far from any voice
SILENT_SHARE = 1e-10  # of the loudest frame's power
LEAST_NOISE_FRAMES = 25
TRIMMED_FRAMES = 90  # a longer signal with no such place is fluent speech, or a word in babble

THROAT_BAND_HZ = (100, 1000)  # above the mains and the body's movements, below most of the sensor's hiss
THROAT_MEMORY_FRAMES = 600
DEAD_BAND = 9.0  # its half width, against the root mean square of the quietest frame
LEAST_CROSSINGS = 4  # in a frame: those of 50 Hz
THROAT_PERIODICITY = 0.3
HELD_FRAMES = 4
LEAK_DB = 22.0  # a voice this far below the last one that was held has leaked in from the room
STEADY_DB = 2.5  # from one frame to the next; a knock rises and dies faster


class Cues(NamedTuple):
    """Each is (frame,). Frames are WINDOW_S long and HOP_S apart."""

    level_db: Floats
    low_db: Floats  # the level of the band in which vowels are strong and fricatives weak
    noise_db: Floats
    heard: Bools  # something stands above the noise
    voice: Floats  # the weight of evidence that it is a voice, from 0 up

    def part(self, start: int, stop: int | None = None) -> "Cues":
        return Cues._make(cue[start:stop] for cue in self)

    def then(self, later: "Cues") -> "Cues":
        return Cues._make(np.concatenate(pair) for pair in zip(self, later, strict=True))


NO_CUES = Cues(np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool), np.zeros(0))


class AirMeter:
    """Energy and voicing, against a low quantile of each band's last three seconds."""

    def __init__(self, rate: int) -> None:
        self._rate, self._framer = rate, Framer(rate, WINDOW_S)
        self._past: Floats = np.zeros((0, BANDS + 2))
        self._frame = 0

    def push(self, sound: Sound) -> Cues:
        new = air_measures(self._framer.push(sound.air), self._rate)
        if len(new) == 0:
            return NO_CUES
        known = np.concatenate([self._past, new])
        smooth = _trailing_mean(known)
        at = len(self._past) + np.arange(len(new))
        step_starts = at - (self._frame + np.arange(len(new))) % NOISE_STEP_FRAMES
        starts, step = np.unique(step_starts, return_inverse=True)
        noise = np.array([_low_quantile(smooth[max(s - NOISE_MEMORY_FRAMES, 0) : s + 1, :-1]) for s in starts])
        self._past = known[-(NOISE_MEMORY_FRAMES + NOISE_STEP_FRAMES + SMOOTHING_FRAMES) :]
        self._frame += len(new)
        return air_cues(new, smooth[at], noise[step])


class ThroatMeter:
    """Crossings of a dead band, whose width follows the quietest frame of the last six seconds."""

    def __init__(self, rate: int, quiet_db: float = np.inf) -> None:
        self._rate, self._framer = rate, Framer(rate, WINDOW_S)
        self._quietest = _Trailing(THROAT_MEMORY_FRAMES, quiet_db)
        self._change = _Trailing(2, -np.inf)
        self._held = _Trailing(HELD_FRAMES, -np.inf)
        self._loudest = _Trailing(THROAT_MEMORY_FRAMES, -np.inf)

    def push(self, sound: Sound) -> Cues:
        assert sound.throat is not None
        samples = self._framer.push(sound.throat)
        spectra = power_spectra(samples, self._rate, WINDOW_S)
        if len(spectra) == 0:
            return NO_CUES
        passed = _throat_band(samples, self._rate)
        level_db = decibels(np.square(passed).mean(axis=1))
        noise_db = self._quietest.windows(level_db).min(axis=1)
        heard = band_crossings(passed, DEAD_BAND * 10 ** (noise_db / 20)) >= LEAST_CROSSINGS
        steady = np.ptp(self._change.windows(level_db), axis=1) < STEADY_DB
        voiced = heard & steady & (periodicity(spectra, self._rate) > THROAT_PERIODICITY)
        held_db = self._held.windows(np.where(voiced, level_db, -np.inf)).min(axis=1)
        voiced &= level_db > self._loudest.windows(held_db).max(axis=1) - LEAK_DB
        return Cues(level_db, level_db, noise_db, heard, np.where(voiced, level_db - noise_db, 0))


class _Trailing:
    """For each value of a stream, the window that ends with it. The stream is taken to follow a run of `before`."""

    def __init__(self, size: int, before: float) -> None:
        self._past: Floats = np.full(size - 1, before)

    def windows(self, values: Floats) -> Floats:
        known = np.concatenate([self._past, values])
        self._past = known[len(values) :]
        return sliding_window_view(known, len(self._past) + 1)


def whole_throat_cues(sound: Sound) -> Cues:
    """The cues of a short throat signal, whose only silence may come after the speech."""
    quiet_db = ThroatMeter(sound.rate).push(sound).level_db.min(initial=np.inf)
    return ThroatMeter(sound.rate, quiet_db).push(sound)


def whole_air_cues(signal: Signal) -> Cues:
    """A first guess at the noise finds the voice; the noise is then measured away from it.

    A signal that was trimmed to its word has no such place, and all of it counts as heard.
    """
    framer = Framer(signal.rate, WINDOW_S)
    blocks = [air_measures(framer.push(block.air), signal.rate) for block in signal.blocks()]
    measures = np.concatenate([np.zeros((0, BANDS + 2)), *blocks])
    power = measures[:, :-1].sum(axis=1)
    if not power.any():
        return NO_CUES
    live = power > SILENT_SHARE * power.max()  # digital silence says nothing about the noise
    smooth = _trailing_mean(np.pad(measures, ((0, SMOOTHING_FRAMES // 2), (0, 0)), "edge"))[SMOOTHING_FRAMES // 2 :]
    guess = air_cues(measures, smooth, _low_quantile(smooth[live, :-1])[None])
    near = np.pad(guess.voice > 0.2 * guess.voice.max(), CLEARANCE_FRAMES)
    away = live & ~sliding_window_view(near, 2 * CLEARANCE_FRAMES + 1).any(axis=1)
    if away.sum() >= LEAST_NOISE_FRAMES:
        return air_cues(measures, smooth, np.median(smooth[away, :-1], axis=0)[None])
    if live.sum() > TRIMMED_FRAMES:
        return guess
    bare = air_cues(measures, smooth, np.full((1, BANDS + 1), SILENT_SHARE * power.max()))
    return bare._replace(voice=np.maximum(bare.voice, guess.voice))


def air_measures(samples: Floats, rate: int) -> Floats:
    """(frame, band + 1) the power in each band, and last the periodicity."""
    spectra = power_spectra(samples, rate, WINDOW_S)
    return np.column_stack([np.add.reduceat(spectra, _band_starts(rate), axis=1), periodicity(spectra, rate)])


def air_cues(measures: Floats, smooth: Floats, noise: Floats) -> Cues:
    """`measures` as they are and smoothed, against the (frame or 1, band) power of the noise."""
    noise = noise + 1e-4 * noise.mean(axis=1, keepdims=True) + TINY  # an empty band must not outvote the others
    rise_db = decibels(np.mean(smooth[:, :VOICE_BANDS] / noise[:, :VOICE_BANDS], axis=1)).clip(0, CLEAR_DB)
    expected = np.interp(rise_db, [0, CLEAR_DB], [NOISE_PERIODICITY, CLEAR_PERIODICITY])
    voice = rise_db * (smooth[:, -1] - expected)
    heard = decibels(np.mean(measures[:, :-1] / noise, axis=1)) > HEARD_DB
    noise_db = np.broadcast_to(_level_db(noise), len(measures))
    low_db = decibels(measures[:, :VOICE_BANDS].sum(axis=1))
    return Cues(_level_db(measures[:, :-1]), low_db, noise_db, heard, voice.clip(0))


def _level_db(bands: Floats) -> Floats:
    return decibels(bands.sum(axis=1) + (FRICATIVE_GAIN - 1) * bands[:, FRICATIVE_BANDS].sum(axis=1))


def _trailing_mean(rows: Floats) -> Floats:
    padded = np.concatenate([rows[:1]] * (SMOOTHING_FRAMES - 1) + [rows])
    return np.mean([padded[lag : lag + len(rows)] for lag in range(SMOOTHING_FRAMES)], axis=0)


def _low_quantile(rows: Floats) -> Floats:
    rank = int(NOISE_QUANTILE * len(rows))
    return np.partition(rows, rank, axis=0)[rank]


def _throat_band(samples: Floats, rate: int) -> Floats:
    """(frame, sample) frames cut down to THROAT_BAND_HZ, and to four samples for each of its shortest periods."""
    framed = frames(samples, rate, WINDOW_S)
    low, high = (round(hz * WINDOW_S) for hz in THROAT_BAND_HZ)
    spectra = np.fft.rfft(framed * np.hanning(framed.shape[1]).astype(np.float32))[:, :high]
    spectra[:, :low] = 0
    return np.fft.irfft(spectra, 4 * high).astype(np.float64)


@cache
def _band_starts(rate: int) -> list[int]:
    low, high = hz_to_mel(np.array(BAND_RANGE_HZ))
    return np.searchsorted(bin_hz(rate), mel_to_hz(np.linspace(low, high, BANDS + 1))).tolist()
