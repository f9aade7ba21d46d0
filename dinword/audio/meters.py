"""What each short step of audio says about the microphones that it came from."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dinword.audio.channels import in_bands
from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY, decibels, fft_size
from dinword.dsp.voicing import WINDOW_S, periodicity

STEP_FRAMES = 2
STEP_S = STEP_FRAMES * WINDOW_S
SILENT = 1e-5  # of the recent peak: under one step of 16 bits, and over what a resampler leaves of digital silence
FLOOR_STEPS = 25
STEADY_STEPS, STEADY_DB = 6, 3.0  # no word keeps its level and its spectrum for so long
LOW_BANDS = slice(3)  # under 1 kHz
ACTIVE_DB = 6.0
VOICED = 0.3  # in periodicity

MUTED_S, GATED_MUTED_S = 3.0, 60.0
GATE_OPEN_S = 10.0  # a sound no longer than this, between two silences, was let through by a gate or a button
COLLAPSE, COLLAPSE_MEMORY_S = 0.01, 5.0  # no room falls 40 dB under its own quietest moment


class Levels(NamedTuple):
    """One step of two channels."""

    power: Floats  # (3, band) of the left, the right and their sum
    floor: Floats  # (2, band) the least power of late
    low_db: list[float]  # by channel, as are the rest: the level in the bands that reach a throat microphone
    rise_db: list[float]  # over the floor
    silent: list[bool]  # digitally
    voiced: list[bool]  # a voice stands above the floor


class StereoMeter:
    def __init__(self, rate: int) -> None:
        self._rate, self._window = rate, np.hanning(round(WINDOW_S * rate)).astype(np.float32)
        self._peak = np.zeros(2)
        self._past: Floats | None = None  # (step, 2, band)

    def measure(self, steps: Floats) -> Iterator[Levels]:
        """Of the next (step, sample, 2) samples."""
        channels = np.ascontiguousarray(steps.swapaxes(1, 2))
        highest, lowest = channels.max(axis=2), channels.min(axis=2)
        peaks = np.maximum(highest, -lowest).astype(np.float64)
        before = np.vstack([self._peak, peaks[:-1]])
        self._peak, scales = peaks[-1], np.maximum(peaks, before)[..., None] + TINY
        silent = highest - lowest <= SILENT * scales[..., 0]
        frames = (channels / scales.astype(np.float32)).reshape(len(steps), 2, STEP_FRAMES, -1)
        frames = (frames - frames.mean(axis=3, keepdims=True)) * self._window
        pair = np.fft.rfft(frames, fft_size(self._rate, WINDOW_S))
        pair = pair * (scales * ~silent[..., None])[..., None]
        spectra = np.square(np.abs(np.concatenate([pair, pair.sum(axis=1, keepdims=True)], axis=1))).mean(axis=2)
        power = in_bands(spectra, self._rate)
        floor = np.array([self._floor(each) for each in power[:, :2]])
        rise_db = decibels(np.mean(power[:, :2] / (floor + 1e-4 * floor.mean(axis=2, keepdims=True) + TINY), axis=2))
        voiced = rise_db > ACTIVE_DB
        voiced[voiced] = periodicity(spectra[:, :2][voiced], self._rate) > VOICED
        low_db = decibels(power[:, :2, LOW_BANDS].sum(axis=2))
        return map(Levels, power, floor, low_db.tolist(), rise_db.tolist(), silent.tolist(), voiced.tolist())

    def _floor(self, power: Floats) -> Floats:
        """A hum that sets in is the floor as soon as it has proved steady."""
        past = power[None] if self._past is None else np.concatenate([self._past[1 - FLOOR_STEPS :], power[None]])
        if len(past) > STEADY_STEPS:
            most, least = past[-STEADY_STEPS:].max(axis=0), past[-STEADY_STEPS:].min(axis=0)
            steady = decibels(most / (least + TINY)).mean(axis=1, keepdims=True) < STEADY_DB
            past = np.maximum(past, least * steady)
        self._past = past
        return past.min(axis=0)


class SilenceMeter:
    """Tells a microphone that is muted or unplugged from one behind a noise gate or a push-to-talk button."""

    def __init__(self) -> None:
        self._swings: deque[float] = deque(maxlen=round(COLLAPSE_MEMORY_S / STEP_S))  # of the steps with sound
        self._peak = 0.0
        self._sound_s = np.inf  # the length of the last sound, which is unknown for one that opens the audio
        self.silent_s = 0.0

    @property
    def has_heard(self) -> bool:
        return bool(self._swings)

    @property
    def muted(self) -> bool:
        return self.silent_s >= (GATED_MUTED_S if self._sound_s <= GATE_OPEN_S else MUTED_S)

    def push(self, step: Floats) -> None:
        highest, lowest = float(step.max()), float(step.min())
        self._peak = max(self._peak / 2, highest, -lowest)
        quietest = min(self._swings) if len(self._swings) == self._swings.maxlen else 0.0
        if highest - lowest <= max(SILENT * self._peak, COLLAPSE * quietest):
            self.silent_s += STEP_S
        else:
            self._sound_s = STEP_S + (0 if self.silent_s else self._sound_s)
            self.silent_s = 0.0
            self._swings.append(highest - lowest)
