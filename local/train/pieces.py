"""Sentences, cut into pieces that stand in for words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dinword.dsp.frames import frame_power, smoothed
from dinword.encoder.features import mel_power
from dinword.encoder.projection import unit_length
from dinword.encoder.streaming import Encoder
from dinword.encoder.whisper import STRIDE
from dinword.matching.covering import cover
from local.simulate.augmentation import RATE, Voice, unit
from local.train.material import Clip
from local.train.tapes import STEP

PIECES = 3  # of a sentence


def pieces_of(sentences: Sequence[Clip], encoder: Encoder) -> Iterator[Clip]:
    """Words in real emotion: the lowest take of a sentence is cut at its dips, and the others where they match."""
    takes: dict[tuple[str, tuple[str, ...]], list[Clip]] = {}
    for clip in sorted(sentences, key=lambda clip: (clip.raised, Voice.of(clip.samples).pitch_hz)):
        takes.setdefault((clip.speaker, clip.words), []).append(clip)
    for some in takes.values():
        directions = [unit_length(encoder.embed(mel_power(clip.samples, RATE)).vectors) for clip in some]
        power = smoothed(frame_power(some[0].samples, RATE))[::STRIDE]
        length = len(power) * 4 // (5 * PIECES)  # another take may be slower, and cut off sooner
        dips = (length * 3 // 4 + n * length for n in range(PIECES))
        cuts = [0, *(near + int(power[near : near + length // 2].argmin()) for near in dips)]
        for number, (start, stop) in enumerate(pairwise(cuts)):
            paths = cover([directions[0][start:stop] @ each.T for each in directions], 0.05)
            for clip, path in zip(some, paths, strict=True):
                samples = clip.samples[path.states[0] * STEP : (path.states[-1] + 1) * STEP]
                faded = samples * np.minimum(12 * np.hanning(len(samples)), 1).astype(np.float32)
                yield replace(clip, samples=unit(faded), words=(f"{clip.words[0]}.{number}",))
