"""What each ingredient of `adaptive` is worth: word accuracy with one of them taken out at a time."""

import argparse
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

from dinword.adaptive.critic import Appraisal, Critic, appraise
from dinword.adaptive.mismatch import FITTED, Constants, Prediction, scores_of
from dinword.chain import steps
from dinword.config.loading import defaults, merged
from dinword.core.takes import Enrolment
from dinword.scoring import accuracy
from dinword.systems.registry import build_system
from local.papers.experiment import table

NEVER = 1e6  # as a cost or a precision


class Variant(NamedTuple):
    label: str
    settings: Mapping[str, Any]  # under `decode`
    constants: Mapping[str, Any]  # in dinword.adaptive, for what no user would want to switch off


def uncorrected(prediction: Prediction, k: Constants, critic: Critic) -> Appraisal:
    return appraise(prediction, k, critic)._replace(scores=scores_of(prediction, k))


VARIANTS = (
    Variant("nothing", {}, {}),
    Variant("the second pass", {"shortlist": 1}, {}),
    Variant("the critic's scores", {}, {"critic.appraise": uncorrected}),
    Variant("the second gain", {"gains_db": [-3]}, {}),
    Variant("the second noise class", {"noise_classes": 1}, {}),
    Variant("bursts", {}, {"costs.BURST_COST": 100.0, "mismatch.BURST_SHARE": 0.0}),
    Variant("vowels, which are no bursts", {}, {"observation.VOWEL_HARMONICITY": (2, 3)}),
    Variant("high harmonics evened out", {}, {"harmonics.HIGH_PITCH_HZ": (900, 1000)}),
    Variant("slopes", {}, {"costs.SLOPE_WEIGHT": 0.0, "rescoring.FITTED": FITTED._replace(slope_share=0)}),
    Variant("a variance for each cell", {}, {"mismatch._variance": lambda *_: 1.5}),
    Variant("the charge for missing energy", {}, {"rescoring.FITTED": FITTED._replace(missing_charge=0)}),
    Variant("the credit for audible speech", {}, {"rescoring.FITTED": FITTED._replace(speech_credit=0)}),
    Variant("fitting the channel", {}, {"adaptation.CHANNEL_PRECISIONS": (NEVER,) * 4}),
    Variant("fitting the noise", {}, {"adaptation.NOISE_PRECISION": NEVER}),
    Variant("loose ends", {}, {"templates.EDGE_COST": 100.0}),
)


class Corpus(NamedTuple):
    enrolment: Enrolment
    tests: list[steps.LoadedSet]


def load_corpus(directory: Path, sets: Sequence[str]) -> Corpus:
    enrolment = steps.enrol_dir(directory / "train", defaults())
    return Corpus(enrolment, [steps.load_set(directory / name, defaults(), enrolment.rate) for name in sets])


def accuracies(variant: Variant, corpus: Corpus) -> list[float]:
    """On each test set."""
    system = build_system("adaptive", merged(defaults(), {"recognisers": {"adaptive": {"decode": variant.settings}}}))
    with ExitStack() as stack:
        for name, value in variant.constants.items():
            stack.enter_context(patch(f"dinword.adaptive.{name}", value))
        model = system.train(corpus.enrolment, [])
        return [accuracy(test.texts, steps.decode(system, model, test.utterances, test.task)) for test in corpus.tests]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, nargs="+", help="each holds `train` and the test sets")
    parser.add_argument("--sets", nargs="+", required=True, metavar="SET", help="the names of the test sets")
    options = parser.parse_args()
    corpora = [load_corpus(directory, options.sets) for directory in options.corpora]
    heads = [f"{directory.name} {name}" for directory in options.corpora for name in options.sets]
    rows = []
    for variant in VARIANTS:
        figures = [figure for corpus in corpora for figure in accuracies(variant, corpus)]
        rows.append((variant.label, [*figures, sum(figures) / len(figures)]))
    print(table("Word accuracy in %", ["without", *heads, "mean"], rows))


if __name__ == "__main__":
    main()
