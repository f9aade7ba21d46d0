"""Laying whole references over observed frames, so that each reference frame counts once and the ends are free."""

from collections.abc import Sequence

import numpy as np

from dinword.core.arrays import Floats
from dinword.matching.search import Chains, Path, search

REWARD = 4.0  # for each frame of the reference that a path covers: more than any similarity can cost


def cover(similarities: Sequence[Floats], warp_cost: float) -> list[Path]:
    """The best path through each (reference frame, observed frame) matrix of cosines.

    This is `search` with the roles swapped: a path's frames are the reference's, and its states the observed frames.
    It covers less than the whole reference only where the observed frames are too few.
    """
    widths = np.array([each.shape[1] for each in similarities])
    costs = np.full((max(map(len, similarities)), widths.sum()), REWARD, np.float32)
    chains = Chains.with_loose_ends(widths, np.zeros(widths.sum()), warp_cost)
    for each, first in zip(similarities, chains.firsts, strict=True):
        costs[: len(each), first : first + each.shape[1]] = -REWARD - each
    trellis = search(costs, chains, loop=False)
    return [trellis.best_path(chain) for chain in range(len(widths))]
