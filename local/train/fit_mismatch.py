"""Fit the constants of `adaptive`'s careful cost, so that the right word is as probable as it can be.

The fit is drawn towards the round numbers of START, which keeps it from following the accidents of a few speakers.
"""

import argparse
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.special import log_softmax

from dinword.adaptive import mismatch
from dinword.adaptive.mismatch import Constants, scores_of
from dinword.store.fitted import write_fitted
from local import recipes
from local.train.fitting import add_material_arguments, material_of
from local.train.hearings import Hearing, hearings

START = Constants(0.005, 0.5, 0.5, 1, 2, 7, 0.5, 0.2, 1.5, 1, 30, 0.5, 20, 1, 2, 0.7, 0.7, 1, 0.3)
PRECISION = 30.0  # of the prior on each constant's logarithm
SETTLED_NATS = 10  # a trial that is won or lost by more says nothing of the constants
ROUNDS, NUDGE = 3, 0.02
HEARINGS_A_CLIP = 0.8


def fit(trials: Sequence[Hearing]) -> Constants:
    """By Gauss-Newton steps on the constants' logarithms."""
    logs = start = np.log(START)
    for _ in range(ROUNDS):
        gradient, curvature = PRECISION * (logs - start), PRECISION * np.eye(len(logs))
        tried = [Constants(*np.exp(logs + nudge).tolist()) for nudge in NUDGE * np.eye(len(logs) + 1, len(logs), -1)]
        loss = 0.0
        for prediction, right in trials:
            scores = np.array([scores_of(prediction, constants) for constants in tried])  # (try, candidate)
            gradients, log_shares = (scores[1:] - scores[0]) / NUDGE, log_softmax(scores[0])
            gradients -= (gradients @ np.exp(log_shares))[:, None]
            gradient -= gradients[:, right]
            curvature += gradients * np.exp(log_shares) @ gradients.T
            loss -= log_shares[right]
        print(f"{len(trials)} close trials lose {loss:.1f} nats")
        logs = logs - np.linalg.solve(curvature, gradient)
    return Constants(*(float(f"{value:.3g}") for value in np.exp(logs)))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_material_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, default=Path(mismatch.__file__).with_suffix(".json"))
    options = parser.parse_args(arguments)
    material = material_of(options, "training")
    words = material.of_kind("words")
    heard = islice(hearings(words, material, np.random.default_rng(options.seed)), round(HEARINGS_A_CLIP * len(words)))
    write_fitted(options.output, fit([each for each in heard if abs(each.lead(START)) < SETTLED_NATS])._asdict())


if __name__ == "__main__":
    recipes.run(main)
