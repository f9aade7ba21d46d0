"""Watching the microphones of a file or a stream from start to end, and saying what becomes of them."""

from collections import defaultdict, deque
from dataclasses import dataclass
from itertools import zip_longest
from typing import Literal

import numpy as np

from dinword.audio.channels import CHANNELS_OF, LAYOUTS, Layout, air_of, is_clipped
from dinword.audio.meters import STEP_FRAMES, STEP_S, SilenceMeter, StereoMeter
from dinword.audio.stereo import StereoJudge, Stretch
from dinword.config.settings import Channels
from dinword.core.arrays import Floats
from dinword.core.errors import log, warn
from dinword.dsp.voicing import WINDOW_S

State = Literal["ok", "dead", "clipping", "absent"]

CLIPPING_STEPS = 25  # a channel counts as clipping while a clipped sound lies within so many steps
REPEATS, REPEATS_WITHIN_S = 3, 600.0  # of one message, as a loose contact would give it without end

UNANSWERED = (
    "the air microphone hears speech and the throat microphone does not, so no word is given. Unless that is a "
    "bystander, check the throat microphone"
)


@dataclass(frozen=True)
class Microphones:
    """The throat is "absent" where there is no such channel, and "dead" also for an idle second input."""

    air: State
    throat: State


class ChannelMonitor:
    """Follows (sample, channel) audio, in chunks whose size makes no difference."""

    def __init__(self, rate: int, width: int, channels: Channels, known: Stretch | None = None) -> None:
        """`known` is what a look over the whole of a file has found."""
        self._rate, self._size = rate, STEP_FRAMES * round(WINDOW_S * rate)
        self._pending: Floats = np.zeros((0, width), np.float32)
        self._silence, self._steps = SilenceMeter(), 0
        self.muted_at_s: float | None = None  # when the air, having had sound, first went silent for long
        self.unanswered_at_s: float | None = None
        layout: Layout = "mono" if width == 1 else "mix" if channels == "auto" else channels
        self._first = known or Stretch(0, layout)
        self._meter, self._judge = StereoMeter(rate), None
        if (width == 2 and channels == "auto") or (channels in ("air_throat", "throat_air") and width > 1):
            settled = known is not None and not known.other_dead
            self._judge = StereoJudge(self._first, named=channels != "auto", settled=settled)

    @property
    def stretches(self) -> list[Stretch]:
        """A later verdict may be dated back, and replace the last ones."""
        return self._judge.stretches if self._judge else [self._first]

    @property
    def muted(self) -> bool:
        return self._silence.muted

    @property
    def unanswered(self) -> bool:
        return self._judge is not None and self._judge.unanswered

    @property
    def now_s(self) -> float:
        return self._steps * self._size / self._rate

    def start_s(self, stretch: Stretch) -> float:
        return stretch.start * self._size / self._rate

    def push(self, chunk: Floats) -> None:
        samples = np.concatenate([self._pending, chunk])
        whole = len(samples) - len(samples) % self._size
        self._pending = samples[whole:]
        steps = samples[:whole].reshape(-1, self._size, samples.shape[1])
        measured = self._meter.measure(steps[..., :2]) if self._judge and whole else ()
        for step, levels in zip_longest(steps, measured):
            self._steps += 1
            if self._judge:
                self._judge.push(levels)
            self._silence.push(air_of(step, CHANNELS_OF[self.stretches[-1].layout][0]))
            if self.muted_at_s is None and self.muted and self._silence.has_heard:
                self.muted_at_s = self.now_s - self._silence.silent_s
            if self.unanswered_at_s is None and self.unanswered:
                self.unanswered_at_s = self.now_s

    def finish(self) -> None:
        if self._judge:
            self._judge.finish()


def warn_of_outages(monitor: ChannelMonitor, name: str, *, silences: bool) -> None:
    """For a file that `monitor` has followed to its end: one warning for each kind of fault."""
    ends_s = [*map(monitor.start_s, monitor.stretches[1:]), None]
    spans = defaultdict(list)
    for stretch, end_s in zip(monitor.stretches, ends_s, strict=True):
        if stretch.air_dead or stretch.other_dead:
            until = "on" if end_s is None else f"to {end_s:.1f} s"
            spans[_death(stretch)].append(f"from {monitor.start_s(stretch):.1f} s {until}")
    for (what, outcome), found in spans.items():
        more = f" and {len(found) - REPEATS} more times" if len(found) > REPEATS else ""
        warn("dead channel", f"{name}: {what} is dead {', '.join(found[:REPEATS])}{more}; {outcome}")
    if silences and monitor.muted_at_s is not None and not any(stretch.air_dead for stretch in monitor.stretches):
        warn("dead channel", f"{name}: the microphone is silent for a while from {monitor.muted_at_s:.1f} s")
    if monitor.unanswered_at_s is not None and not any(stretch.other_dead for stretch in monitor.stretches):
        warn("silent throat", f"{name}: at {monitor.unanswered_at_s:.1f} s {UNANSWERED}")


class LiveMicrophones:
    """The state of a stream's microphones. Each change is told as it happens."""

    def __init__(self, monitor: ChannelMonitor, rate: int) -> None:
        self._monitor, self._size = monitor, round(STEP_S * rate)
        self._layout = monitor.stretches[-1].layout
        self._unanswered = False
        self._unchecked: list[Floats] = []
        self._loud: deque[Floats] = deque(maxlen=CLIPPING_STEPS)
        self._clipped: set[int] = set()  # channels
        self._told: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=REPEATS))
        self.state = self._state()

    def check_clipping(self, chunk: Floats) -> None:
        """Give it the samples as they came: resampling rounds a flat peak off."""
        self._unchecked.append(chunk)
        if sum(map(len, self._unchecked)) >= self._size:
            self._loud.append(np.concatenate(self._unchecked))
            self._unchecked = []
            peaks = np.abs(self._loud[-1]).max(axis=0)
            suspects = self._clipped | set(np.flatnonzero(peaks >= 0.25).tolist())
            self._clipped = {c for c in suspects if is_clipped(np.concatenate([s[:, [c]] for s in self._loud]))}

    def update(self) -> None:
        old, new, stretch = self.state, self._state(), self._monitor.stretches[-1]
        self.state, at = new, f"at {self._monitor.now_s:.1f} s"
        if stretch.layout != self._layout and not (stretch.air_dead or stretch.other_dead):
            self._tell("", f"channels: {LAYOUTS[stretch.layout]}")
        self._layout = stretch.layout
        for name, was, now in (("air", old.air, new.air), ("throat", old.throat, new.throat)):
            if now == "dead" != was:
                muted = name == "air" and not stretch.air_dead
                what, outcome = ("the microphone", "it is muted or unplugged") if muted else _death(stretch, name)
                self._tell("dead channel", f"{what} is dead; {outcome}", at)
            elif was == "dead" != now:
                self._tell("channel back", f"the {'second' if now == 'absent' else name} microphone works again", at)
            if now == "clipping" != was:
                self._tell("clipping", f"the {name} microphone is clipping; lower its level", at)
        if self._monitor.unanswered and not self._unanswered:
            self._tell("silent throat", UNANSWERED, at)
        self._unanswered = self._monitor.unanswered

    def _state(self) -> Microphones:
        stretch = self._monitor.stretches[-1]
        air, throat = CHANNELS_OF[stretch.layout]
        air_clips = bool(self._clipped) if air is None else air in self._clipped
        air_state: State = "dead" if stretch.air_dead or self._monitor.muted else "clipping" if air_clips else "ok"
        alive: State = "absent" if throat is None else "clipping" if throat in self._clipped else "ok"
        return Microphones(air_state, "dead" if stretch.other_dead else alive)

    def _tell(self, kind: str, message: str, at: str = "") -> None:
        told, now_s = self._told[message], self._monitor.now_s
        if len(told) < REPEATS or now_s - told[0] > REPEATS_WITHIN_S:
            told.append(now_s)
            if kind:
                warn(kind, f"{at}, {message}")
            else:
                log.info("%s", message)


def _death(stretch: Stretch, which: str | None = None) -> tuple[str, str]:
    """What is dead, and what follows from that."""
    air, throat = CHANNELS_OF[stretch.layout]
    sides = ("left", "right")
    if throat is None:
        return f"the {sides[not air]} channel", f"the {sides[bool(air)]} one is used alone, as air"
    if stretch.air_dead and which != "throat":
        advice = f"If the {sides[throat]} channel is no throat microphone, set 'channels' to '{sides[throat]}'"
        return "the air microphone", f"no word is given without it. {advice}"
    return "the throat microphone", "the air channel is used alone"
