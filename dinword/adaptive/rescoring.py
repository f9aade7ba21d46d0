"""The second pass: each candidate for one word is fitted to the recording, aligned again and judged with care."""

from dataclasses import dataclass

import numpy as np

from dinword.adaptive.adaptation import Fit, fit
from dinword.adaptive.costs import frame_costs
from dinword.adaptive.first_pass import Candidate
from dinword.adaptive.mismatch import mismatch
from dinword.adaptive.noise import Noise
from dinword.adaptive.observation import Observation
from dinword.adaptive.templates import Templates
from dinword.adaptive.voicing import voicing_costs
from dinword.core.arrays import Floats
from dinword.matching.search import Chains, Path, search

SLACK_FRAMES = 8  # how far a word's ends may move from where the first pass put them
WARP_CHARGES = (0.7, 0.75, 0.95)  # for a stay, a skip, and each unit of the cost of missed ends
VOICING_CHARGE = 0.6
NATS_PER_COST = 0.34  # far under 1, since neighbouring frames say much the same


@dataclass(frozen=True, eq=False)
class Rescoring:
    """The candidates for one word, over the frames that any of them may reach."""

    start: int  # the first of those frames
    heard: Floats  # (frame, band) log power
    templates: Templates  # one for each candidate
    frame_costs: Floats  # (frame, state)
    paths: list[Path]
    warps: Floats  # (candidate, 3) as WARP_CHARGES
    fit: Fit
    speech: Floats  # (candidate, frame, band) predicted power
    advantages: Floats  # (candidate, frame) how much lower its mismatch is than that of noise alone
    scores: Floats  # (candidate,) in nats, of which high is good


def rescore(observation: Observation, noise: Noise, templates: Templates, candidates: list[Candidate]) -> Rescoring:
    start = max(min(one.path.start for one in candidates) - SLACK_FRAMES, 0)
    observation = observation.part(start, max(one.path.stop for one in candidates) + SLACK_FRAMES)
    heard, chosen = np.log(observation.heard), templates.chosen(np.array([one.path.chain for one in candidates]))

    # Adapt each template along the first pass's path, and align it again at the full frame rate.
    paths = [one.path._replace(chain=n, start=one.path.start - start) for n, one in enumerate(candidates)]
    channels = np.array([one.gain for one in candidates], np.float32)[:, None] * observation.passband
    channels *= fit(heard, chosen.laid_along(paths, len(heard)) * channels[:, None], noise).channel
    adapted = chosen.spectra * channels[chosen.chains.chain_of]
    costs = frame_costs(observation.heard, adapted, noise.classes, chosen.neighbours(2), 2)
    timing = np.zeros_like(costs) if observation.voicing is None else voicing_costs(observation.voicing, chosen.voicing)
    trellis = search(costs + timing, chosen.chains, loop=False)
    paths = [trellis.best_path(chain) for chain in range(len(candidates))]

    # Adapt it once more along the new path, and judge it there.
    speech = chosen.laid_along(paths, len(heard)) * channels[:, None]
    fitted = fit(heard, speech, noise)
    speech *= fitted.channel[:, None]
    advantages = _advantages(heard, speech, fitted.noise, noise.variance)
    warps = np.array([_warps(chosen.chains, path) for path in paths])
    mistimed = np.array([_summed_along(timing, chosen.chains, path) for path in paths])
    scores = NATS_PER_COST * (advantages.sum(axis=1) - warps @ WARP_CHARGES - VOICING_CHARGE * mistimed)
    return Rescoring(start, heard, chosen, costs, paths, warps, fitted, speech, advantages, scores)


def _advantages(heard: Floats, speech: Floats, noise: Floats, noise_variance: Floats) -> Floats:
    """(candidate, frame). Noise alone is judged as one more candidate, which says nothing."""
    speech, noise = np.concatenate([speech, 0 * speech[:1]]), np.concatenate([noise, noise[:1]])
    missed = mismatch(heard, speech, noise, noise_variance)
    return missed[-1] - missed[:-1]


def _summed_along(costs: Floats, chains: Chains, path: Path) -> float:
    return costs[np.arange(path.start, path.stop), chains.firsts[path.chain] + path.states].sum()


def _warps(chains: Chains, path: Path) -> tuple[float, float, float]:
    stays, _, skips = np.bincount(path.states[1:] - path.states[:-1], minlength=3)
    first = chains.firsts[path.chain]
    return stays, skips, chains.entry[first + path.states[0]] + chains.exit[first + path.states[-1]]
