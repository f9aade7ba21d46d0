"""Fit the projection of `hybrid`, its detectors of a voice and of how close it is, and its cohort.

Frames that hold the same sound are paired: across takes, voices, rooms and noises. With W the covariance of their
differences and T that of all frames, the projection is the leading generalised eigenvectors of (T, W).
"""

import argparse
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.linalg

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import decibels, frame_power
from dinword.encoder.checkpoint import find_checkpoint, read_checkpoint
from dinword.encoder.projection import FITTED_PATH, logistic, unit_length
from dinword.encoder.whisper import STRIDE
from dinword.matching.covering import cover
from local import recipes
from local.augmentation import RATE, Rng
from local.fit_views import PAUSE, Views, encode_views, talk_clips
from local.fitting import Clip, add_material_arguments, read_site, read_words

VIEWS = 3
DIMENSIONS = 192
SHRINKAGE = 0.3  # of W's diagonal, added to W
PAIRS = 80_000
OTHER_VOICE_SHARE, RECORDED_SHARE = 0.3, 0.7  # of the partners: by any speaker; as recorded, like a take
PRESENCE_DB = (-25, -10)  # against the clip's level: a frame is absent under the first, and present over the second
CLOSENESS_DB = (0, 12)  # of direct sound over echoes: at arm's length, and by headset
COHORT_SPEECH, COHORT_PAUSES = 430, 82


def fit(clips: Sequence[Clip], views: Views, rng: Rng) -> dict[str, Floats]:
    spoken, recorded = np.flatnonzero(views.clip != PAUSE), np.flatnonzero(views.view == 0)
    recorded = recorded[np.argsort(views.clip[recorded], kind="stable")]
    lengths = np.bincount(views.clip[recorded])
    firsts = np.cumsum(lengths) - lengths
    # For each spoken frame, the place in `recorded` of the frame that it was made from.
    origin = firsts[views.clip[spoken]] + np.minimum(views.place[spoken], lengths[views.clip[spoken]] - 1)

    picked = rng.integers(len(spoken), size=PAIRS // 2)
    rough = discriminants(_states(views, spoken[picked]), _states(views, recorded[origin[picked]]))[:, :64]
    vectors = _states(views, recorded) @ rough
    own_voice, any_voice = _sounds(clips, np.split(unit_length(vectors - vectors.mean(axis=0)), firsts[1:]), firsts)

    anchors, partners = rng.integers(len(spoken), size=PAIRS), []
    for sounds, some in zip((any_voice, own_voice), np.split(anchors, [int(OTHER_VOICE_SHARE * PAIRS)]), strict=True):
        takes = recorded[_alike(sounds, sounds[origin[some]], rng)]
        others = spoken[_alike(sounds[origin], sounds[origin[some]], rng)]
        partners.append(np.where(rng.random(len(some)) < RECORDED_SHARE, takes, others))
    states = _states(views, spoken[anchors])
    weight = discriminants(states, _states(views, np.concatenate(partners)))[:, :DIMENSIONS]
    weight /= (states @ weight).std(axis=0).mean()
    bias = -states.mean(axis=0) @ weight

    levels_db = np.concatenate([decibels(frame_power(clip.samples, RATE))[::STRIDE] for clip in clips])
    presence = np.zeros(len(views.clip), np.float32)
    presence[spoken] = np.interp(levels_db[origin], PRESENCE_DB, (0, 1))
    some = rng.integers(len(presence), size=PAIRS // 2)
    detectors = [_logistic_regression(_states(views, some), presence[some])]

    members = [rng.choice(spoken, COHORT_SPEECH), rng.choice(np.flatnonzero(views.clip == PAUSE), COHORT_PAUSES)]
    cohort = unit_length(_states(views, np.concatenate(members)) @ weight + bias)
    some = rng.choice(spoken[views.view[spoken] > 0], PAIRS // 2)
    closeness = np.interp(views.direct_db[some], CLOSENESS_DB, (0, 1)).astype(np.float32)
    detectors.append(_logistic_regression(_states(views, some), closeness))
    weight, bias = np.column_stack([weight, *(w[:-1] for w in detectors)]), np.append(bias, [w[-1] for w in detectors])
    return {"weight": weight.astype(np.float32), "bias": bias.astype(np.float32), "cohort": cohort.astype(np.float16)}


def discriminants(a: Floats, b: Floats) -> Floats:
    """(feature, direction), best first, from (pair, feature) frames that ought to be alike."""
    within = (a - b).T @ (a - b) / len(a)
    total = np.cov(np.concatenate([a[::2], b[::2]]).T)
    return scipy.linalg.eigh(total, within + SHRINKAGE * np.diag(np.diag(within)))[1][:, ::-1].astype(np.float32)


def _sounds(clips: Sequence[Clip], vectors: Sequence[Floats], firsts: Ints) -> tuple[Ints, Ints]:
    """Two labels for each recorded frame: which frame of a speaker's typical take it is, and which of everyone's."""

    def typical(numbers: Sequence[int]) -> int:
        return sorted(numbers, key=lambda number: len(vectors[number]))[len(numbers) // 2]

    def aligned(number: int, reference: int) -> Ints:
        [path] = cover([vectors[number] @ vectors[reference].T], 0.05)
        return np.pad(path.states, (path.start, len(vectors[number]) - path.stop), "edge")

    takes: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for number, clip in enumerate(clips):
        if clip.word:
            takes[clip.word][clip.speaker].append(number)
    own_voice, any_voice = np.tile(np.arange(sum(map(len, vectors))), (2, 1))
    for by_speaker in takes.values():
        everyones = typical([typical(numbers) for numbers in by_speaker.values()])
        for numbers in by_speaker.values():
            own = typical(numbers)
            upwards = aligned(own, everyones)
            for number in numbers:
                places, frames = aligned(number, own), slice(firsts[number], firsts[number] + len(vectors[number]))
                own_voice[frames], any_voice[frames] = firsts[own] + places, firsts[everyones] + upwards[places]
    return own_voice, any_voice


def _alike(labels: Ints, wanted: Ints, rng: Rng) -> Ints:
    """For each of `wanted`, a random place at which `labels` has it."""
    order = np.argsort(labels, kind="stable")
    ordered = labels[order]
    return order[rng.integers(np.searchsorted(ordered, wanted), np.searchsorted(ordered, wanted, "right"))]


def _logistic_regression(x: Floats, y: Floats) -> Floats:
    """The weights, and last the bias, by Newton's method."""
    x = np.column_stack([x, np.ones(len(x), np.float32)])
    weights, prior = np.zeros(x.shape[1], np.float32), 20 * np.eye(x.shape[1])
    for _ in range(6):
        p = logistic(x @ weights)
        weights -= np.linalg.solve(x.T * (p * (1 - p)) @ x + prior, x.T @ (p - y) + prior @ weights).astype(np.float32)
    return weights


def _states(views: Views, frames: Ints) -> Floats:
    return views.states[frames].astype(np.float32)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_material_arguments(parser)
    parser.add_argument("--encoder", metavar="DIR", help="a folder with Whisper-tiny's weights (default: the hub's)")
    parser.add_argument("-o", "--output", type=Path, default=FITTED_PATH)
    options = parser.parse_args(arguments)
    site, whisper = read_site(options), read_checkpoint(find_checkpoint(options.encoder))
    clips = read_words(options.words) + talk_clips(site)
    views = encode_views(clips, site, whisper, VIEWS, np.random.default_rng(options.seed))
    fitted: dict[str, Any] = fit(clips, views, np.random.default_rng(options.seed))
    np.savez(options.output, **fitted)


if __name__ == "__main__":
    recipes.run(main)
