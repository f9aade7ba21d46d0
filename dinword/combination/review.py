"""The second pass: each candidate for one word, fitted to the recording, aligned again and judged with care."""

from dataclasses import dataclass

import numpy as np

from dinword.arrays import Floats, Ints
from dinword.combination.costs import frame_costs
from dinword.combination.fitting import Fit, fit
from dinword.combination.mismatch import mismatch
from dinword.combination.noise import Noise
from dinword.combination.proposals import Candidate
from dinword.combination.templates import Templates
from dinword.matching.search import Path, search

SLACK_FRAMES = 8
STAY_CHARGE, SKIP_CHARGE, EDGE_CHARGE = 0.9, 0.7, 0.9
SHAPE_CHARGES = (0.2, 8.0, 6.0, 20.0)
COST_SCALE = 0.22
STEPS1, STEPS2 = 2, 2


@dataclass(frozen=True, eq=False)
class Review:
    """The candidates for one word, over the frames from `start` that any of them may reach."""

    start: int
    heard: Floats  # (frame, band) log power
    templates: Templates  # one for each candidate
    paths: list[Path]
    speech: Floats  # (candidate, frame, band) predicted power
    fit: Fit
    noise: Noise
    frame_costs: Floats  # (frame, state)
    mismatch: Floats  # (candidate, frame)
    costs: Floats  # (candidate,) in nats


def review(heard: Floats, noise: Noise, templates: Templates, candidates: list[Candidate]) -> Review:
    start = max(min(c.path.start for c in candidates) - SLACK_FRAMES, 0)
    heard = heard[start : max(c.path.stop for c in candidates) + SLACK_FRAMES]
    logs, gains = np.log(heard), np.array([c.gain for c in candidates], np.float32)[:, None]
    rough = templates.laid_along([c.path._replace(start=c.path.start - start) for c in candidates], len(heard))
    channel = gains * fit(logs, rough * gains[:, None], noise, STEPS1).channel
    chosen = templates.chosen(np.array([c.path.chain for c in candidates]))
    costs = frame_costs(heard, chosen.spectra * channel[chosen.chains.chain_of], noise.classes, chosen.neighbours(2), 2)
    trellis = search(costs, chosen.chains, loop=False)
    paths = [trellis.best_path(chain) for chain in range(len(candidates))]
    speech = chosen.laid_along(paths, len(heard)) * gains[:, None]
    fitted = fit(logs, speech, noise, STEPS2)
    speech *= fitted.channel[:, None]
    missed = mismatch(logs, speech, fitted.noise, noise.variance)
    totals = (
        missed.sum(axis=1)
        + np.square(fitted.shape) @ SHAPE_CHARGES
        + warps(chosen, paths) @ (STAY_CHARGE, SKIP_CHARGE, EDGE_CHARGE)
    )
    return Review(start, logs, chosen, paths, speech, fitted, noise, costs, missed, COST_SCALE * totals)


def warps(templates: Templates, paths: list[Path]) -> Floats:
    chains, rows = templates.chains, []
    for first, path in zip(templates.firsts, paths, strict=True):
        steps = np.bincount(path.states[1:] - path.states[:-1], minlength=3)
        rows.append((steps[0], steps[2], chains.entry[first + path.states[0]] + chains.exit[first + path.states[-1]]))
    return np.array(rows)
