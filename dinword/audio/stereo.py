"""Judging two channels all along: which is air and which is throat, and which of them is alive.

Only speech tells them apart, so verdicts are reached on pieces of speech. Each is dated back to the pause before that
speech, and no word is then split between two layouts. Times here are counted in steps.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from dinword.audio.channels import CHANNELS_OF, Layout, layout_of
from dinword.audio.meters import ACTIVE_DB, Levels
from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY, decibels

PIECE_STEPS, PAUSE_STEPS = 6, 3
LEAD_STEPS = 18  # of noise before a word, which stay with it
RETURN_STEPS = 5
SURE_STEPS = 12  # of speech settle a layout, and as many against it overturn it

FLAT_DB, CLEAR_DB = 3.0, 15.0  # a channel's rise over its floor, when it hears nothing and when it surely does
CROSSTALK_DB = 45.0
NOISE_DB = 20.0  # a flat channel less far under the other's speech may be an air microphone in loud noise
HIGH_BANDS = slice(4, None)  # over 1.4 kHz
# The share of the high bands under which a lone channel is a throat. One word may be dull in the air too.
DULL_STEPS, DULL_DB = (6, 30), (-32.0, -24.0)
DULLER_ON_THE_LEFT_DB = 5.0  # where the air belongs
DULL_BESIDE_NOISE_DB = -17.0

LOST_STEPS = 2  # of speech that one microphone misses; one step may be a gate that opens late
LOST_DB, LOST_WHILE_ACTIVE_DB = 15.0, 35.0  # of the air, under its usual level against the throat
SILENT_STEPS = 12
GATE_HANG_STEPS = 8  # a gate closes sooner than this after the voice
FLOOR_CHANGE_DB = 8.0
UNANSWERED_STEPS = 12


@dataclass(frozen=True)
class Stretch:
    """How to read the channels, from the step `start` until the next stretch."""

    start: int
    layout: Layout
    air_dead: bool = False
    other_dead: bool = False  # the throat, or the idle input beside a lone microphone

    @property
    def channels(self) -> tuple[int | None, int | None] | None:
        """The air and the throat to decode, as in CHANNELS_OF. None where no word can be known."""
        air, throat = CHANNELS_OF[self.layout]
        return None if self.air_dead else (air, None if self.other_dead else throat)


@dataclass
class _Talk:
    """The latest run of speech in one channel."""

    onset: int = 0
    last: int = -2 * LEAD_STEPS
    cut: int = 0  # in the pause before it

    @property
    def return_at(self) -> int:
        """When a channel that was dead counts as back. It knows nothing of the word before."""
        return max(self.cut, self.onset - RETURN_STEPS)

    def voiced_at(self, step: int) -> None:
        if step - self.last > PAUSE_STEPS:
            self.onset, self.cut = step, max(step - LEAD_STEPS, (self.last + 1 + step) // 2, 0)
        self.last = step


class StereoJudge:
    def __init__(self, first: Stretch, *, named: bool, settled: bool) -> None:
        """A layout that the user `named` is never changed, and one that is `settled` only on much evidence."""
        self.stretches = [first]
        self.unanswered = False  # the air has heard much speech, the throat none, and nothing says that it is dead
        self._named, self._settled, self._now = named, settled or named, -1
        self._talk = _Talk(), _Talk()
        self._piece: list[Levels] = []
        self._evidence: list[tuple[int, Levels]] = []  # of two live channels, each step with its cut
        self._lone: deque[Floats] = deque(maxlen=4 * DULL_STEPS[1])  # of one, while the other has never been heard
        self._lone_channel = self._lone_since = 0
        self._usual: Levels | None = None  # the loudest step of the last speech that both microphones heard
        self._air_missed = self._throat_missed = self._throat_silent = self._throat_idle = self._air_only = 0
        self._usual_lead_db = 0.0  # of the air over the throat
        self._suspect: tuple[int, int] | None = None  # when the throat may have died, and when that was noticed
        self._last_missed = -1
        self._gated = False

    def push(self, levels: Levels) -> None:
        self._now += 1
        for talk in compress(self._talk, levels.voiced):
            talk.voiced_at(self._now)
        if pair := self._pair():
            self._watch_air(levels, *pair)
            self._watch_throat(levels, *pair)
        if any(levels.voiced):
            self._piece.append(levels)
        if len(self._piece) >= PIECE_STEPS or self._now - max(talk.last for talk in self._talk) >= LOST_STEPS:
            self.finish()

    def finish(self) -> None:
        """Judge the piece of speech under way."""
        piece, self._piece = self._piece, []
        if not piece:
            return
        power, rise_db = np.mean([s.power for s in piece], axis=0), np.mean([s.rise_db for s in piece], axis=0)
        level_db = decibels(power[:2].sum(axis=1))
        flat = (rise_db < FLAT_DB) | (level_db < level_db.max() - CROSSTALK_DB)
        if not self._named and not flat.any():
            self._weigh_both(piece)
        elif not self._named and not flat.all():
            self._weigh_lone(piece, int(flat[0]), level_db, rise_db.max() > CLEAR_DB)
        if pair := self._pair():
            air, throat = pair
            self._judge_air(piece, air, throat)
            if spoken := [step for step in piece if step.voiced[throat] and not flat[throat]]:
                self._throat_spoke(spoken, air, throat)
            elif flat[throat]:
                self._throat_kept_still(piece, air, throat)

    def _pair(self) -> tuple[int, int] | None:
        air, throat = CHANNELS_OF[self.stretches[-1].layout]
        return None if air is None or throat is None else (air, throat)

    def _change(self, since: int, stretch: Stretch) -> None:
        """The verdict stands in for any that were dated later."""
        if replace(stretch, start=self.stretches[-1].start) == self.stretches[-1]:
            return
        if stretch.layout != self.stretches[-1].layout:
            self._usual, self._gated = None, False
        while self.stretches and self.stretches[-1].start >= since:
            self.stretches.pop()
        if not self.stretches or replace(stretch, start=self.stretches[-1].start) != self.stretches[-1]:
            self.stretches.append(replace(stretch, start=since if self.stretches else 0))

    # Which channel is which

    def _weigh_both(self, piece: Sequence[Levels]) -> None:
        current, pair = self.stretches[-1], self._pair()
        if pair and self._usual:  # the room leaks into a throat microphone, and only the wearer's voice counts
            least_db = self._usual.low_db[pair[1]] - LOST_DB
            piece = [step for step in piece if step.low_db[pair[1]] > least_db and not self._misses(step, *pair)]
        if self._settled:  # a machine beside one of two microphones is not a reason to think again
            piece = [step for step in piece if all(step.voiced)]
        if not piece:
            return
        if self._settled and _verdict(piece) == current.layout:
            self._evidence = []
            return
        cut = max(talk.cut for talk in self._talk)
        self._evidence += [(cut, step) for step in piece]
        layout, sure = _verdict([step for _, step in self._evidence]), len(self._evidence) >= SURE_STEPS
        doubted = not self._settled or (current.other_dead and not pair)
        if (sure or doubted) and (layout != current.layout or not pair):
            self._change(cut if doubted else self._evidence[0][0], Stretch(0, layout))
        self._lone.clear()
        if sure:
            self._settled, self._evidence = True, []

    def _weigh_lone(self, piece: Sequence[Levels], channel: int, level_db: Floats, clear: bool) -> None:
        """One channel alone hears this speech: an air microphone beside an idle input, or a throat one."""
        pair, cut = self._pair(), self._talk[channel].cut
        alone = Stretch(0, ("left", "right")[channel], other_dead=True)
        if self._settled or self._evidence:
            if not pair and clear:
                self._change(cut, alone)
            return
        if pair and channel == pair[0]:
            return
        if not self._lone or channel != self._lone_channel:
            self._lone.clear()
            self._lone_channel, self._lone_since = channel, cut
        if clear:
            self._lone += [np.maximum(step.power[channel] - 2 * step.floor[channel], 0) for step in piece]
        dull_db = float(np.interp(len(self._lone), DULL_STEPS, DULL_DB)) - (
            DULLER_ON_THE_LEFT_DB if channel == 0 else 0
        )
        if channel == 1 and level_db[0] > level_db[1] - NOISE_DB:
            dull_db = DULL_BESIDE_NOISE_DB
        layout: Layout = ("throat_air", "air_throat")[channel]
        if not self._lone or _high_share_db(np.sum(self._lone, axis=0)) >= dull_db:
            self._change(self._lone_since, alone)
        elif not pair:
            self._change(self._lone_since, Stretch(0, layout, self._misses_all(piece, 1 - channel, channel)))

    # The air microphone of a pair

    def _misses(self, step: Levels, air: int, throat: int) -> bool:
        """Whether the air lacks a voice that the throat has. Noise may drown it there, but never lowers its level."""
        if not step.voiced[throat] or step.silent[air]:
            return step.voiced[throat]
        lead_db, active = step.low_db[air] - step.low_db[throat], step.rise_db[air] > ACTIVE_DB
        if self._usual is None or step.low_db[throat] > self._usual.low_db[throat] + ACTIVE_DB:  # that was a leak
            return not active and lead_db < -NOISE_DB
        return lead_db < self._usual_lead_db - (LOST_WHILE_ACTIVE_DB if active else LOST_DB)

    def _misses_all(self, piece: Sequence[Levels], air: int, throat: int) -> bool:
        missed = [self._misses(step, air, throat) for step in piece if step.voiced[throat]]
        return bool(missed) and all(missed)

    def _watch_air(self, step: Levels, air: int, throat: int) -> None:
        """Sooner than a piece can be judged, since the part of a word that was heard would pass for another."""
        self._air_missed = self._air_missed + 1 if self._misses(step, air, throat) else 0
        if self._air_missed >= LOST_STEPS:
            self._air_died(throat)

    def _judge_air(self, piece: Sequence[Levels], air: int, throat: int) -> None:
        talk, current = self._talk[throat], self.stretches[-1]
        if talk.onset > self._now - len(piece) - PAUSE_STEPS and self._misses_all(piece, air, throat):
            self._air_died(throat)
        elif current.air_dead and not any(self._misses(step, air, throat) for step in piece):
            wearer = any(step.voiced[throat] for step in piece)
            if not wearer or talk.onset > self._last_missed:  # not in the middle of a word
                since = max(self._talk[throat if wearer else air].return_at, self._last_missed + 1, current.start + 1)
                self._change(since, replace(current, air_dead=False))

    def _air_died(self, throat: int) -> None:
        self._last_missed = self._talk[throat].last
        if not self.stretches[-1].air_dead:
            self._change(self._talk[throat].cut, replace(self.stretches[-1], air_dead=True, other_dead=False))

    # The throat microphone of a pair

    def _watch_throat(self, step: Levels, air: int, throat: int) -> None:
        """Digital silence is death, unless the channel has lately opened and closed around a voice, as a gate does."""
        if not step.silent[throat]:
            self._throat_idle = 0 if step.voiced[throat] else self._throat_idle + 1
            self._gated = (self._gated or self._throat_silent > 0) and self._throat_idle < GATE_HANG_STEPS
            self._throat_silent = self._throat_missed = 0
            return
        if step.silent[air]:
            return
        self._throat_silent += 1
        self._throat_missed = self._throat_missed + 1 if step.voiced[air] else 0
        if self._gated and not self.stretches[-1].other_dead:
            self._forgive()
        elif self._throat_silent >= SILENT_STEPS or self._throat_missed >= LOST_STEPS:
            since, talk = self._now + 1 - self._throat_silent, self._talk[throat]
            self._throat_died(talk.cut if since - talk.last <= LOST_STEPS else since)

    def _forgive(self) -> None:
        """The silence before the gate first opened was no death either."""
        match self.stretches:
            case [*earlier, dead, back] if dead == replace(back, start=dead.start, other_dead=True):
                unbroken = earlier and earlier[-1] == replace(back, start=earlier[-1].start)
                self.stretches = earlier if unbroken else [*earlier, replace(back, start=dead.start)]

    def _throat_spoke(self, spoken: Sequence[Levels], air: int, throat: int) -> None:
        current, loudest = self.stretches[-1], max(spoken, key=lambda step: step.low_db[throat])
        if current.other_dead and not self._throat_missed and self._talk[throat].last > current.start:
            self._change(max(self._talk[throat].return_at, current.start + 1), replace(current, other_dead=False))
        self._air_only, self.unanswered, self._suspect = 0, False, None
        leak = self._usual is not None and loudest.low_db[throat] < self._usual.low_db[throat] - LOST_DB
        if not current.air_dead and not leak and not self._misses(loudest, air, throat):
            lead_db = loudest.low_db[air] - loudest.low_db[throat]  # noise only ever raises it
            self._usual_lead_db = min(lead_db, self._usual_lead_db + 1) if self._usual else lead_db
            self._usual = loudest

    def _throat_kept_still(self, piece: Sequence[Levels], air: int, throat: int) -> None:
        """A bystander spoke, or the throat is dead. An unplugged input has another hiss than the sensor had."""
        if self.stretches[-1].other_dead:
            return
        self._air_only += sum(step.rise_db[air] > CLEAR_DB for step in piece)
        self.unanswered |= self._air_only >= UNANSWERED_STEPS
        if not self._floor_changed(piece[-1], air, throat):
            return
        talk, heard = self._talk[throat], self._talk[air]
        if any(each.air_dead and each.start >= talk.cut for each in self.stretches[-2:]):  # hum passed for a voice
            self._throat_died(talk.cut)
        elif self._suspect is None:
            cut_off = heard.onset <= talk.last > self._now - 2 * PIECE_STEPS
            self._suspect = talk.cut if cut_off else max(heard.cut, talk.last + PAUSE_STEPS), self._now
            self.unanswered = True
        elif heard.onset > self._suspect[1] or self._now > self._suspect[1] + LEAD_STEPS:  # one word proves too little
            self._throat_died(self._suspect[0])

    def _floor_changed(self, step: Levels, air: int, throat: int) -> bool:
        """Since the wearer last spoke, and by more than the room's noise explains."""
        if self._usual is None or not self._usual.floor[throat].any() or step.silent[throat]:
            return False
        change_db = decibels(step.floor) - decibels(self._usual.floor)
        room_db = np.clip(change_db[throat], np.minimum(change_db[air], 0), np.maximum(change_db[air], 0))
        return bool((np.abs(change_db[throat] - room_db) > FLOOR_CHANGE_DB).sum() > 1)

    def _throat_died(self, since: int) -> None:
        self.unanswered = False
        if not self.stretches[-1].other_dead:
            self._change(since, replace(self.stretches[-1], other_dead=True))


def _verdict(steps: Sequence[Levels]) -> Layout:
    return layout_of(*np.mean([step.power for step in steps], axis=0))


def _high_share_db(power: Floats) -> float:
    return float(decibels(power[HIGH_BANDS].sum() / (power.sum() + TINY)))
