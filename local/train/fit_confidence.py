"""Fit the confidence of `adaptive` or `hybrid`: a multinomial logistic model of its evidence.

The sets are decoded with no threshold, and with a rough confidence that was never fitted, so that the weights in place
make no difference. Sets in which no word was said teach it noise and bystanders. Some
synthetic speech is always added. Also prints each set's figures at a threshold of 0.5, with weights that were
fitted without its speakers.
"""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

from dinword.adaptive import confidence
from dinword.adaptive.calibration import CONSTANT, Calibration, terms_of
from dinword.core.arrays import Floats
from dinword.hybrid import decoder
from dinword.store.fitted import write_fitted
from local import recipes
from local.train.fitting import add_encoder_argument, system_of
from local.train.trials import Trial, Wrong, enrolled, families, figure, joined_trials, set_trials, synthetic_trials

LEAST_VOICES, VOICES_A_CORPUS = 24, 3  # synthetic ones
PRECISION = 2.0  # of the prior on the weight of each standardised term
# Bounds that common sense sets. The sets differ in more than they should, and a free fit would learn those accidents.
FREE, NONE, AGAINST, FOR = (None, None), (0, 0), (None, 0), (0, None)
BOUNDS = {
    "earlier": (NONE, AGAINST),  # what sounded a second ago says nothing of which word it was
    "anything_after": (NONE, AGAINST),
    "missed_ends*after": (AGAINST, AGAINST),
    "missed_ends*few": (AGAINST, AGAINST),
    "likeness_of_change": (FOR, FOR),  # or a word that fits its take very well would be doubted
    "closeness": (NONE, FREE),
    "presence": (FREE, FOR),
    # A high voice fits any word less well, but a siren is high too.
    **dict.fromkeys(("pitch", "raised"), (FREE, NONE)),
    "fall": (NONE, AGAINST),
    "before": (AGAINST, AGAINST),
    "after": (AGAINST, AGAINST),
}


class Design(NamedTuple):
    module: Any  # has the CALIBRATION, whose file lies beside it
    start: Mapping[str, float]  # the weights of the rough confidence, with which clashing words are settled
    terms: list[str]
    costs: Sequence[float]  # of accepting each kind of Wrong hypothesis, against missing a right one


_SHARED = "audibility error worst_likeness gap gap*error after earlier lead several_takes borrowed long"
_ADAPTIVE = (
    "verdict advantage likeness likeness_of_change missed_ends gap*few lead*few few long*worst_likeness "
    "warping gap*audibility ahead*many before anything_after long*worst_likeness_of_change "
    "several_takes*few long*missed_ends missed_ends*after missed_ends*few borrowed*lead"
)
_HYBRID = (
    "similarity similarity*few worst_stretch long*worst_stretch transitions firm_parts reordered reassembled "
    "cohort vocabulary motion presence closeness ahead pitch raised fall anything_after advantage*closeness"
)
DESIGNS = {
    "adaptive": Design(
        confidence,
        {"advantage": 1.5, "likeness_of_change": 6, "lead": 1, CONSTANT: -10},
        f"{_SHARED} {_ADAPTIVE}".split(),
        (0.15, 2.5, 3, 0.05, 5),
    ),
    "hybrid": Design(
        decoder,
        {"similarity": 18, "presence": 6, "closeness": 3, "lead": 1, CONSTANT: -17},
        f"{_SHARED} {_HYBRID}".split(),
        (0.2, 7, 4, 0.15, 4),
    ),
}


def fit(trials: Sequence[Trial], design: Design) -> Calibration:
    """Where it is not known what a wrong hypothesis is, either kind will do."""
    rows = [row for trial in trials for row in zip(trial.wrong, trial.evidence, trial.right, strict=True)]
    x = np.array([terms_of(evidence, design.terms) for _, evidence, _ in rows], float)
    of_right = x[[right for _, _, right in rows]]
    least, most = of_right.min(axis=0)[:, None], of_right.max(axis=0)[:, None]
    mean, scale = np.append(x[:, :-1].mean(axis=0), 0), np.append(x[:, :-1].std(axis=0) + 1e-6, 1)
    x = (x - mean) / scale
    kinds = {Wrong.NOT_THE_WEARER: (0, 0, 1), Wrong.EITHER: (0, 1, 1)}
    possible = np.array([(1, 0, 0) if right else kinds.get(wrong, (0, 1, 0)) for wrong, _, right in rows])
    cost_of = dict(zip(Wrong, design.costs, strict=True))
    costs = np.array([1 if right else cost_of[wrong] for wrong, _, right in rows])

    def loss(flat: Floats) -> tuple[float, Floats]:
        weights = flat.reshape(-1, 2)
        logits = np.column_stack([np.zeros(len(x)), -x @ weights])
        total, given = logsumexp(logits, axis=1), logsumexp(logits, axis=1, b=possible)
        surplus = np.exp(logits - total[:, None]) - possible * np.exp(np.minimum(logits - given[:, None], 0))
        gradient = PRECISION * weights - x.T @ (costs[:, None] * surplus[:, 1:])
        return costs @ (total - given) + PRECISION / 2 * flat @ flat, gradient.ravel()

    bounds = [bound for name in (*design.terms, CONSTANT) for bound in BOUNDS.get(name, (FREE, FREE))]
    weights = minimize(loss, np.zeros(len(bounds)), jac=True, bounds=bounds).x.reshape(-1, 2) / scale[:, None]
    weights[-1] -= mean @ weights
    return Calibration(tuple(design.terms), weights.round(3), least.round(3), most.round(3))


def judged(trial: Trial, calibration: Calibration) -> Trial:
    return trial._replace(confidences=np.array([calibration.confidence(e, throat=False) for e in trial.evidence]))


def gathered(options: argparse.Namespace) -> tuple[dict[Path, list[Trial]], list[Trial]]:
    """Each set's trials, and the synthetic ones."""
    system = system_of(options.system, options)
    design, trials = DESIGNS[options.system], {each: list[Trial]() for each in options.sets + options.joined}
    corpora = {corpus: enrolled(system, corpus) for corpus in dict.fromkeys(each.parent for each in trials)}
    rough = Calibration.of({name: (weight, weight, -1e3, 1e3) for name, weight in design.start.items()})
    with patch.object(design.module, "CALIBRATION", rough):
        for each in options.sets:
            trials[each] += set_trials(corpora[each.parent], each, options.most, np.random.default_rng(options.seed))
        for each in options.joined:
            trials[each] += joined_trials(corpora[each.parent], each, np.random.default_rng(options.seed))
        voices = min(max(LEAST_VOICES, VOICES_A_CORPUS * len(corpora)), options.most)
        return trials, list(synthetic_trials(system, voices, np.random.default_rng(options.seed)))


def report(trials: Mapping[Path, Sequence[Trial]], design: Design) -> None:
    family = families(trials)
    for left_out in set(family.values()) if max(family.values()) else ():
        calibration = fit([one for each, some in trials.items() if family[each] != left_out for one in some], design)
        for directory in (each for each in trials if family[each] == left_out):
            for kind in dict.fromkeys(trial.kind for trial in trials[directory]):
                some = [judged(trial, calibration) for trial in trials[directory] if trial.kind == kind]
                print(f"{directory}, {kind}: {figure(some)}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", choices=DESIGNS)
    parser.add_argument("sets", type=Path, nargs="+", help="data dirs, each beside its `train`")
    parser.add_argument("--joined", type=Path, nargs="*", default=[], help="quiet single words, to join into phrases")
    parser.add_argument("--most", type=int, default=300, help="utterances of each set (default: 300)")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    add_encoder_argument(parser)
    parser.add_argument("-o", "--output", type=Path, help="default: the file that ships")
    options = parser.parse_args(arguments)
    design = DESIGNS[options.system]
    trials, synthetic = gathered(options)
    report(trials, design)
    calibration = fit([trial for some in (*trials.values(), synthetic) for trial in some], design)
    write_calibration(options.output or Path(design.module.__file__).with_suffix(".json"), calibration)


def write_calibration(path: Path, calibration: Calibration) -> None:
    rows = np.hstack([calibration.weights, calibration.least, calibration.most]).tolist()
    write_fitted(path, dict(zip((*calibration.names, CONSTANT), rows, strict=True)))


if __name__ == "__main__":
    recipes.run(main)
