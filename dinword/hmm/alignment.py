"""Cutting fluent strings into words, with no model but the one that the strings themselves train."""

from collections.abc import Sequence

import numpy as np

from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.dsp.frames import FRAME_S, HOP_S
from dinword.hmm import mfcc
from dinword.hmm.topology import Span
from dinword.hmm.training import Example, MixtureSettings, train_mixtures, transcript_trials, word_sizes
from dinword.hmm.trellis import viterbi

# Few Gaussians: a richer model learns its own first guess by heart, and then never moves a boundary.
ALIGNER = MixtureSettings(states=10, gaussians=2, frames_per_gaussian=40, variance_floor=0.05, iterations=5)
LARGEST_TRELLIS = 20_000_000  # frames × states: some 90 s of fluent speech


def word_spans(
    strings: Sequence[Floats], transcripts: Sequence[Sequence[str]], rate: int
) -> list[list[tuple[int, int]]]:
    """Each word's start and end in samples, in order and without overlap. Pauses belong to no word."""
    index = {word: n for n, word in enumerate(sorted({word for words in transcripts for word in words}))}
    if not index:
        return [[] for _ in strings]
    examples = [
        _example(samples, tuple(index[word] for word in words), rate)
        for samples, words in zip(strings, transcripts, strict=True)
    ]
    model = train_mixtures(examples, word_sizes(examples, len(index), ALIGNER.states), ALIGNER)
    spans = []
    for samples, example in zip(strings, examples, strict=True):
        [(frames, states, trial)] = transcript_trials(model.topology, model.emissions, [example])
        [search] = viterbi([trial])
        found = model.topology.spans(states[search.path()])
        spans.append(_in_samples(found, len(frames), len(samples), rate))
    return spans


def _example(samples: Floats, words: tuple[int, ...], rate: int) -> Example:
    duration_s = len(samples) / rate
    if duration_s / HOP_S * len(words) * (ALIGNER.states + 1) > LARGEST_TRELLIS:
        raise DinwordError(
            f"{len(words)} words in {duration_s:.0f} s are too long a string to align: "
            "pause after each word, or cut it into strings of under a minute"
        )
    spectra = mfcc.levelled(mfcc.spectra_of(samples, rate))
    statics, loud = mfcc.mfccs(spectra, rate), mfcc.loud_frames(spectra.sum(axis=1))
    return Example(mfcc.with_deltas(statics, 1), loud, words)


def _in_samples(spans: Sequence[Span], frames: int, length: int, rate: int) -> list[tuple[int, int]]:
    """A boundary falls midway between two frames' centres, however much the frames were slowed."""
    overhang = min((FRAME_S - HOP_S) / 2 * rate, length / 4)
    inner = np.linspace(overhang, length - overhang, frames + 1)
    edges = np.concatenate([[0], inner[1:-1], [length]]).astype(int).tolist()
    return [(edges[span.start], edges[span.stop]) for span in spans]
