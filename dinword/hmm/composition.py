"""Parallel model combination, under the equation numbers of Betkowska, Shinoda and Furui's "Comparative Study on
Robust Speech Recognition against Nonstationary Noise in the Home Environment"."""

import numpy as np

from dinword.core.arrays import Floats
from dinword.hmm.graph import JUNCTION, Graph
from dinword.hmm.mixtures import UNUSED, Mixtures


def static_mean(speech: Floats, noise: Floats, gain: float) -> Floats:
    """Equation 3, in the log-spectral domain."""
    return np.logaddexp(speech, noise + float(np.log(gain)))


def delta_mean(speech: Floats, speech_delta: Floats, noise: Floats, noise_delta: Floats, gain: float) -> Floats:
    """Equation 4: the step from the combined statics to those of one frame later."""
    return static_mean(speech + speech_delta, noise + noise_delta, gain) - static_mean(speech, noise, gain)


def product(speech: Graph, noise: Graph, speech_states: int) -> Graph:
    """Equation 5: an arc for each pair of arcs, with the product of their probabilities.

    Node (i, j) emits as state j × `speech_states` + i. While the speech enters a junction no time passes, so the noise
    stays where it is. The noise has no junctions of its own.
    """
    instant, nodes = speech.states[speech.targets] == JUNCTION, np.arange(noise.size)

    def paired(ours: np.ndarray, theirs: np.ndarray, held: np.ndarray) -> np.ndarray:
        return np.append(np.add.outer(ours[~instant], theirs), np.add.outer(ours[instant], held))

    states = np.add.outer(speech.states, noise.states * speech_states)
    states[speech.junctions] = JUNCTION
    return Graph(
        states.ravel(),
        np.repeat(speech.words, noise.size),
        initial=np.add.outer(speech.initial, noise.initial).ravel(),
        final=np.add.outer(speech.final, noise.final).ravel(),
        sources=paired(speech.sources * noise.size, noise.sources, nodes),
        targets=paired(speech.targets * noise.size, noise.targets, nodes),
        weights=paired(speech.weights, noise.weights, np.zeros(noise.size)),
    )


def matched_gain(snr_db: float, speech_power: float, noise_power: float) -> float:
    """Equation 6. The powers are by equation 7, which is `hmm.mfcc.signal_power`."""
    return float(10 ** (-snr_db / 10) * speech_power / noise_power)


def combine(speech: Mixtures, noise: Mixtures, gain: float, basis: Floats) -> Mixtures:
    """A state for each pair of states, numbered as in `product`, with a Gaussian for each pair of their Gaussians.

    The features are cepstra and their deltas, by the (band, cepstrum) `basis`. The paper combines only the means. Each
    variance here lies between the two sources', by the share of the spectrum that each one has.
    """
    ours, theirs = np.s_[None, :, None, :], np.s_[:, None, :, None]  # (noise state, state, noise Gaussian, Gaussian)
    speech_static, speech_delta = (part @ basis.T for part in np.split(speech.means[ours], 2, axis=-1))
    noise_static, noise_delta = (part @ basis.T for part in np.split(noise.means[theirs], 2, axis=-1))
    static = static_mean(speech_static, noise_static, gain)
    delta = delta_mean(speech_static, speech_delta, noise_static, noise_delta, gain)
    share = np.exp(speech_static - static).mean(axis=-1, keepdims=True)
    shape = (len(noise.weights) * len(speech.weights), -1, speech.means.shape[-1])
    return Mixtures(
        np.maximum(speech.weights[ours] * noise.weights[theirs], UNUSED).reshape(shape[:2]),
        np.concatenate([static @ basis, delta @ basis], axis=-1).reshape(shape),
        (share * speech.variances[ours] + (1 - share) * noise.variances[theirs]).reshape(shape),
    )
