"""From the encoder's hidden states to the few directions that tell sounds apart, and that the floor disturbs least."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.encoder.features import hidden_states
from dinword.encoder.whisper import STRIDE, Linear, Whisper

FITTED_PATH = Path(__file__).with_suffix(".npz")  # by local.fit_projection
STEP_FRAMES = 300  # mel frames that are encoded at once,
BEFORE_FRAMES, AFTER_FRAMES = 60, 30  # and the context that they are given


@dataclass(frozen=True, eq=False)
class Projection:
    vectors: Linear
    detectors: Linear  # to the log odds of presence and of closeness
    cohort: Floats  # (member, dimension) the directions of unrelated speech and noise


class Embeddings(NamedTuple):
    vectors: Floats  # (frame, dimension)
    presence: Floats  # (frame,) from 0 to 1: whether the nearest voice is speaking
    closeness: Floats  # (frame,) from 0 to 1: whether a voice is at the microphone, or across the room

    def part(self, frames: slice | Ints) -> "Embeddings":
        return Embeddings._make(each[frames] for each in self)


def joined(parts: Sequence[Embeddings]) -> Embeddings:
    return Embeddings(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Encoder:
    whisper: Whisper
    projection: Projection

    def embed(self, power: Floats) -> Embeddings:
        """Of (mel frame, band) `power` of any length, for every STRIDE-th frame."""
        if not len(power):
            return Embeddings(self.projection.cohort[:0], *np.zeros((2, 0), np.float32))
        if len(power) <= BEFORE_FRAMES + STEP_FRAMES + AFTER_FRAMES + STRIDE:
            states = hidden_states(power, self.whisper)
            return Embeddings(self.projection.vectors(states), *logistic(self.projection.detectors(states)).T)
        parts = []
        for start in range(0, len(power), STEP_FRAMES):
            before = min(start, BEFORE_FRAMES)
            window = self.embed(power[start - before : start + STEP_FRAMES + AFTER_FRAMES])
            parts.append(window.part(slice(before // STRIDE, (before + STEP_FRAMES) // STRIDE)))
        return joined(parts)


@cache
def fitted_projection() -> Projection:
    with np.load(FITTED_PATH) as file:
        weight, bias, cohort = (file[name].astype(np.float32) for name in ("weight", "bias", "cohort"))
    return Projection(Linear(weight[:, :-2].copy(), bias[:-2]), Linear(weight[:, -2:].copy(), bias[-2:]), cohort)


def logistic(x: Floats) -> Floats:
    return (1 + np.tanh(x / 2)) / 2


def unit_length(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-9)
