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


def laid_over(heard: Floats, takes: Sequence[Floats], noise: Floats) -> Floats:
    """(take, frame, band): each warped onto all the frames that were `heard` in (class, band) `noise`."""
    templates = gathered(takes, range(len(takes)))
    costs = frame_costs(heard, templates.spectra, noise, templates.neighbours(2), 2, np.ones(len(heard)))
    trellis = search(costs - costs.max() - COVERING, templates.chains, loop=False)
    return templates.laid_along([trellis.best_path(take) for take in range(len(takes))], len(heard))


def _aligned_mean(takes: Sequence[Floats], reference: Floats) -> Floats:
    floor = np.full((1, reference.shape[1]), FLOOR, np.float32)
    mean = np.mean(laid_over(reference + floor, takes, floor) ** MEAN_POWER, axis=0) ** (1 / MEAN_POWER)
    return mean / level_of(mean)
