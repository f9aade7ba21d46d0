import itertools

import numpy as np
import pytest

from dinword.matching.covering import cover

WARP_COST = 0.05


def worth(cosines, frames):
    return cosines[np.arange(len(frames)), frames].sum() - WARP_COST * (np.diff(frames) != 1).sum()


@pytest.mark.parametrize("seed", range(4))
def test_each_reference_is_covered_whole_by_the_best_of_all_paths(seed):
    rng = np.random.default_rng(seed)
    matrices = [rng.uniform(-1, 1, shape).astype(np.float32) for shape in ((5, 7), (2, 4), (6, 3))]
    for cosines, path in zip(matrices, cover(matrices, WARP_COST), strict=True):
        count, width = cosines.shape
        moves = (m for m in itertools.product(range(3), repeat=count - 1) if (0, 0) not in itertools.pairwise(m))
        paths = [np.cumsum([start, *m]) for m in moves for start in range(width) if start + sum(m) < width]
        assert (path.start, path.stop) == (0, count)
        assert worth(cosines, path.states) == pytest.approx(max(worth(cosines, each) for each in paths), abs=1e-4)
