"""From sound to the frames that the search works on."""

from typing import NamedTuple

import numpy as np

from dinword.adaptive.harmonics import best_combs, without_high_harmonics
from dinword.adaptive.spectra import band_count
from dinword.core.arrays import Floats
from dinword.core.speech import Sound
from dinword.dsp.frames import FRAME_S, Framer, power_spectra
from dinword.dsp.mel import mel_filters
from dinword.dsp.voicing import WINDOW_S
from dinword.segmentation.activity import ThroatMeter


class Frames(NamedTuple):
    spectra: Floats  # (frame, band) mel power
    harmonicity: Floats  # (frame,) from 0 for noise towards 1 for a vowel
    throat: Floats | None = None  # (frame, 2): its level in dB, or -inf if nothing is heard; its evidence of a voice

    @property
    def length(self) -> int:
        return len(self.spectra)

    def since(self, frame: int) -> "Frames":
        throat = None if self.throat is None else self.throat[frame:]
        return Frames(self.spectra[frame:], self.harmonicity[frame:], throat)

    def then(self, later: "Frames") -> "Frames":
        throat = None if self.throat is None or later.throat is None else np.concatenate([self.throat, later.throat])
        spectra = np.concatenate([self.spectra, later.spectra])
        return Frames(spectra, np.concatenate([self.harmonicity, later.harmonicity]), throat)


def frames_of(air: Floats, rate: int) -> Frames:
    power = power_spectra(air, rate)
    harmonicity, pitch_hz = best_combs(power, rate)
    power = without_high_harmonics(power, rate, harmonicity, pitch_hz)
    return Frames(power @ mel_filters(rate, band_count(rate)), harmonicity)


class FeatureExtractor:
    """Analyses consecutive pieces of one sound."""

    def __init__(self, rate: int) -> None:
        self._rate, self._framer = rate, Framer(rate)
        self._meter: ThroatMeter | None = None

    def push(self, sound: Sound) -> Frames:
        """The frames that `sound` completes."""
        frames = frames_of(self._framer.push(sound.air), self._rate)
        if sound.throat is None:
            return frames
        if self._meter is None:
            # The sensor's first silence may only come after a word.
            self._meter = ThroatMeter(self._rate, ThroatMeter(self._rate).push(sound).level_db.min(initial=np.inf))
            # The meter's frames are longer, and with this start they end where ours do.
            lead = np.resize(sound.throat, round((WINDOW_S - FRAME_S) * self._rate))[::-1]
            self._meter.push(Sound(lead, self._rate, lead))
        cues = self._meter.push(sound)
        return frames._replace(throat=np.column_stack([np.where(cues.heard, cues.level_db, -np.inf), cues.voice]))
