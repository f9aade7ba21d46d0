"""Fit how `hybrid` and `adaptive` judge whole answers, on simulated shifts of speakers that the encoder never saw.

First what each proposed word may have been; then, from the posteriors that this gives, how often a value is right.
"""

import argparse
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed
from scipy.optimize import minimize
from scipy.special import log_softmax, logsumexp, softmax

import dinword
from dinword.adaptive.calibration import CONSTANT, terms_of
from dinword.answers import acceptance
from dinword.answers.acceptance import Acceptance, terms_of_value
from dinword.answers.decoder import PLAUSIBLE
from dinword.answers.endpointing import PAUSE_S
from dinword.answers.search import parse
from dinword.answers.slots import SHARPEST, SlotModel
from dinword.answers.wearer import Wearer
from dinword.core.arrays import Floats, Ints
from dinword.core.errors import DinwordError, quietly
from dinword.core.speech import Proposal
from dinword.store.fitted import write_fitted
from local import recipes
from local.simulate.augmentation import RATE
from local.train.fitting import add_manifest_arguments
from local.train.material import Material, read_material
from local.train.shifts import OTHER, Question, Said, draw_shift

KINDS = BACKGROUND, KNOWN, UNKNOWN = range(3)
PRECISION = 1.0  # of the prior on the weight of each standardised term
STRAY_WEIGHT = 0.3  # a shift has far more asides and coughs than a day at work has
DOUBTED = 0.97  # a value is said again after a hearing with less of a posterior

_SHARED = "under first first*snr beside between lead few length error"
_ADAPTIVE = "verdict advantage audibility gap likeness likeness_of_change worst_likeness missed_ends"
TERMS = {
    "hybrid": f"{_SHARED} similarity closeness first*closeness cohort reassembled worse farther off_pitch fall".split(),
    "adaptive": f"{_SHARED} {_ADAPTIVE}".split(),
}
SHIFTS_APART = {"hybrid": 1, "adaptive": 2}  # `adaptive` hears every second shift: its stream costs twice as much
SHARPNESS_TERMS = {"hybrid": ["similarity", "audibility", "error"], "adaptive": ["likeness", "audibility", "error"]}


class Labelled(NamedTuple):
    proposal: Proposal
    kind: int
    word: str  # that was said, if it is KNOWN


class Lattice(NamedTuple):
    questions: list[Question]
    slots: list[Labelled]

    def wearer_before(self, time_s: float) -> Wearer:
        """As the answers until a little earlier have shown them."""
        return Wearer(each.proposal for each in self.slots if each.kind == KNOWN and each.proposal.end < time_s - 3)

    def utterances(self) -> Iterator[list[Labelled]]:
        gaps = [later.proposal.start - one.proposal.end > PAUSE_S for one, later in pairwise(self.slots)]
        edges = [0, *(np.flatnonzero(gaps) + 1).tolist(), len(self.slots)]
        return (self.slots[start:stop] for start, stop in pairwise(edges) if start < stop)


def lattice_of(material: Material, system: str, seed: int) -> Lattice:
    shift = draw_shift(material, np.random.default_rng(seed))
    try:
        with quietly():
            recogniser = dinword.enrol(shift.takes, rate=RATE, system=system)
    except DinwordError:  # a take that a station would have asked for again
        return Lattice([], [])
    steps = recogniser.listen_for_answers(RATE).lattice(shift.samples)
    return labelled(shift.questions, [proposal for proposals, _ in steps for proposal in proposals])


def labelled(questions: list[Question], proposals: Sequence[Proposal]) -> Lattice:
    """A word belongs to the proposal that has most of it. Any other piece of it is to be passed over, like noise."""
    held: list[list[str]] = [[] for _ in proposals]
    for said in (said for question in questions for one in question.tries for said in one):
        shares = [_share(said, proposal) for proposal in proposals]
        for index, share in enumerate(shares):
            if share > 0.4 and (said.word == OTHER or index == _fullest(said, proposals)):
                held[index].append(said.word)
    return Lattice(questions, [*map(_labelled, proposals, held)])


def _labelled(proposal: Proposal, words: Sequence[str]) -> Labelled:
    if len(words) == 1 and words[0] in proposal.scores:
        return Labelled(proposal, KNOWN, words[0])
    return Labelled(proposal, UNKNOWN if words else BACKGROUND, "")


def fit(lattices: Sequence[Lattice], system: str) -> dict[str, Any]:
    """A proposal's context depends on which others seem to be words, so a first model says that for the second."""
    known = [slot for lattice in lattices for slot in lattice.slots if slot.kind == KNOWN and slot.proposal.confidence]
    model = SlotModel({CONSTANT: (-1, 0)}, fit_sharpness(known, SHARPNESS_TERMS[system]))
    for _ in range(2):
        model = fit_slots(lattices, model, TERMS[system])
    rows, right, weights = map(np.array, zip(*(row for each in lattices for row in _values(each, model)), strict=True))
    fitted = Acceptance(*np.roll(_logistic(rows[:, 1:], right.astype(int), 2, weights)[:, 0], 1).round(3).tolist())
    return {"terms": model.terms, "sharpness": model.sharpness, "acceptance": fitted._asdict()}


def fit_slots(lattices: Sequence[Lattice], model: SlotModel, terms: Sequence[str]) -> SlotModel:
    """Each proposal counts twice: as in a run's first answer, and with the wearer known."""
    rows, kinds = [], []
    for lattice in lattices:
        for slots in lattice.utterances():
            proposals = [slot.proposal for slot in slots]
            for wearer in (Wearer(), lattice.wearer_before(proposals[0].start)):
                for (proposal, kind, _), context in zip(slots, model.contexts(proposals, wearer), strict=True):
                    if proposal.confidence:
                        rows.append(terms_of({**proposal.evidence, **context}, terms)[:-1])
                        kinds.append(kind)
    weights = _logistic(np.array(rows), np.array(kinds), len(KINDS), np.ones(len(rows)))
    return model._replace(terms=dict(zip([*terms, CONSTANT], map(tuple, weights.round(3).tolist()), strict=True)))


def fit_sharpness(known: Sequence[Labelled], terms: Sequence[str]) -> dict[str, float]:
    """So that the word that was said is as probable among its proposal's candidates as it can be."""
    behind = np.full((len(known), max(len(slot.proposal.scores) for slot in known)), -1e3)  # the right word
    for row, (proposal, _, word) in zip(behind, known, strict=True):
        row[: len(proposal.scores)] = np.subtract([*proposal.scores.values()], proposal.scores[word])
    rows = np.array([terms_of(slot.proposal.evidence, terms) for slot in known])

    def loss(weights: Floats) -> float:
        sharpness = np.minimum(np.exp(rows @ weights), SHARPEST)
        return logsumexp(sharpness[:, None] * behind, axis=1).sum() + PRECISION * weights @ weights / 20

    return dict(zip([*terms, CONSTANT], minimize(loss, np.zeros(rows.shape[1])).x.round(3).tolist(), strict=True))


def _values(lattice: Lattice, model: SlotModel) -> Iterator[tuple[list[float], bool, float]]:
    """For each hearing that could be accepted: its terms, whether its value is right, and its weight."""
    proposals = [slot.proposal for slot in lattice.slots]
    for grammar, tries in lattice.questions:
        earlier: list[dict[str, float]] = []
        for said in tries:
            start_s, end_s = said[0].start_s - PAUSE_S / 2, said[-1].end_s + PAUSE_S / 2
            near = [each for each in proposals if each.end > start_s and each.start < end_s]
            found = parse(model.slots(near, lattice.wearer_before(start_s)), grammar, {}, ended=True)
            truth = grammar.value_of([each.word for each in said])
            if found.posterior > PLAUSIBLE:
                for before in [[], earlier] if earlier else [[]]:
                    weight = 1.0 if truth else STRAY_WEIGHT
                    yield terms_of_value(found.value, found.values, before), found.value == truth, weight
            earlier = [found.values] * (found.posterior < DOUBTED)


def _logistic(rows: Floats, kinds: Ints, count: int, weights: Floats) -> Floats:
    """(term + 1, count - 1) the log odds of each kind against the first. The last row is the constant."""
    mean, spread = rows.mean(axis=0), rows.std(axis=0) + 1e-6
    x, wanted = np.column_stack([(rows - mean) / spread, np.ones(len(rows))]), np.eye(count)[kinds]
    precisions = np.append(np.full(len(mean), PRECISION), 1e-3)[:, None]

    def loss(flat: Floats) -> tuple[float, Floats]:
        w = flat.reshape(x.shape[1], -1)
        logits = np.pad(x @ w, ((0, 0), (1, 0)))
        gradient = x.T @ (weights[:, None] * (softmax(logits, axis=1) - wanted))[:, 1:] + precisions * w
        entropy = -weights @ (wanted * log_softmax(logits, axis=1)).sum(axis=1)
        return entropy + (precisions * w * w).sum() / 2, gradient.ravel()

    w = minimize(loss, np.zeros(x.shape[1] * (count - 1)), jac=True, method="L-BFGS-B").x.reshape(x.shape[1], -1)
    return np.vstack([w[:-1] / spread[:, None], w[-1] - (mean / spread) @ w[:-1]])


def _common_s(said: Said, proposal: Proposal) -> float:
    return min(said.end_s, proposal.end) - max(said.start_s, proposal.start)


def _share(said: Said, proposal: Proposal) -> float:
    """Of the shorter of the two."""
    return _common_s(said, proposal) / max(min(said.end_s - said.start_s, proposal.end - proposal.start), 0.01)


def _fullest(said: Said, proposals: Sequence[Proposal]) -> int:
    return int(np.argmax([_common_s(said, proposal) for proposal in proposals]))


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", type=Path, help="the folder that holds the manifest's sources")
    add_manifest_arguments(parser)
    parser.add_argument("--shifts", type=int, default=250, help="of about 40 s each (default: %(default)s)")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("-o", "--output", type=Path, default=Path(acceptance.__file__).with_suffix(".json"))
    options = parser.parse_args(arguments)
    material, fitted = read_material(options.material, "calibration", options.manifest), {}
    for system in TERMS:
        seeds = range(options.seed * options.shifts, (options.seed + 1) * options.shifts)[:: SHIFTS_APART[system]]
        lattices = Parallel(options.jobs)(delayed(lattice_of)(material, system, seed) for seed in seeds)
        fitted[system] = fit(lattices, system)
    write_fitted(options.output, fitted)


if __name__ == "__main__":
    recipes.run(main)
