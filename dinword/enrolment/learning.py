"""Takes learnt in use: words that were heard at work, noise and all, and then confirmed."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dinword.core import limits
from dinword.core.speech import Period, Sound, word_key
from dinword.core.takes import LEARNT, Enrolment, Take
from dinword.dsp.envelopes import analyse
from dinword.enrolment.cutting import LEVEL


def with_learnt(enrolment: Enrolment, word: str, speaker: str, sound: Sound, period: Period) -> Enrolment:
    """With a take at `period` of `sound`. It replaces one learnt from the same sound or, past the limit, the oldest."""
    start, end = (min(max(round(time_s * sound.rate), 0), sound.length) for time_s in period)
    samples = sound.air - sound.air.mean()
    samples = samples * np.float32(LEVEL / (samples[start:end].std() or LEVEL))
    number = 1 + max((int(take.source.removeprefix(LEARNT)) for take in enrolment.takes if take.learnt), default=0)
    new = Take(word, speaker, f"{LEARNT}{number}", samples, start, end, analyse(samples[start:end], sound.rate))
    kept = [take for take in enrolment.takes if not (take.learnt and np.array_equal(take.samples, samples))]
    earlier = [take for take in kept if take.learnt and (take.word, take.speaker) == (word, speaker)]
    oldest = earlier[: max(len(earlier) + 1 - limits.LEARNT_TAKES, 0)]
    return replace(enrolment, takes=(*(take for take in kept if take not in oldest), new))


def without_learnt(enrolment: Enrolment, words: Collection[str] | None, speaker: str | None) -> Enrolment:
    """Less the learnt takes of `words` by `speaker`. None stands for all."""
    keys = {word_key(word) for word in (enrolment.vocabulary if words is None else words)}
    gone = [t for t in enrolment.takes if t.learnt and word_key(t.word) in keys and speaker in (None, t.speaker)]
    return replace(enrolment, takes=tuple(take for take in enrolment.takes if take not in gone))
