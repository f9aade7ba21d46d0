"""Warnings about an enrolment that will work badly. Each speaker's takes are compared among themselves."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Bools, Floats, Ints
from dinword.core.errors import warn
from dinword.core.takes import Enrolment, Take
from dinword.dsp.cepstra import cepstra, lifter
from dinword.dsp.frames import TINY, decibels
from dinword.dsp.mel import mel_spectra
from dinword.matching.warp import warp, windows

BANDS, CEPSTRA, FRAMES, REACH = 24, 12, 32, 8
FLOOR_SHARE = 1e-4  # of the loudest band, so that the room's own hiss is not compared
CANDIDATES = 3  # the nearest takes without warping, which are then warped
BATCH = 256

USUAL_DB = 2.1  # between neighbouring takes of one word by one person; less if this speaker is steadier
COPY_DB = 0.5  # takes so near are copies of one recording
UNLIKE, DOUBTFUL = 2.3, 1.7  # times the usual distance
MISPLACED = 1.4  # a doubtful take is this much nearer to another word than to its own
ALIKE = 1.15  # times the usual distance
MOST_PAIRS_NAMED = 10


class Neighbours(NamedTuple):
    """Each is (take,). A distance is infinite where there is no such take."""

    own: Floats  # to the nearest other take of the same word
    other: Floats  # to the nearest take of another word
    rival: Ints  # which take that is

    @property
    def usual(self) -> float:
        known = self.own[np.isfinite(self.own) & (self.own > COPY_DB)]
        return min(float(np.median(known)), USUAL_DB) if len(known) else USUAL_DB

    @property
    def misplaced(self) -> Bools:
        return np.isfinite(self.own) & (self.own > DOUBTFUL * self.usual) & (self.own > MISPLACED * self.other)


def check_enrolment(enrolment: Enrolment) -> None:
    """Warn of a take that is unlike its word's others, and of two words that are likely to be confused."""
    by_speaker = defaultdict(list)
    for take in _standing_alone([take for take in enrolment.takes if not take.learnt]):
        by_speaker[take.speaker].append(take)
    alike: dict[tuple[str, str], float] = {}
    for takes in by_speaker.values():
        near = neighbours(takes, enrolment.rate)
        _warn_of_odd_takes(takes, near)
        alike |= _alike_words(takes, near)
    pairs = sorted(alike, key=alike.__getitem__)
    for one, other in pairs[:MOST_PAIRS_NAMED]:
        advice = "change one or, if they are takes of one word, put them in one folder, as WORD/*.wav"
        warn("similar words", f"'{one}' and '{other}' sound alike and may be confused; {advice}")
    if len(pairs) > MOST_PAIRS_NAMED:
        warn("similar words", f"{len(pairs) - MOST_PAIRS_NAMED} more pairs of words sound alike")


def _standing_alone(takes: Sequence[Take]) -> list[Take]:
    """Not the words of fluent strings, which rightly differ with the words that they run into."""
    fluent = {
        (take.speaker, take.source)
        for take, following in pairwise(takes)
        if (take.speaker, take.source) == (following.speaker, following.source)
        and (take.end, following.start) == (len(take.samples), 0)
    }
    return [take for take in takes if (take.speaker, take.source) not in fluent]


def neighbours(takes: Sequence[Take], rate: int) -> Neighbours:
    features = np.array([_features(take.speech, rate) for take in takes])  # (take, frame, cepstrum)
    words = np.unique([take.word for take in takes], return_inverse=True)[1]
    flat = features.reshape(len(takes), -1)
    parts = []
    for rows in np.split(np.arange(len(takes)), range(BATCH, len(takes), BATCH)):
        rigid = np.square(flat).sum(axis=1) - 2 * flat[rows] @ flat.T  # squared distance, less a constant a row
        rigid[np.arange(len(rows)), rows] = np.inf
        same = words[rows, None] == words
        own, _ = _nearest(features, rows, np.where(same, rigid, np.inf))
        parts.append((own, *_nearest(features, rows, np.where(same, np.inf, rigid))))
    return Neighbours(*map(np.concatenate, zip(*parts, strict=True)))


def _warn_of_odd_takes(takes: Sequence[Take], near: Neighbours) -> None:
    misplaced = near.misplaced
    for index in np.flatnonzero(misplaced | (np.isfinite(near.own) & (near.own > UNLIKE * near.usual))).tolist():
        take = takes[index]
        likeness = f", and more like '{takes[near.rival[index]].word}'" if misplaced[index] else ""
        warn("unlike take", f"{take.source} is unlike the other takes of '{take.word}'{likeness}; listen to it")


def _alike_words(takes: Sequence[Take], near: Neighbours) -> dict[tuple[str, str], float]:
    """The distances of those pairs in which most takes of one word are as near the other as takes of one word are."""
    close = defaultdict(list)
    trusted = ~near.misplaced & ~near.misplaced[near.rival]
    for index in np.flatnonzero(trusted & (near.other < ALIKE * near.usual)).tolist():
        close[takes[index].word, takes[near.rival[index]].word].append(near.other[index])
    counts = Counter(take.word for take in takes)
    return {(min(pair), max(pair)): min(found) for pair, found in close.items() if 2 * len(found) > counts[pair[0]]}


def _features(speech: Floats, rate: int) -> Floats:
    """(frame, cepstrum), stretched or squeezed to FRAMES frames."""
    spectra = mel_spectra(np.pad(speech, (0, max(rate // 20 - len(speech), 0))), rate, BANDS)
    log_spectra = decibels(spectra / (spectra.max() + TINY) + FLOOR_SHARE)
    weights = lifter(CEPSTRA) / lifter(CEPSTRA).mean() / np.sqrt(BANDS)
    return (cepstra(log_spectra, CEPSTRA) * weights)[np.linspace(0, len(spectra) - 1, FRAMES).round().astype(int)]


def _nearest(features: Floats, rows: Ints, rigid: Floats) -> tuple[Floats, Ints]:
    """For each of `rows`, the least warped distance to a take, and that take. Infinity in `rigid` bars one."""
    candidates = np.argsort(rigid, axis=1, kind="stable")[:, :CANDIDATES]
    under = windows(FRAMES, np.array([FRAMES]), REACH)[:, 0]  # (frame, column)
    gaps = np.linalg.norm(features[rows, None, :, None] - features[candidates][:, :, under], axis=-1)
    scores = np.where(under >= 0, -gaps, -np.inf).reshape(-1, *under.shape).swapaxes(0, 1)
    distances = -warp(scores).scores.reshape(candidates.shape)
    distances[np.isinf(np.take_along_axis(rigid, candidates, axis=1))] = np.inf
    return distances.min(axis=1), candidates[np.arange(len(rows)), distances.argmin(axis=1)]
