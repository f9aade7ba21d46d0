"""Takes learnt in use: words that were heard at work, noise and all, and then confirmed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dinword.core import limits
from dinword.core.arrays import Floats
from dinword.core.speech import Period, Signal, Sound, Word, word_key
from dinword.core.takes import LEARNT, Enrolment, Take
from dinword.dsp.envelopes import analyse
from dinword.enrolment.cutting import LEVEL

MARGIN_S = 0.5  # of the noise on each side of a word, as far as it has been heard


def clip_of(word: Word, signal: Signal, first_s: float = 0) -> tuple[Sound, Period]:
    """The air signal around a word, and its place there. The `signal` begins at `first_s` of the word's clock."""
    start_s, end_s = word.start - first_s, word.end - first_s
    from_s = max(start_s - MARGIN_S, 0)
    around = signal.read(from_s, end_s + MARGIN_S)
    return Sound(around.air.copy(), around.rate), Period(start_s - from_s, end_s - from_s)


def with_learnt(enrolment: Enrolment, word: str, speaker: str, sound: Sound, period: Period) -> Enrolment:
    """With a take at `period` of `sound`. Past the limit, that speaker's oldest learnt take of the word goes."""
    samples, start, end = _levelled(sound, period)
    number = 1 + max((int(take.source.removeprefix(LEARNT)) for take in enrolment.takes if take.learnt), default=0)
    new = Take(word, speaker, f"{LEARNT}{number}", samples, start, end, analyse(samples[start:end], sound.rate))
    earlier = [take for take in enrolment.takes if take.learnt and (take.word, take.speaker) == (word, speaker)]
    return _without(enrolment, earlier[: max(len(earlier) + 1 - limits.LEARNT_TAKES, 0)], new)


def without_sound(enrolment: Enrolment, sound: Sound, period: Period) -> Enrolment:
    """Less any take that was learnt from this very sound."""
    samples, _, _ = _levelled(sound, period)
    return _without(enrolment, [t for t in enrolment.takes if t.learnt and np.array_equal(t.samples, samples)])


def without_learnt(enrolment: Enrolment, words: Collection[str] | None, speaker: str | None) -> Enrolment:
    """Less the learnt takes of `words` by `speaker`. None stands for all."""
    keys = {word_key(word) for word in (enrolment.vocabulary if words is None else words)}
    gone = [t for t in enrolment.takes if t.learnt and word_key(t.word) in keys and speaker in (None, t.speaker)]
    return _without(enrolment, gone)


def _without(enrolment: Enrolment, gone: Collection[Take], *new: Take) -> Enrolment:
    return replace(enrolment, takes=(*(take for take in enrolment.takes if take not in gone), *new))


def _levelled(sound: Sound, period: Period) -> tuple[Floats, int, int]:
    start, end = (min(max(round(time_s * sound.rate), 0), sound.length) for time_s in period)
    samples = sound.air - sound.air.mean()
    return samples * np.float32(LEVEL / (samples[start:end].std() or LEVEL)), start, end
