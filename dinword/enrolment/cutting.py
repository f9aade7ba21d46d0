"""Cutting what was said into takes of one word each."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dinword.dsp.endpoints import SegmentSettings
from dinword.dsp.envelopes import analyse
from dinword.dsp.frames import FRAME_S, frame_power, hop_size
from dinword.enrolment.takes import Take
from dinword.errors import Faults
from dinword.speech import Sound


@dataclass(frozen=True, eq=False)
class Said:
    """An enrolment utterance and its words."""

    source: str
    origin: str  # how messages name it
    speaker: str
    words: tuple[str, ...]
    sound: Sound


def cut_takes(said: Iterable[Said], settings: SegmentSettings) -> list[Take]:
    """One take for each word said, in order."""
    takes, faults = [], Faults()
    for one in said:
        rate, samples = one.sound.rate, one.sound.air - one.sound.air.mean()
        power = frame_power(samples, rate)
        if not power.any():
            faults.append(f"{one.origin}: no speech was found in this take")
            continue
        loud = np.flatnonzero(power > power.max() / 1000)
        samples = (0.1 * samples / np.sqrt(power[loud].mean())).astype(np.float32)
        first, last = loud[0] * hop_size(rate), loud[-1] * hop_size(rate) + round(FRAME_S * rate)
        edges = np.linspace(first, last, len(one.words) + 1).astype(int).tolist()
        for index, word in enumerate(one.words):
            start, end = edges[index : index + 2]
            low = max(start - int(0.3 * rate), 0) if index == 0 else start
            high = end + int(0.3 * rate) if index == len(one.words) - 1 else end
            envelopes = analyse(samples[start:end], rate)
            takes.append(Take(word, one.speaker, one.source, samples[low:high], start - low, end - low, envelopes))
    faults.raise_any()
    return takes
