import dtw
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dinword.matching.warp import unfolded, warp, windows

THEIR_PATTERNS = {"symmetric": dtw.symmetricP1, "asymmetric": dtw.asymmetric}


def band_of(squares, reach, beyond):
    """(template, frame, frame) scores as (frame, template, column)."""
    count = squares.shape[1]
    band = np.full((count, len(squares), 2 * reach + 1), beyond)
    for i in range(count):
        for j in range(max(i - reach, 0), min(i + reach + 1, count)):
            band[i, :, j - i + reach] = squares[:, i, j]
    return band


@pytest.mark.parametrize("pattern", THEIR_PATTERNS)
@given(count=st.integers(2, 25), reach=st.integers(0, 9), seed=st.integers(0, 999))
def test_scores_and_paths_are_those_of_dtw_python(pattern, count, reach, seed):
    costs = np.random.default_rng(seed).random((3, count, count))
    band = band_of(-costs, reach, beyond=99.0)  # tempting, were a path able to leave the template
    ours = warp(band, pattern)
    for template, cost in enumerate(costs):
        theirs = dtw.dtw(
            cost, step_pattern=THEIR_PATTERNS[pattern], window_type="sakoechiba", window_args={"window_size": reach}
        )
        # Sakoe and Chiba count the first cell of a symmetric path twice, and dtw-python once.
        first_cell = cost[0, 0] / (2 * count) if pattern == "symmetric" else 0
        assert -ours.scores[template] == pytest.approx(theirs.normalizedDistance + first_cell)
        _, path = unfolded(band[:, template], ours.path(template))
        assert path.tolist() == np.column_stack([theirs.index1, theirs.index2]).tolist()


def test_equation_16_in_plain_loops():
    count, s = 9, np.random.default_rng(0).random((9, 9))
    g = {(0, 0): 2 * s[0, 0]}
    for i in range(1, count):
        for j in range(1, count):
            g[i, j] = max(
                g.get((i - 2, j - 1), -np.inf) + 2 * s[i - 1, j] + s[i, j],
                g.get((i - 1, j - 1), -np.inf) + 2 * s[i, j],
                g.get((i - 1, j - 2), -np.inf) + 2 * s[i, j - 1] + s[i, j],
            )
    assert warp(band_of(s[None], count, 0.0)).scores[0] == pytest.approx(g[8, 8] / (2 * count))


def test_a_single_frame_has_a_score_and_a_path():
    found = warp(np.array([[[0.0, 0.7, 0.0]]]))
    assert found.scores.tolist() == [0.7]
    assert found.path(0).tolist() == [[0, 1]]


@given(count=st.integers(1, 60), length=st.integers(1, 60))
def test_the_window_is_centred_on_the_line_between_the_ends(count, length):
    rows = windows(count, np.array([length]), 2)[:, 0]
    line = (np.arange(count) + 0.5) * length / count - 0.5
    assert np.abs(rows[:, 2] - line).max() <= 0.5 + 1e-9
    assert rows[0, :2].tolist() == rows[-1, 3:].tolist() == [-1, -1]
    assert rows[1:, 1].tolist() == rows[:-1, 2].tolist()


def test_unfolding_restores_the_square_inside_the_window():
    square = np.arange(25.0).reshape(5, 5)
    values, _ = unfolded(band_of(square[None], 1, 0.0)[:, 0], np.zeros((1, 2), int))
    inside = np.abs(np.subtract.outer(range(5), range(5))) <= 1
    np.testing.assert_array_equal(values, np.where(inside, square, np.nan))
