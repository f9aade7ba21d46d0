"""Predictions and critics that are drawn at random."""

import numpy as np

from dinword.adaptive import critic, mismatch


def random_prediction(seed=0, candidates=3, frames=9, bands=32):
    """The first candidate is what was heard. Each is silent in the first frame, and candidate n in the last n."""
    rng = np.random.default_rng(seed)
    speech, noise = rng.lognormal(0, 1.5, (candidates, frames, bands)), rng.lognormal(-1, 0.3, (candidates, bands))
    for number, each in enumerate(speech):
        each[0] = each[frames - number :] = 0
    heard = np.log(speech[0] + noise[0]) + rng.normal(0, 0.5, (frames, bands))
    parts = heard, rng.random(frames), speech, noise, rng.uniform(0.1, 1, bands), rng.uniform(0, 4, (candidates, 3))
    moves = rng.normal(0, 0.2, (candidates, 2, bands))
    return mismatch.Prediction(*(part.astype(np.float32) for part in (*parts, moves)), noise_frames=20)


def random_critic():
    rng = np.random.default_rng(0)
    return critic.Critic(*(rng.normal(0, 0.3, layer.shape).astype(np.float32) for layer in critic.FITTED))


def appraised(prediction, by):
    return critic.appraise(prediction, mismatch.FITTED, by)
