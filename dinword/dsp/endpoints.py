"""Speech periods, from the throat signal where there is one and from the air signal otherwise."""

from dataclasses import dataclass

import numpy as np

from dinword import limits
from dinword.arrays import Floats
from dinword.dsp.frames import FRAME_S, HOP_S, Framer, decibels, frame_power
from dinword.settings import NonNegative, Positive
from dinword.speech import Period, Signal, Sound


@dataclass(frozen=True)
class SegmentSettings:
    pause_s: Positive
    shortest_s: NonNegative
    pad_s: NonNegative


class PeriodFinder:
    """Finds the periods of a stream."""

    def __init__(self, rate: int, has_throat: bool, settings: SegmentSettings) -> None:
        self._rate, self._settings, self._framer = rate, settings, Framer(rate)
        self._rise_db = 12 if has_throat else 5
        self._past: Floats = np.zeros(0)
        self._frame = self._samples = 0
        self._open: list[int] = []

    def push(self, sound: Sound) -> list[Period]:
        self._samples += sound.length
        samples = self._framer.push(sound.air if sound.throat is None else sound.throat)
        periods = []
        for level in decibels(frame_power(samples, self._rate)):
            self._past = np.append(self._past[-150:], level)
            if level > max(self._past.min() + self._rise_db, self._past.max() - 30):
                self._open.append(self._frame)
            self._frame += 1
            if self._open and (
                (self._frame - self._open[-1]) * HOP_S > self._settings.pause_s
                or (self._frame - self._open[0]) * HOP_S > limits.WORD_S - 1
            ):
                periods += self.finish()
        return periods

    def finish(self) -> list[Period]:
        active, self._open, pad_s = self._open, [], self._settings.pad_s
        if not active or len(active) * HOP_S < self._settings.shortest_s:
            return []
        end_s = min(active[-1] * HOP_S + FRAME_S + pad_s, self._samples / self._rate)
        return [Period(round(max(active[0] * HOP_S - pad_s, 0), 3), round(end_s, 3))]


def find_periods(signal: Signal, settings: SegmentSettings, single: bool) -> tuple[Period, ...]:
    """The speech periods; if `single`, only the likeliest."""
    finder = PeriodFinder(signal.rate, signal.has_throat, settings)
    periods = [period for block in signal.blocks() for period in finder.push(block)] + finder.finish()
    if not single:
        return tuple(periods)
    whole = Period(0.0, round(min(signal.duration_s, limits.WORD_S), 3))
    if not periods or signal.duration_s < 0.7:
        return (whole,)
    return (max(periods, key=lambda period: period.end_s - period.start_s),)
