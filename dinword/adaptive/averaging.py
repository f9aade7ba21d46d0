"""From a word's takes to its templates: the takes themselves or, if there are many, the averages of groups of them."""

from collections.abc import Sequence

import numpy as np

from dinword.adaptive.costs import frame_costs
from dinword.adaptive.spectra import level_of
from dinword.adaptive.templates import gathered
from dinword.core.arrays import Floats, Ints
from dinword.matching.search import search

FLOOR = 1e-4  # takes are compared down to this power
OUTLINE_FRAMES = 12
ROUNDS = 2
MEAN_POWER = 0.15  # nearly a geometric mean, but one that a single empty cell cannot pull to zero
COVERING = 100  # what a path gains by each frame, so that it covers them all


def condensed(takes: Sequence[Floats], most: int) -> list[Floats]:
    """At most `most` (frame, band) templates, and then the average of all, in which each take's accidents cancel."""
    if len(takes) == 1:
        return list(takes)
    groups = _groups(np.array([_outline(take) for take in takes]), most)
    return [*(average([takes[index] for index in group]) for group in groups), average(takes)]


def average(takes: Sequence[Floats]) -> Floats:
    """The mean of takes that are aligned first with the most typical one, and then with their mean."""
    if len(takes) == 1:
        return takes[0]
    outlines = np.array([_outline(take) for take in takes])
    typical = takes[int(np.square(outlines - outlines.mean(axis=0)).sum(axis=1).argmin())]
    mean = _stretched(typical, round(np.median([len(take) for take in takes])))
    for _ in range(ROUNDS):
        mean = np.mean([take**MEAN_POWER for take in _aligned(takes, mean)], axis=0) ** (1 / MEAN_POWER)
        mean /= level_of(mean)
    return mean


def _aligned(takes: Sequence[Floats], reference: Floats) -> list[Floats]:
    """Each take, warped onto the frames of `reference`."""
    stretched = gathered([_stretched(take, len(reference)) for take in takes], range(len(takes)))
    floor = np.full((1, reference.shape[1]), FLOOR, np.float32)
    costs = frame_costs(reference + floor, stretched.spectra, floor, stretched.neighbours(2), 2)
    trellis = search(costs - costs.max() - COVERING, stretched.chains, loop=False)
    return list(stretched.laid_along([trellis.best_path(take) for take in range(len(takes))], len(reference)))


def _groups(outlines: Floats, most: int) -> list[Ints]:
    """Groups of indices into (take, feature) `outlines`. The widest is cut across its main axis, again and again."""
    groups: list[Ints] = [np.arange(len(outlines))]
    while len(groups) < min(most, len(outlines)):
        groups.sort(key=lambda group: (len(group) > 1, outlines[group].var(axis=0).sum() * len(group)))
        group = groups.pop()
        centred = outlines[group] - outlines[group].mean(axis=0)
        along = np.linalg.svd(centred, full_matrices=False)[0][:, 0]
        cut = np.clip((along < 0).sum(), 1, len(group) - 1)
        groups += np.split(group[np.argsort(along, kind="stable")], [cut])
    return groups


def _outline(take: Floats) -> Floats:
    """A vector of fixed size, for a rough comparison that needs no alignment."""
    return np.log(_stretched(take, OUTLINE_FRAMES) + FLOOR).ravel()


def _stretched(take: Floats, frames: int) -> Floats:
    return take[(2 * np.arange(frames) + 1) * len(take) // (2 * frames)]
