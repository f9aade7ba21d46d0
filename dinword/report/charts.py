"""The geometry of line charts. The page draws them as SVG, so that the browser sets their text."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MOST_TICKS = 6
TICK_GAP = 0.125  # of an axis: the room that a label needs


class Point(NamedTuple):
    x: float
    y: float
    interval: tuple[float, float] | None = None  # of y


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, value: float) -> float:
        """How far along the axis `value` lies, from 0 to 1."""
        return min(max((value - self.low) / (self.high - self.low), 0), 1)


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    lines: dict[str, list[Point]]  # by system
    dots: bool


def round_axis(title: str, values: Sequence[float]) -> Axis:
    """From one round number to another, around `values`."""
    low, high = min(values), max(values)
    rough = (high - low or abs(high) or 1) / (MOST_TICKS - 1)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= rough)
    first = math.floor(low / step)
    ticks = [number * step for number in range(first, max(math.ceil(high / step), first + 1) + 1)]
    return Axis(title, ticks[0], ticks[-1], {tick: _signed(f"{tick:g}") for tick in ticks})


def labelled_axis(title: str, labels: Mapping[float, str]) -> Axis:
    """With a tick at each of two or more places, or at as many as there is room for."""
    span = max(labels) - min(labels)
    ticks: dict[float, str] = {}
    for place in sorted(labels, reverse=True):
        if min(ticks, default=math.inf) - place >= TICK_GAP * span:
            ticks[place] = _signed(labels[place])
    return Axis(title, min(labels) - span / 20, max(labels) + span / 20, ticks)


def _signed(label: str) -> str:
    return label.replace("-", "−")
