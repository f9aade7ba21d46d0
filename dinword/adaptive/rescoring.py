"""The second pass: each candidate for one word is fitted to the recording, aligned again and judged with care."""

from dataclasses import dataclass

import numpy as np

from dinword.adaptive import critic
from dinword.adaptive.adaptation import fit
from dinword.adaptive.costs import frame_costs
from dinword.adaptive.first_pass import Candidate
from dinword.adaptive.mismatch import FITTED, Prediction
from dinword.adaptive.noise import Noise
from dinword.adaptive.observation import Observation
from dinword.adaptive.templates import Templates
from dinword.adaptive.voicing import voicing_costs
from dinword.core.arrays import Floats
from dinword.matching.search import Chains, Path, search

SLACK_FRAMES = 8  # how far a word's ends may move from where the first pass put them
VOICING_NATS = 0.2  # for each unit of the cost of a voice at the wrong time


@dataclass(frozen=True, eq=False)
class Rescoring:
    """The candidates for one word, over the frames that any of them may reach."""

    start: int  # the first of those frames
    templates: Templates  # one for each candidate
    frame_costs: Floats  # (frame, state)
    paths: list[Path]
    prediction: Prediction
    scores: Floats  # (candidate,) in nats, of which high is good
    verdicts: Floats  # (candidate,) the critic's log odds that it is the word


def rescore(observation: Observation, noise: Noise, templates: Templates, candidates: list[Candidate]) -> Rescoring:
    start = max(min(one.path.start for one in candidates) - SLACK_FRAMES, 0)
    observation = observation.part(start, max(one.path.stop for one in candidates) + SLACK_FRAMES)
    heard, chosen = np.log(observation.heard), templates.chosen(np.array([one.path.chain for one in candidates]))

    # Adapt each template along the first pass's path, and align it again at the full frame rate.
    paths = [one.path._replace(chain=n, start=one.path.start - start) for n, one in enumerate(candidates)]
    channels = np.array([one.gain for one in candidates], np.float32)[:, None] * observation.passband
    rough = fit(heard, chosen.laid_along(paths, len(heard)) * channels[:, None], noise).channel
    channels *= rough
    adapted = chosen.spectra * channels[chosen.chains.chain_of]
    costs = frame_costs(observation.heard, adapted, noise.classes, chosen.neighbours(2), 2, observation.vowel)
    timing = np.zeros_like(costs) if observation.voicing is None else voicing_costs(observation.voicing, chosen.voicing)
    trellis = search(costs + timing, chosen.chains, loop=False)
    paths = [trellis.best_path(chain) for chain in range(len(candidates))]

    # Adapt it once more along the new path, and judge it there.
    speech = chosen.laid_along(paths, len(heard)) * channels[:, None]
    fitted = fit(heard, speech, noise)
    speech *= fitted.channel[:, None]
    warps = np.array([_warps(chosen.chains, path) for path in paths])
    colours = np.log(rough * fitted.channel)
    moves = np.stack([colours - colours.mean(axis=1, keepdims=True), np.log(fitted.noise) - noise.mean], axis=1)
    prediction = Prediction(heard, observation.vowel, speech, fitted.noise, noise.variance, warps, moves, noise.frames)
    scores, verdicts = critic.appraise(prediction.coarse(), FITTED, critic.FITTED)
    scores -= VOICING_NATS * np.array([_summed_along(timing, chosen.chains, path) for path in paths])
    return Rescoring(start, chosen, costs, paths, prediction, scores, verdicts)


def _summed_along(costs: Floats, chains: Chains, path: Path) -> float:
    return costs[np.arange(path.start, path.stop), chains.firsts[path.chain] + path.states].sum()


def _warps(chains: Chains, path: Path) -> tuple[float, float, float]:
    stays, _, skips = np.bincount(path.states[1:] - path.states[:-1], minlength=3)
    first = chains.firsts[path.chain]
    return stays, skips, chains.entry[first + path.states[0]] + chains.exit[first + path.states[-1]]
