"""A few seconds of sound, made ready for matching: a first guess at its noise, and at the level of its speech."""

from dataclasses import dataclass, replace

import numpy as np

from dinword.adaptive.features import Frames
from dinword.adaptive.harmonics import VOWEL_HARMONICITY
from dinword.adaptive.noise import noise_classes, quiet_frames
from dinword.adaptive.passband import passband_of
from dinword.adaptive.spectra import running_max, stretch_levels
from dinword.adaptive.voicing import throat_voicing
from dinword.core.arrays import Bools, Floats
from dinword.dsp.frames import TINY, smoothed

SILENCE = 1e-9  # of the mean power: stands in for digital silence
SHUT_SHARE = 1e-10  # of the loudest frame's power
TRIMMED_FRAMES = 60  # in so short a sound even the quietest frames may be speech, with the noise far below
LEAST_SNR, CLEAR_SNR = 0.03, 1.0  # in power: of the faintest word looked for, and of a sound that gets its own level
PEAK_REACH_FRAMES = 30
RUNG, MOST_RUNGS = 16.0, 2  # the levels tried lie on a ladder, with this ratio of power from one rung to the next
FLOOR = 1e-3  # of the speech's level: what lies deeper depends on the room and the microphone, not on the word
VOWEL_REACH_FRAMES = 5  # takes in the consonants beside it


@dataclass(frozen=True, eq=False)
class Observation:
    heard: Floats  # (frame, band) power, on a scale of its own, with the floor added
    voicing: Floats | None  # (frame,) from the throat signal
    vowel: Floats  # (frame,) from 0 to 1: how plainly the air signal is a voice, and so no burst of noise
    live: Bools  # (frame,) not shut by a noise gate
    quiet: Bools  # (frame,) probably noise alone
    noise: Floats  # (class, band) power
    levels: Floats  # (level,) at which there may be speech
    passband: Floats  # (band,) 0 where the recording cannot hold speech, and otherwise 1

    def part(self, start: int, stop: int | None = None) -> "Observation":
        voicing = None if self.voicing is None else self.voicing[start:stop]
        kept = slice(start, stop)
        return replace(
            self,
            heard=self.heard[kept],
            voicing=voicing,
            vowel=self.vowel[kept],
            live=self.live[kept],
            quiet=self.quiet[kept],
        )


def observe(frames: Frames, first: int, classes: int) -> Observation:
    """Frames before `first` only tell of the noise."""
    live = _live_frames(frames.spectra)
    spectra = np.empty_like(frames.spectra)
    spectra[live] = heard = smoothed(frames.spectra[live] / (frames.spectra[live].mean() + TINY)) + SILENCE
    quiet = np.zeros(len(spectra), bool)
    quiet[live] = quiet_frames(heard)
    noise = noise_classes(spectra[quiet], classes)
    if len(heard) < TRIMMED_FRAMES:
        noise[0] = heard.min(axis=0) / 2
    spectra[~live] = noise[0]
    mean = noise.mean(axis=0)
    levels = _levels(stretch_levels(spectra[first:] - mean), float(mean.sum()))
    floor = FLOOR * levels.min() / len(mean)
    voicing = None if frames.throat is None else throat_voicing(frames.throat)
    vowel = np.interp(running_max(smoothed(frames.harmonicity, 2), VOWEL_REACH_FRAMES), VOWEL_HARMONICITY, (0, 1))
    return Observation(
        spectra + floor,
        voicing,
        vowel.astype(np.float32),
        live,
        quiet,
        noise + floor,
        levels,
        passband_of(spectra.mean(axis=0), noise[0]),
    )


def _live_frames(spectra: Floats) -> Bools:
    """(frame,) all but those that a noise gate shut, wholly or in part, which say nothing of the noise behind it."""
    power = spectra.sum(axis=1)
    live = -running_max(-power, 2) > SHUT_SHARE * power.max()
    return live if live.any() else ~live


def _levels(excess: Floats, noise: float) -> Floats:
    """Of the loudest sound, and of weaker ones that are clear: a slam must not hide the word next to it."""
    loudest = max(float(excess.max()), LEAST_SNR * noise)
    peaks = excess[(excess == running_max(excess, PEAK_REACH_FRAMES)) & (excess > CLEAR_SNR * noise)]
    rungs = np.floor(np.log(loudest / peaks) / np.log(RUNG) + 0.25)  # the gains reach further down than up
    return (loudest / RUNG ** np.unique([0, *rungs[rungs <= MOST_RUNGS]])).astype(np.float32)
