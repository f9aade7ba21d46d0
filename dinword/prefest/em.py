"""MAP estimation of the mixture's weights by EM: equations 6, 7 and 11 to 15.

Axes are t for frames, f for F0s, m for models, h for harmonics, p for the points of an envelope and x for bins. The
posteriors P1 and P2 of equations 13 and 14 would be (t, f, m, h, x). They are never formed: the E-step divides the
observation by the mixture once, and carries that ratio back through the same matrices that made the mixture.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided

from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY
from dinword.prefest.tones import Combs, shapes

NEGLIGIBLE = 1e-12  # keeps the weight of a losing model clear of denormal numbers, which are slow


@dataclass(frozen=True, eq=False)
class Weights:
    """The w of equation 6. In each frame they have a sum of 1 together, as equation 7 asks."""

    tones: Floats  # (t, f, m)
    noises: Floats  # (t, noise)

    @property
    def dominance(self) -> Floats:
        """Equation 15: (t, m)."""
        return np.ones(self.tones.shape[1], np.float32) @ self.tones  # twice as fast as a sum


@dataclass(frozen=True, eq=False)
class Prior:
    """The w0 of equation 11, as the product of what is expected of F0s and of models, for each kind k of model."""

    over_f0: Floats  # (t, f, k)
    over_models: Floats  # (t, k, m)
    noises: Floats  # (t, noise)

    def times(self, factor: float) -> Weights:
        tones = np.einsum("tfk,tkm->tfm", self.over_f0, factor * self.over_models)
        return Weights(tones, factor * self.noises)


@dataclass(frozen=True)
class Windows:
    """Frame t's models are `width` consecutive rows, from row t × `step` on. A step of 0 gives all frames the same."""

    width: int
    step: int

    def rows(self, first: int, frames: int) -> slice:
        """Those that so many `frames` need."""
        return slice(first * self.step, (first + frames - 1) * self.step + self.width)

    def of(self, rows: np.ndarray) -> np.ndarray:
        """(row, ...) to (t, m, ...). It is a view: neighbouring frames share most of their rows, in the cache too."""
        frames = (len(rows) - self.width) // self.step + 1 if self.step else 1
        strides = (self.step * rows.strides[0], *rows.strides)
        return as_strided(rows, (frames, self.width, *rows.shape[1:]), strides, writeable=False)


class ToneModels(Protocol):
    def mixed(self, weights: Floats) -> Floats:
        """Equations 4 to 6: (t, f, m) weights to the (t, x) mixture."""

    def reweighted(self, ratio: Floats) -> Floats:
        """Equation 13: (t, f, m) w_ML of the weights last mixed, from the (t, x) observation over their mixture.

        The result may be overwritten when it is mixed in its turn.
        """


class FixedShapes:
    """Tone models that keep the shapes c0, as under the papers' "sufficiently large" β_μ.

    A pass over the weights costs a third of a product, and twice that into new memory. So all is done in place.
    """

    def __init__(self, envelopes: Floats, windows: Windows, combs: Combs) -> None:
        self._envelopes, self._combs = windows.of(envelopes), combs  # (t, m, p)
        self._transposed = windows.of(np.asfortranarray(envelopes)).mT  # (t, p, m)
        self._scale = windows.of((1 / (combs.totals @ envelopes.T)).T).mT  # (t, f, m): equation 9's denominator
        self._own = self._spare = self._by_f0 = self._scale[:0]  # sized by the first weights

    def mixed(self, weights: Floats) -> Floats:
        if weights is self._own:
            self._own *= self._scale
        else:
            self._own = weights * self._scale
            self._spare = np.empty_like(self._own)
            self._by_f0 = np.empty((*weights.shape[:2], self._envelopes.shape[2]), self._own.dtype)  # (t, f, p)
        np.matmul(self._own, self._envelopes, out=self._by_f0)
        return self._by_f0.reshape(len(weights), -1) @ self._combs.kernel

    def reweighted(self, ratio: Floats) -> Floats:
        np.matmul(ratio, self._combs.kernel_transposed, out=self._by_f0.reshape(len(ratio), -1))
        self._own *= np.matmul(self._by_f0, self._transposed, out=self._spare)
        return self._own


class AdaptedShapes:
    """Tone models whose shapes c move towards the observation, held back by a finite β_μ."""

    def __init__(self, envelopes: Floats, windows: Windows, combs: Combs, beta_shapes: float) -> None:
        self.shapes = shapes(windows.of(envelopes), combs)  # (t, f, m, h)
        self._pull, self._beta = beta_shapes * self.shapes, beta_shapes
        self._gaussians = combs.gaussians.reshape(-1, combs.gaussians.shape[-1])  # (f × h, x)
        self._weights = self.shapes[:0, ..., 0]

    def mixed(self, weights: Floats) -> Floats:
        self._weights = weights
        by_harmonic = weights[:, :, None] @ self.shapes  # (t, f, 1, h)
        return by_harmonic.reshape(len(by_harmonic), -1) @ self._gaussians

    def reweighted(self, ratio: Floats) -> Floats:
        """It also moves the shapes, by equations 14 and 12."""
        by_harmonic = (ratio @ self._gaussians.T).reshape(len(ratio), self.shapes.shape[1], 1, -1)
        claimed = self.shapes * by_harmonic
        claimed *= self._weights[..., None]  # equation 14, times w_ML
        result = claimed.sum(axis=-1)
        claimed += self._pull
        claimed /= result[..., None] + self._beta  # equation 12
        self.shapes = claimed
        return result


def estimate(
    observed: Floats, tones: ToneModels, noises: Floats, prior: Prior, beta_weights: float, iterations: int
) -> Weights:
    """The weights that explain the (t, x) `observed`, with (noise, x) noise models. They start at the prior's w0."""
    beta = max(beta_weights, NEGLIGIBLE)
    pull = prior.times(beta)
    of_tones, of_noises = pull.tones, pull.noises  # as good as w0, since w_ML does not depend on the scale of w
    for _ in range(iterations):
        ratio = observed / (tones.mixed(of_tones) + of_noises @ noises + TINY)  # over equation 6
        of_tones = tones.reweighted(ratio)
        of_tones += pull.tones  # equation 11, whose division can wait for the same reason
        of_noises = of_noises * (ratio @ noises.T) + pull.noises
    of_tones *= 1 / (1 + beta)
    return Weights(of_tones, of_noises / (1 + beta))
