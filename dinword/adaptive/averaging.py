"""Averaging the takes of a word as power spectra."""

from collections.abc import Sequence

import numpy as np

from dinword.adaptive.costs import frame_costs
from dinword.adaptive.spectra import level_of
from dinword.adaptive.templates import gathered
from dinword.core.arrays import Floats
from dinword.matching import averaging
from dinword.matching.search import search

FLOOR = 1e-4  # takes are compared down to this power
MEAN_POWER = 0.15  # nearly a geometric mean, but one that a single empty cell cannot pull to zero
COVERING = 100  # what a path gains by each frame, so that it covers them all


def condensed(takes: Sequence[Floats], most: int) -> list[Floats]:
    """At most `most` (frame, band) templates, and then the average of all."""
    return averaging.condensed(takes, most, lambda take: np.log(take + FLOOR), _aligned_mean)


def _aligned_mean(takes: Sequence[Floats], reference: Floats) -> Floats:
    templates, floor = gathered(takes, range(len(takes))), np.full((1, reference.shape[1]), FLOOR, np.float32)
    costs = frame_costs(
        reference + floor, templates.spectra, floor, templates.neighbours(2), 2, np.ones(len(reference))
    )
    trellis = search(costs - costs.max() - COVERING, templates.chains, loop=False)
    aligned = templates.laid_along([trellis.best_path(take) for take in range(len(takes))], len(reference))
    mean = np.mean(aligned**MEAN_POWER, axis=0) ** (1 / MEAN_POWER)
    return mean / level_of(mean)
