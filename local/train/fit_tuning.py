"""Teach the encoder to hear, in a stream of words at work, what a teacher heard in each word as it was recorded.

Each frame's vector is to be as like or unlike each of its negatives as the teacher's is. A squared error would do less
well: it blurs the sounds that are hard to hear towards their mean. Each word is also an episode of few-shot learning:
it is to be nearer to another take of it than to the same speaker's other words.
"""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from dinword.core.arrays import Floats, Ints
from dinword.encoder.features import levelled
from dinword.encoder.projection import PITCH_RANGE_HZ
from dinword.encoder.whisper import Whisper
from dinword.matching.averaging import stretched
from dinword.store.replacing import replacing
from local.simulate.augmentation import Rng, pick
from local.train.network import Network
from local.train.tapes import LONGEST_FRAMES, PAUSE, Tape, Tapes
from local.train.teacher import Targets

BATCH_FRAMES = 4 * LONGEST_FRAMES
DIVISORS = 1, 1, 1, 1, 1, 1, 2, 4  # a step's tapes are shorter than the longest by one of these
RATES = {"down": 4e-4, "up": 7e-4, "distances": 5e-3, "vectors": 8e-5, "detectors": 7e-4, "bias": 2e-4}  # Adam's
WARM_UP = 0.02  # of all steps
CHECKPOINT_STEPS = 250

SOFTNESS = 0.07  # the difference in a frame's cosine that is worth a nat
NEGATIVES, OWN_NEGATIVES = 640, 384  # in a batch, beside its own frames: anyone's, and its speakers'
PAUSE_WEIGHT, FAINT_WEIGHT = 0.15, 0.4  # of a frame's direction, against a loud one's
CLOSENESS_DB = (0, 12)  # of direct sound over echoes: at arm's length, and by headset

WAYS, WORD_FRAMES = 12, 16  # an episode's candidates; and the frames to which each is stretched
WORD_SOFTNESS, WORD_WEIGHT = 0.05, 6.0  # the second against a frame
DISPLACEMENT_COST = 2.0  # in cosine, for the square of the share of a word by which matched frames lie apart
MOMENTUM = 0.6  # of a take's remembered vectors, each time that it is heard


class Episode(NamedTuple):
    frames: Ints  # (WORD_FRAMES,) in the batch
    token: int
    candidates: list[int]  # tokens, of which the first is the right one


class Episodes:
    """A take stands as the running mean of the vectors that the network gave for it, much as a template does."""

    def __init__(self, targets: Targets) -> None:
        self._tokens, self._token_of = targets.tokens, np.full(len(targets.directions) + 1, -1)  # the last is PAUSE's
        self._takes: dict[str, dict[str, list[int]]] = defaultdict(dict)
        for number, token in enumerate(self._tokens):
            self._token_of[token.frames] = number
            self._takes[token.speaker].setdefault(token.word, []).append(number)
        self._stretched = np.array([stretched(token.frames, WORD_FRAMES) for token in self._tokens])
        self.memory = torch.tensor(targets.directions[self._stretched])  # (token, frame, dimension)

    def within(self, tape: Tape, offset: int, rng: Rng) -> list[Episode]:
        """One for each word that is on the tape whole."""
        tokens, episodes = self._token_of[tape.origin], []
        edges = np.flatnonzero((np.diff(tokens) != 0) | (np.diff(tape.origin) < 0)) + 1
        for frames in np.split(np.arange(len(tokens)), edges):
            number, origin = int(tokens[frames[0]]), tape.origin[frames]
            if number < 0 or np.ptp(origin) < 0.8 * np.ptp(self._stretched[number]):
                continue
            takes, word = self._takes[tape.speaker], self._tokens[number].word
            if rivals := [other for other in takes if other != word]:
                right = pick([take for take in takes[word] if take != number] or [number], rng)
                wrong = [pick(takes[other], rng) for other in np.resize(rng.permutation(rivals), WAYS - 1)]
                places = np.searchsorted(origin, self._stretched[number]).clip(max=len(frames) - 1)
                episodes.append(Episode(offset + frames[places], number, [right, *wrong]))
        return episodes

    def loss(self, directions: Tensor, episodes: Sequence[Episode]) -> Tensor:
        """Of the batch's (frame, dimension) `directions`, which are then remembered."""
        if not episodes:
            return torch.zeros(())
        frames, tokens, candidates = (torch.tensor(np.array(each)) for each in zip(*episodes, strict=True))
        heard, place = directions[frames], torch.linspace(0, 1, WORD_FRAMES)
        cosines = torch.einsum("efd,ewsd->ewfs", heard, functional.normalize(self.memory[candidates], dim=-1))
        similarities = (cosines - DISPLACEMENT_COST * (place - place[:, None]) ** 2).amax(dim=-1).mean(dim=-1)
        self.memory[tokens] = torch.lerp(heard.detach(), self.memory[tokens], MOMENTUM)
        return -(similarities / WORD_SOFTNESS).log_softmax(dim=1)[:, 0].sum()


def trained(whisper: Whisper, tapes: Tapes, targets: Targets, steps: int, seed: int, checkpoint: Path) -> Network:
    """By Adam, with a rate that rises briefly and then falls to nothing. It goes on from any `checkpoint`."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    quick = torch.cpu._is_avx512_bf16_supported()
    network, episodes = (
        Network(whisper, targets.projection, torch.bfloat16 if quick else torch.float32),
        Episodes(targets),
    )
    rng = np.random.default_rng([seed, 2])
    network.imitate_positions(inputs_of([tapes.drawn(LONGEST_FRAMES, rng) for _ in range(min(steps, 16))]))
    groups: list[dict[str, Any]] = [{"params": [], "name": name} for name in RATES]
    for name, parameter in network.named_parameters():
        next(group for group in groups if group["name"] in name.split("."))["params"].append(parameter)
    optimiser, done, losses = torch.optim.Adam(groups, betas=(0.9, 0.99), fused=True), 0, []
    if checkpoint.exists():
        done, parameters, moments, episodes.memory = torch.load(checkpoint)
        network.load_state_dict(parameters)
        optimiser.load_state_dict(moments)
    for step in range(done + 1, steps + 1):
        rng = np.random.default_rng([seed, 3, step])
        for group in optimiser.param_groups:
            group["lr"] = RATES[group["name"]] * min(step / steps / WARM_UP, 1 - (step - 1) / steps)
        frames = LONGEST_FRAMES // pick(DIVISORS, rng)
        parts = losses_of(
            network, [tapes.drawn(frames, rng) for _ in range(BATCH_FRAMES // frames)], targets, episodes, rng
        )
        optimiser.zero_grad()
        parts.sum().backward()
        optimiser.step()
        losses.append(parts.detach().numpy())
        if step % CHECKPOINT_STEPS == 0 or step == steps:
            means = np.mean(losses[-CHECKPOINT_STEPS:], axis=0)
            print(
                "step {} of {}: frames {:.3f}, detectors {:.3f}, words {:.4f}".format(step, steps, *means), flush=True
            )
            with replacing(checkpoint) as partial:
                torch.save((step, network.state_dict(), optimiser.state_dict(), episodes.memory), partial)
    return network


def inputs_of(batch: Sequence[Tape]) -> Tensor:
    return torch.tensor(np.array([levelled(tape.power) for tape in batch], np.float32))


def losses_of(network: Network, batch: Sequence[Tape], targets: Targets, episodes: Episodes, rng: Rng) -> Tensor:
    """Those of the directions, the detectors and the words, in nats a frame.

    They leave out the targets' own entropy, which no training lowers: a network that matches its teacher has 0.
    """
    vectors, logits = (each.flatten(0, 1) for each in network(inputs_of(batch)))
    directions, origin = functional.normalize(vectors, dim=1), np.concatenate([tape.origin for tape in batch])
    own = [rng.choice(targets.speakers[tape.speaker], OWN_NEGATIVES // len(batch)) for tape in batch]
    chosen = np.concatenate([origin[origin != PAUSE], *own, rng.integers(len(targets.directions), size=NEGATIVES)])
    negatives = torch.tensor(targets.directions[chosen].T / SOFTNESS)
    wanted = torch.tensor(targets.directions[origin] * (origin != PAUSE)[:, None])  # a pause is like nothing
    detections, weights = (
        torch.tensor(np.concatenate(each, dtype=np.float32))
        for each in zip(*(_detections(tape, targets.presence) for tape in batch), strict=True)
    )
    found_shares, wanted_shares = ((each @ negatives).log_softmax(dim=1) for each in (directions, wanted))
    divergences = functional.kl_div(found_shares, wanted_shares, reduction="none", log_target=True).sum(dim=1)
    entropies = torch.special.entr(detections) + torch.special.entr(1 - detections)
    misses = functional.binary_cross_entropy_with_logits(logits, detections, reduction="none") - entropies
    found = [one for n, tape in enumerate(batch) for one in episodes.within(tape, n * len(tape.origin), rng)]
    words = WORD_WEIGHT * episodes.loss(directions, found)
    return torch.stack([weights[:, 0] @ divergences, (weights[:, 1:] * misses).sum(), words]) / len(origin)


def _detections(tape: Tape, presence: Floats) -> tuple[Floats, Floats]:
    """(frame, detector) from 0 to 1; and the (frame, 1 + detector) weights of the direction and of each."""
    spoken = tape.origin != PAUSE
    present, elsewhere = presence[tape.origin] * spoken, tape.bystander & ~spoken & ~tape.vocalising
    closeness = np.interp(tape.direct_db, CLOSENESS_DB, (0, 1)) * spoken
    pitch = np.interp(np.log1p(tape.pitch_hz), np.log(PITCH_RANGE_HZ), (0, 1))
    by_direction = np.where(spoken, FAINT_WEIGHT + (1 - FAINT_WEIGHT) * present, PAUSE_WEIGHT * (1 + tape.vocalising))
    weights = by_direction, 1 + 1.5 * tape.vocalising, spoken + 0.6 * elsewhere, present * (tape.pitch_hz > 0)
    return np.column_stack([present, closeness, pitch]), np.column_stack(weights)
