"""MAP estimation of the mixture's weights by EM: equations 6, 7 and 11 to 15.

Axes are t for frames, f for F0s, m for models, h for harmonics, p for the points of an envelope and x for bins. The
posteriors P1 and P2 of equations 13 and 14 would be (t, f, m, h, x). They are never formed: the E-step divides the
observation by the mixture once, and carries that ratio back through the same matrices that made the mixture.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY
from dinword.prefest.tones import Combs, shapes

NEGLIGIBLE = 1e-15  # keeps the weight of a losing model clear of denormal numbers, which are slow


@dataclass(frozen=True, eq=False)
class Weights:
    """The w of equation 6. In each frame they have a sum of 1 together, as equation 7 asks."""

    tones: Floats  # (t, f, m); t may be 1, for all frames alike
    noises: Floats  # (t, noise)

    @property
    def dominance(self) -> Floats:
        """Equation 15: (t, m)."""
        return self.tones.sum(axis=1)


class ToneModels(Protocol):
    def mixed(self, weights: Floats) -> Floats:
        """Equations 4 to 6: (t, f, m) weights to the (t, x) mixture."""

    def reweighted(self, weights: Floats, ratio: Floats) -> Floats:
        """Equation 13: (t, f, m) w_ML, from the (t, x) observation over the mixture."""


class FixedShapes:
    """Tone models that keep the shapes c0, as under the papers' "sufficiently large" β_μ."""

    def __init__(self, envelopes: Floats, combs: Combs) -> None:
        self._envelopes = envelopes  # (t, m, p)
        self._transposed = np.ascontiguousarray(envelopes.mT)
        self._kernel = combs.kernel.reshape(-1, combs.kernel.shape[-1])  # (f × p, x)
        self._scale = 1 / (combs.sampling.sum(axis=-1) @ self._transposed)  # (t, f, m): equation 9's denominator

    def mixed(self, weights: Floats) -> Floats:
        by_f0 = (weights * self._scale) @ self._envelopes  # (t, f, p)
        return by_f0.reshape(len(by_f0), -1) @ self._kernel

    def reweighted(self, weights: Floats, ratio: Floats) -> Floats:
        by_f0 = (ratio @ self._kernel.T).reshape(len(ratio), weights.shape[1], -1)  # (t, f, p)
        result = by_f0 @ self._transposed
        result *= self._scale
        result *= weights
        return result


class AdaptedShapes:
    """Tone models whose shapes c move towards the observation, held back by a finite β_μ."""

    def __init__(self, envelopes: Floats, combs: Combs, beta_shapes: float) -> None:
        self.shapes = shapes(envelopes, combs)  # (t, f, m, h)
        self._pull, self._beta = beta_shapes * self.shapes, beta_shapes
        self._gaussians = combs.gaussians.reshape(-1, combs.gaussians.shape[-1])  # (f × h, x)

    def mixed(self, weights: Floats) -> Floats:
        by_harmonic = weights[:, :, None] @ self.shapes  # (t, f, 1, h)
        return by_harmonic.reshape(len(by_harmonic), -1) @ self._gaussians

    def reweighted(self, weights: Floats, ratio: Floats) -> Floats:
        """It also moves the shapes, by equations 14 and 12."""
        by_harmonic = (ratio @ self._gaussians.T).reshape(len(ratio), weights.shape[1], 1, -1)
        claimed = self.shapes * by_harmonic
        claimed *= weights[..., None]  # equation 14, times w_ML
        result = claimed.sum(axis=-1)
        claimed += self._pull
        claimed /= result[..., None] + self._beta  # equation 12
        self.shapes = claimed
        return result


def estimate(
    observed: Floats, tones: ToneModels, noises: Floats, prior: Weights, beta_weights: float, iterations: int
) -> Weights:
    """The weights that explain the (t, x) `observed`, with (noise, x) noise models. They start at the prior's w0."""
    beta = max(beta_weights, NEGLIGIBLE)
    tone_pull, noise_pull = beta * prior.tones, beta * prior.noises
    of_tones, of_noises = prior.tones, prior.noises
    for _ in range(iterations):
        ratio = observed / (tones.mixed(of_tones) + of_noises @ noises + TINY)  # over equation 6
        of_tones = tones.reweighted(of_tones, ratio)
        of_tones += tone_pull  # equation 11, whose division can wait: w_ML does not depend on the scale of w
        of_noises = of_noises * (ratio @ noises.T) + noise_pull
    return Weights(of_tones / (1 + beta), of_noises / (1 + beta))
