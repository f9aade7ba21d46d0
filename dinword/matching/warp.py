"""Dynamic time warping inside an adjustment window: equation 16 of the first dominance paper.

A window about the diagonal cannot hold words of unequal length. So each template is first stretched to the length of
the observed word, which lays the diagonal on the line that joins their ends. Scores are held as a band: column k of
frame i belongs to frame i + k - reach of the stretched template, and there are r = 2 × reach + 1 columns.

Sakoe and Chiba, "Dynamic programming algorithm optimization for spoken word recognition", 1978.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import msgspec
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dinword.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Step:
    """A move to (i, j) from `origin` = (a, b) frames back. Each of its cells adds weight × s(i - a, j - b)."""

    origin: tuple[int, int]
    cells: dict[tuple[int, int], float]


Reach = Annotated[int, msgspec.Meta(ge=0, le=100)]  # in frames, on each side of the diagonal
StepPattern = Literal["symmetric", "asymmetric"]

# Each begins with its diagonal step, which wins ties and whose weight is that of every path, per frame.
STEPS: dict[StepPattern, tuple[Step, ...]] = {
    "symmetric": (  # equation 16: slopes from ½ to 2
        Step((1, 1), {(0, 0): 2}),
        Step((2, 1), {(1, 0): 2, (0, 0): 1}),
        Step((1, 2), {(0, 1): 2, (0, 0): 1}),
    ),
    "asymmetric": (  # each observed frame counts once, and the template may stand still or skip a frame
        Step((1, 1), {(0, 0): 1}),
        Step((1, 0), {(0, 0): 1}),
        Step((1, 2), {(0, 0): 1}),
    ),
}
LONGEST_STEP = 2


@dataclass(frozen=True, eq=False)
class Warp:
    """The best paths through a band of scores."""

    pattern: StepPattern
    band: Floats  # (frame, column, template) s, inside a border of -inf
    totals: Floats  # g, in the same layout

    @property
    def scores(self) -> Floats:
        """(template,) the sum along the best path, over that path's weight: the word dominance."""
        weight = STEPS[self.pattern][0].cells[0, 0] * (len(self.totals) - LONGEST_STEP)
        return self.totals[-1, self.totals.shape[1] // 2] / weight

    def path(self, template: int) -> Ints:
        """(step, 2) the frame and column of every cell on one template's best path."""
        band, totals = self.band[:, :, template], self.totals[:, :, template]
        i, k = len(totals) - 1, totals.shape[1] // 2
        cells = []
        while i > LONGEST_STEP:
            step = max(STEPS[self.pattern], key=lambda step: _arrival(step, band, totals, i, k, k + 1)[0])
            cells += [(i - a, k + a - b) for a, b in sorted(step.cells)]
            a, b = step.origin
            i, k = i - a, k + a - b
        return np.array([(i, k), *reversed(cells)]) - LONGEST_STEP


def warp(scores: Floats, pattern: StepPattern = "symmetric") -> Warp:
    """Equation 16 for all templates at once, on (frame, template, column) scores, of which high is good."""
    count, templates, columns = scores.shape
    edge = LONGEST_STEP
    band = np.full((edge + count, edge + columns + edge, templates), -np.inf, scores.dtype)
    band[edge:, edge:-edge] = scores.transpose(0, 2, 1)
    totals = np.full_like(band, -np.inf)
    diagonal = edge + columns // 2
    totals[edge, diagonal] = STEPS[pattern][0].cells[0, 0] * band[edge, diagonal]
    # Paths never run backwards, so none that joins the two ends can touch a column beyond the template's ends.
    for i in range(edge + 1, edge + count):
        row = totals[i, edge:-edge]
        for step in STEPS[pattern]:
            np.maximum(row, _arrival(step, band, totals, i, edge, edge + columns), out=row)
    return Warp(pattern, band, totals)


def _arrival(step: Step, band: Floats, totals: Floats, i: int, first: int, stop: int) -> Floats:
    """g for the columns from `first` up to `stop` of frame i, were they reached by `step`."""
    a, b = step.origin
    total = totals[i - a, first + a - b : stop + a - b]
    for (a, b), weight in step.cells.items():
        total = total + weight * band[i - a, first + a - b : stop + a - b]
    return total


def stretched(count: int, lengths: Ints, reach: int) -> Ints:
    """(reach + count + reach, template): each template's own frames, stretched to `count`; -1 beyond its ends."""
    at = np.arange(-reach, count + reach)[:, None]
    own = (2 * at + 1) * lengths // (2 * count)  # the frame under the stretched frame's centre
    return np.where((at >= 0) & (at < count), own, -1)


def windows(count: int, lengths: Ints, reach: int) -> Ints:
    """(frame, template, column): the template's own frame under each cell of the band, or -1 beyond its ends."""
    return sliding_window_view(stretched(count, lengths, reach), 2 * reach + 1, axis=0)


def unfolded(band: Floats, path: Ints) -> tuple[Floats, Ints]:
    """One template's (frame, column) band and path by (frame, stretched template frame); NaN outside the window."""
    count, reach = len(band), band.shape[1] // 2
    column = np.arange(count) - np.arange(count)[:, None] + reach
    values = np.take_along_axis(band, np.clip(column, 0, 2 * reach), axis=1)
    square = np.where((column >= 0) & (column <= 2 * reach), values, np.nan)
    return square, np.column_stack([path[:, 0], path.sum(axis=1) - reach])
