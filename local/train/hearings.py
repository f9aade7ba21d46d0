"""Words that are heard at work, and what `adaptive` predicts for each candidate: what its careful cost is fitted on."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from functools import cache
from typing import NamedTuple

import numpy as np

from dinword.adaptive.decoder import Decoder, SearchSpace
from dinword.adaptive.features import Frames, frames_of
from dinword.adaptive.mismatch import Constants, Prediction, scores_of
from dinword.adaptive.templates import gathered, template_of
from dinword.audio.resampling import resampled
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from local.simulate.augmentation import RATE, Rng, Site, Voice, at_work, pick, unit
from local.simulate.headsets import bluetooth
from local.train.material import Clip, Material, by_speaker

HEARINGS = 16  # for each enrolment
SPEEDS = 0.9, 1, 1, 1.1  # each gives another vocal tract
RAISED_SHARE, ROOM_SHARE, TIGHT_SHARE, LOUD_SHARE = 0.15, 0.25, 0.15, 0.8
NARROW_SHARE, WIRELESS_SHARE = 0.35, 0.06
GAINS, NOISE_CLASSES, SHORTLIST = np.array([0.25, 1], np.float32), 2, 5


class Hearing(NamedTuple):
    prediction: Prediction  # coarse
    right: int  # which candidate

    def lead(self, k: Constants) -> float:
        """In nats, by the uncorrected cost."""
        scores = scores_of(self.prediction, k)
        return float(scores[self.right] - np.delete(scores, self.right).max())


def hearings(clips: Sequence[Clip], material: Material, rng: Rng) -> Iterator[Hearing]:
    """Without end. Some speaker enrols any calm take of each word, and says others. The right word is shortlisted."""
    speakers, voice_of = _with_spare_takes(clips), cache(lambda clip: Voice.of(clip.samples))
    counts = Counter(own[0].source for own in speakers)
    chances = np.array([material.shares.get(own[0].source, 1) / counts[own[0].source] for own in speakers])
    while True:
        own = speakers[rng.choice(len(speakers), p=chances / chances.sum())]
        enrolled = {clip.words: clip for clip in sorted(own, key=lambda clip: -clip.raised - rng.random())}
        tests = [clip for clip in own if clip is not enrolled[clip.words]]
        speed, rate = pick(SPEEDS, rng), RATE // 2 if own[0].narrow or rng.random() < NARROW_SHARE else RATE
        takes = [template_of(_frames(_sped(clip.samples, speed), rate).spectra) for clip in enrolled.values()]
        templates, zeros = gathered(takes, range(len(takes))), np.zeros(len(takes))
        space = SearchSpace(templates, zeros.astype(bool), zeros, GAINS, NOISE_CLASSES, SHORTLIST)
        for clip in (pick(tests, rng) for _ in range(HEARINGS)):
            decoder = Decoder(space, _frames(_heard_at_work(clip, voice_of, speed, material.site, rng), rate))
            rescoring = decoder.nbest(decoder.everything).rescoring
            for right in np.flatnonzero(rescoring.templates.words == list(enrolled).index(clip.words)):
                yield Hearing(deepcopy(rescoring.prediction.coarse()), int(right))  # a view would keep every frame


def _with_spare_takes(clips: Sequence[Clip]) -> list[list[Clip]]:
    """The clips of each speaker who says some words, and on average each twice. Two words are a last resort."""
    speakers = by_speaker(clips).values()
    for least in (3, 2):
        if kept := [own for own in speakers if least <= len({clip.words for clip in own}) <= len(own) / 2]:
            return kept
    raise DinwordError("no speaker of the material says two words twice each")


def _heard_at_work(clip: Clip, voice_of: Callable[[Clip], Voice], speed: float, site: Site, rng: Rng) -> Floats:
    raised, in_a_room = clip.raised or rng.random() < RAISED_SHARE, rng.random() < ROOM_SHARE
    speech = voice_of(clip).raised(rng.random(), rng).samples if raised and not clip.raised else clip.samples
    margins = rng.integers(RATE // 4, 2 * RATE // 3, size=2) * (rng.random() > TIGHT_SHARE)
    snr_db = rng.uniform(-7, 5) + 5 * (raised or in_a_room) if rng.random() < LOUD_SHARE else rng.uniform(5, 40)
    padded, direct_db = np.pad(unit(_sped(speech, speed)), margins), rng.uniform(-2, 16) if in_a_room else None
    sound = at_work(padded, site, rng, snr_db, direct_db)
    return bluetooth(sound, RATE, rng) if rng.random() < WIRELESS_SHARE else sound


def _sped(samples: Floats, speed: float) -> Floats:
    return resampled(samples, round(RATE * speed), RATE)


def _frames(samples: Floats, rate: int) -> Frames:
    return frames_of(resampled(samples, RATE, rate), rate)
