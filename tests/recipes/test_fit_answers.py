"""The recipe for whole answers, on proposals whose kinds follow a known law."""

import numpy as np
import pytest
from scipy.special import softmax

from dinword.adaptive.calibration import CONSTANT
from dinword.answers.slots import SlotModel
from dinword.answers.wearer import Wearer
from dinword.core.speech import Proposal
from local.train.fit_answers import BACKGROUND, KNOWN, Labelled, Lattice, fit_slots

START = SlotModel({CONSTANT: (-1, 0)}, {CONSTANT: 0})


def alone(similarity, kind):
    evidence = {"similarity": similarity, "level": 0.0}
    proposal = Proposal("a", 0.0, 0.5, 0.5, scores={"a": 0.0}, evidence=evidence)
    return Lattice([], [Labelled(proposal, kind, "a" * (kind == KNOWN))])


def test_the_odds_of_each_kind_of_sound_are_recovered():
    rng, slopes, constants = np.random.default_rng(0), np.array([0, 2, -1]), np.array([0, -0.5, 0.5])
    lattices = [alone(x, rng.choice(3, p=softmax(slopes * x + constants))) for x in rng.normal(size=3000)]
    terms = fit_slots(lattices, START, ["similarity"]).terms
    assert terms["similarity"] == pytest.approx(slopes[1:], abs=0.2)
    assert terms[CONSTANT] == pytest.approx(constants[1:], abs=0.2)


def test_a_kind_that_the_shifts_lack_is_improbable():
    lattices = [alone(x, KNOWN if x > 0 else BACKGROUND) for x in np.linspace(-1, 1, 40)]
    [slot] = fit_slots(lattices, START, ["similarity"]).slots([lattices[-1].slots[0].proposal], Wearer())
    assert slot.is_likely and slot.unknown < 0.01
