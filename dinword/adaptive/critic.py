"""A network of 2,400 weights that corrects the careful cost, where real speech and noise are not as it assumes.

It sees one cell at a time: how it is missed, and how loud its speech and noise are. So it can learn no word, only which
misses tell of another word, and which of another take, a room or a machine.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dinword.adaptive.mismatch import BLUR_BANDS, Cells, Constants, Prediction, cells_of, charges, distances
from dinword.adaptive.spectra import blur
from dinword.core.arrays import Floats
from dinword.dsp.frames import TINY, slopes, smoothed
from dinword.store.fitted import fitted_path
from dinword.store.replacing import replacing

FITTED_PATH = fitted_path(Path(__file__).with_suffix(".npz"))  # by local.train.fit_critic

INPUTS = 18
PRIOR_FRAMES = 3  # a band's lasting error is drawn towards 0 by so many
STRETCH_REACH_FRAMES = 2
USUAL_COST, USUAL_LOG_FRAMES, USUAL_NOISE_FRAMES = 4, 2.5, 15


class Critic(NamedTuple):
    """Its layers. Each is (output, input + 1), with the bias last."""

    first: Floats
    second: Floats
    corrections: Floats  # of a cell: an offset to its error, and how far that counts
    frame: Floats  # from the mean of a frame's cells, and its two costs
    cost: Floats  # of a frame: from that layer, and the same two
    warps: Floats  # their cost
    verdict: Floats


class Appraisal(NamedTuple):
    scores: Floats  # (candidate,) in nats, of which high is good
    verdicts: Floats  # (candidate,) the log odds that each is the word, whatever its rivals


def appraise(prediction: Prediction, k: Constants, critic: Critic) -> Appraisal:
    """Of a coarse prediction."""
    cells = cells_of(prediction, k)
    inputs = inputs_of(prediction, cells)
    hidden = _rectified(critic.second, _rectified(critic.first, inputs.reshape(INPUTS, -1)))
    offsets, gates = _applied(critic.corrections, hidden).reshape(2, *cells.error.shape)
    corrected = (cells.error - offsets) * (1 + np.tanh(gates / 2))
    costs = np.stack([distances(corrected, k).ravel(), charges(cells, k).ravel()]) / USUAL_COST
    bands = cells.error.shape[-1]
    means = (hidden.reshape(-1, bands) @ np.full(bands, 1 / bands, np.float32)).reshape(len(hidden), -1)
    frames = _rectified(critic.frame, np.vstack([means, costs]))

    spoken = prediction.speech.any(axis=-1)  # (candidate, frame)
    total = _applied(critic.cost, np.vstack([frames, costs])).reshape(spoken.shape).sum(axis=1)
    within, count = frames.reshape(-1, *spoken.shape) * spoken, np.maximum(spoken.sum(axis=1), 1)
    worst = smoothed(within.T, STRETCH_REACH_FRAMES).max(axis=0).T
    word = np.vstack([within.sum(axis=-1) / count, worst, prediction.warps.T / count, np.log(count) - USUAL_LOG_FRAMES])
    return Appraisal(-total - _applied(critic.warps, prediction.warps.T)[0], _applied(critic.verdict, word)[0])


def inputs_of(prediction: Prediction, cells: Cells) -> Floats:
    """(input, candidate, frame, band), each scaled to a range of a few units. None depends on the level."""
    bands, noise = prediction.heard.shape[1], np.log(prediction.noise)[:, None]
    excess, above_noise = prediction.heard - cells.steady, (prediction.heard - noise) / 2
    spread, share = blur(bands, BLUR_BANDS), cells.speech * np.exp(-cells.steady)
    lasting = (share * excess).sum(axis=1, keepdims=True) / (share.sum(axis=1, keepdims=True) + PRIOR_FRAMES)
    depth = np.log(cells.speech / (cells.speech.max(axis=(1, 2), keepdims=True) + TINY) + 1e-4)
    inputs = np.empty((INPUTS, *excess.shape), np.float32)
    of_the_miss = 2 * cells.error, excess, excess @ spread, np.abs(slopes(excess, 1)), 2 * lasting
    of_the_speech = 2 * share - 1, (cells.steady - noise) / 2, depth / 3 + 2, *map(np.abs, cells.slopes)
    of_the_sound = above_noise, above_noise @ spread, 2 * prediction.vowel[:, None] - 1
    of_the_band = 2 * np.sqrt(prediction.noise_variance) - 1, np.arange(bands) / 20 - 1
    guessed = 2 / (1 + prediction.noise_frames / USUAL_NOISE_FRAMES) - 1
    of_the_fit = *(2 * prediction.moves.swapaxes(0, 1)[:, :, None]), guessed
    every = *of_the_miss, *of_the_speech, *of_the_sound, *of_the_band, *of_the_fit
    for row, values in zip(inputs, every, strict=True):
        row[:] = values
    return inputs


def read_critic(path: Path) -> Critic:
    with np.load(path) as file:
        return Critic(*(file[name] for name in Critic._fields))


def write_critic(path: Path, critic: Critic, material: str) -> None:
    """With the fingerprint of the `material`."""
    layers: dict[str, Any] = critic._asdict()
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, material=material, **layers)


def _applied(layer: Floats, x: Floats) -> Floats:
    """To (input, place) values."""
    y = layer[:, :-1] @ x
    y += layer[:, -1:]
    return y


def _rectified(layer: Floats, x: Floats) -> Floats:
    y = _applied(layer, x)
    return np.maximum(y, np.zeros_like(y[0]), out=y)  # four times as fast as against one 0


FITTED = read_critic(FITTED_PATH)
