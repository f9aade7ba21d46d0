"""What a throat microphone tells the mixture: the pitch of each frame, and where a word is voiced."""

import numpy as np

from dinword.core.arrays import Floats
from dinword.core.speech import Period, Signal
from dinword.dsp.frames import FRAME_S, HOP_S, TINY, fft_size, frames, power_spectra
from dinword.dsp.trimming import standardised
from dinword.dsp.voicing import WINDOW_S
from dinword.prefest.tones import envelope_hz

HARMONICS_HZ = (65, 1200)  # above hum, and below where the sensor has little but its hiss
VOICE_HZ = (200, 600)  # both the throat and a take's envelopes have this band, and only voiced sounds fill it
VOICE_RANGE_DB = 20  # above the noise that leaks into the sensor
PAD_FRAMES = 2
MARGIN_S = (WINDOW_S - FRAME_S) / 2  # by which a window for pitch passes each end of a frame


def pitch_salience(signal: Signal, start_s: float, count: int, f0_hz: Floats) -> Floats:
    """(frame, f0) from -1 to 1: the autocorrelation at each F0's period, in `count` frames from `start_s` on.

    No F0 is chosen, so an unvoiced frame or a dead sensor favours none. It is taken from magnitudes, so that one strong
    harmonic does not decide, and is not corrected for the window, so that half the true F0 comes second.
    """
    rate, length_s = signal.rate, count * HOP_S + WINDOW_S
    sensor = _sensor(signal, start_s - MARGIN_S, start_s - MARGIN_S + length_s)
    framed = frames(np.pad(sensor, (0, max(round(length_s * rate) - len(sensor), 0))), rate, WINDOW_S)[:count]
    size = fft_size(rate, 1.5 * WINDOW_S)
    hz = np.fft.rfftfreq(size, 1 / rate)
    band = slice(*np.searchsorted(hz, HARMONICS_HZ))
    magnitudes = np.abs(np.fft.rfft(framed * np.hanning(framed.shape[1]), size)[:, band])
    combs = np.cos(2 * np.pi * hz[band, None] / f0_hz)
    return (magnitudes @ combs / (magnitudes.sum(axis=1, keepdims=True) + TINY)).astype(np.float32)


def voiced_period(signal: Signal, period: Period) -> Period:
    """`period` cut to where the throat hears the voice."""
    hz = np.fft.rfftfreq(fft_size(signal.rate), 1 / signal.rate)
    voiced = _voiced(power_spectra(_sensor(signal, *period), signal.rate), hz)
    start_s, end_s = period.start_s + voiced.start * HOP_S, period.start_s + (voiced.stop - 1) * HOP_S + FRAME_S
    return Period(round(start_s, 3), min(round(end_s, 3), period.end_s))


def voiced_frames(envelopes: Floats, rate: int) -> slice:
    """The same cut of a take's (frame, point) envelopes, so that the two hold the same part of a word."""
    return _voiced(np.square(envelopes), envelope_hz(rate))


def _sensor(signal: Signal, start_s: float, end_s: float) -> Floats:
    samples = signal.read(start_s, end_s).throat
    assert samples is not None
    return standardised(samples, signal.rate)


def _voiced(power: Floats, hz: Floats) -> slice:
    band = power[:, (VOICE_HZ[0] <= hz.round()) & (hz < VOICE_HZ[1])].sum(axis=1)
    heard = np.flatnonzero(band >= band.max() * 10 ** (-VOICE_RANGE_DB / 10))
    return slice(max(int(heard[0]) - PAD_FRAMES, 0), min(int(heard[-1]) + 1 + PAD_FRAMES, len(band)))
