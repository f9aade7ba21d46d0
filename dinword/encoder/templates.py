"""Enrolled words as sequences of the encoder's vectors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.dsp.frames import TINY, frame_power, hop_size
from dinword.encoder.features import mel_power
from dinword.encoder.projection import unit_length
from dinword.encoder.streaming import Encoder
from dinword.encoder.whisper import STRIDE
from dinword.matching import averaging
from dinword.matching.covering import cover
from dinword.matching.search import Chains

# A take is also heard in these rooms and noises. In dB: direct sound over echoes, SNR, the noise's fall an octave.
CONDITIONS = ((8, 8, 3), (2, 20, 3), (12, 3, 0))
RECORDED_SHARE = 0.45  # of the take as it was recorded, in the mean of all
DECAY_S = 0.8  # of the echoes, to -60 dB
NOISE_CORNER_HZ = 400
CONTEXT_FRAMES = 20  # mel frames on each side of a take
EDGE_COST = 0.8  # of missing a frame at either end in which the voice is present
WARP_COST = 0.05
ENROLLED_WORTH, LATEST_MATCHES = 2, 6  # in a template that is adapted: what it was counts as so many of these


class Match(NamedTuple):
    """A word as it was heard."""

    template: int
    vectors: Floats  # (template frame, dimension)


@dataclass(frozen=True, eq=False)
class Templates:
    """Templates laid end to end."""

    rows: Floats  # (state, dimension + 2) each vector, and then the pitch and the presence of the voice
    lengths: Ints  # (template,)
    words: Ints  # (template,) indices into the vocabulary

    @cached_property
    def directions(self) -> Floats:
        return _directions(self.rows)

    @cached_property
    def chains(self) -> Chains:
        return Chains.with_loose_ends(self.lengths, EDGE_COST * self.presence, WARP_COST)

    @cached_property
    def firmness(self) -> Floats:
        """(state,) the length of each vector: it is short where the sounds that were averaged disagree."""
        return np.linalg.norm(self.rows[:, :-2], axis=1)

    @property
    def presence(self) -> Floats:
        return self.rows[:, -1]

    @property
    def pitch(self) -> Floats:
        return self.rows[:, -2]

    def states_of(self, template: int) -> slice:
        first = int(self.chains.firsts[template])
        return slice(first, first + int(self.lengths[template]))

    def chosen(self, templates: Ints) -> "Templates":
        return gathered([self.rows[self.states_of(each)] for each in templates.tolist()], self.words[templates])

    def with_faster(self, speed: float) -> "Templates":
        """These, and a copy of each that is said at `speed`."""
        own = [self.rows[self.states_of(each)] for each in range(len(self.lengths))]
        faster = [rows[np.arange(0, len(rows), speed).astype(int)] for rows in own]
        return gathered(own + faster, np.tile(self.words, 2))

    def adapted(self, matches: Sequence[Match]) -> "Templates":
        """Each is drawn towards the latest of its own `matches`, and so to the voice, pace and room of the moment."""
        if not matches:
            return self
        rows = self.rows.copy()
        for template in {match.template for match in matches}:
            heard = [match.vectors for match in matches if match.template == template][-LATEST_MATCHES:]
            vectors = rows[self.states_of(template), :-2]
            vectors[:] = (ENROLLED_WORTH * vectors + sum(heard)) / (ENROLLED_WORTH + len(heard))
        return Templates(rows, self.lengths, self.words)

    def familiarity(self, matches: Sequence[Match], words: int) -> Floats:
        """(word,) from 0 to 1: how far `adapted` draws the templates of each of so many `words` to these."""
        counts = np.bincount(self.words[[match.template for match in matches]], minlength=words)
        return 1 - ENROLLED_WORTH / (ENROLLED_WORTH + np.minimum(counts, LATEST_MATCHES))


def gathered(templates: Sequence[Floats], words: Ints) -> Templates:
    return Templates(np.concatenate(templates), np.array([len(one) for one in templates]), words)


def template_of(samples: Floats, start: int, end: int, rate: int, encoder: Encoder) -> Floats:
    """The rows of the word in samples[start:end]: their mean as recorded and in each of CONDITIONS."""
    hop, rng = hop_size(rate), np.random.default_rng(0)
    context = CONTEXT_FRAMES * hop
    framed = np.pad(samples, context + 3 * hop)[start + 3 * hop : end + 2 * context + 6 * hop]
    word = slice(CONTEXT_FRAMES // STRIDE, (CONTEXT_FRAMES + max((end - start) // hop, STRIDE)) // STRIDE)
    power = frame_power(framed[context:-context], rate)
    level = np.sqrt(power[power >= power.max() / 1000].mean())
    versions = [framed, *(_degraded(framed / (level + TINY), rate, *condition, rng) for condition in CONDITIONS)]
    recorded, *others = (encoder.embed(mel_power(version, rate)).part(word) for version in versions)
    degraded = np.mean([each.vectors for each in others], axis=0)
    vectors = RECORDED_SHARE * recorded.vectors + (1 - RECORDED_SHARE) * degraded
    return np.column_stack([vectors, recorded.pitch, recorded.presence])


def condensed(takes: Sequence[Floats], most: int) -> list[Floats]:
    """At most `most` templates, and then the average of all."""
    return averaging.condensed(takes, most, _directions, _aligned_mean)


def _directions(rows: Floats) -> Floats:
    return unit_length(rows[:, :-2])


def _aligned_mean(takes: Sequence[Floats], reference: Floats) -> Floats:
    paths = cover([_directions(reference) @ _directions(take).T for take in takes], WARP_COST)
    return np.mean([take[path.states] for take, path in zip(takes, paths, strict=True)], axis=0)


def _degraded(
    samples: Floats, rate: int, direct_db: float, snr_db: float, fall_db: float, rng: np.random.Generator
) -> Floats:
    """Speech of unit power, in a made-up room with a made-up noise."""
    size = 1 << (len(samples) + rate // 2).bit_length()
    echoes = rng.standard_normal(rate // 2) * 10 ** (-3 * np.arange(rate // 2) / rate / DECAY_S)
    response = 1 + np.fft.rfft(echoes / np.linalg.norm(echoes), size) * 10 ** (-direct_db / 20)
    colour = np.maximum(np.fft.rfftfreq(size, 1 / rate), NOISE_CORNER_HZ) ** (-fall_db / 6)
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(size)) * colour)
    sound = np.fft.irfft(np.fft.rfft(samples, size) * response) + noise / noise.std() * 10 ** (-snr_db / 20)
    return sound[: len(samples)].astype(np.float32)
