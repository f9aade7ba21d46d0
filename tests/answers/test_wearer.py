"""How a proposed word is set against the wearer's others."""

import pytest

from dinword.answers.acceptance import fitted_model
from dinword.answers.slots import SlotModel
from dinword.answers.wearer import Wearer
from dinword.core.speech import Proposal

USUAL = {"level": 0, "similarity": 0.75, "closeness": 0.9, "pitch": 0.3}


def word(start_s, **evidence):
    return Proposal("pass", start_s, start_s + 0.4, 0.5, {"pass": 0.0}, USUAL | evidence)


def test_a_word_is_measured_against_the_mean_of_the_wearers_words_and_itself():
    other = word(9, level=-8, similarity=0.35, closeness=0.5, pitch=0.7)
    context = Wearer([word(0), word(3)]).context(other, [word(7), other])
    wanted = {"under": 0.5, "worse": 0.3, "farther": 0.3, "off_pitch": 0.3, "first": 0, "beside": 0, "between": 0}
    assert context == pytest.approx(wanted)


def test_only_likely_words_count_as_neighbours():
    model = SlotModel({"known": (1, 0), "constant": (0, -9)}, {"constant": 0})
    proposals = [word(0.5 * n, known=odds) for n, odds in enumerate((9, -9, 9, 9))]
    contexts = model.contexts(proposals, Wearer())
    assert [(each["beside"], each["between"]) for each in contexts] == [(0, 0), (2, 1), (1, 0), (1, 0)]


@pytest.mark.parametrize("difference", [{"level": -10}, {"closeness": 0.5}, {"pitch": 0.6}, {"similarity": 0.5}])
def test_the_shipped_weights_doubt_a_word_that_is_unlike_the_wearers(difference):
    model = fitted_model("hybrid").slots
    rest = dict.fromkeys({name for term in (*model.terms, *model.sharpness) for name in term.split("*")}, 0.3)
    rest = {name: value for name, value in rest.items() if name not in USUAL}
    heard = word(9, **rest, **difference)
    [alike], [unlike] = (model.slots([heard], Wearer([word(0, **each)] * 5)) for each in (difference, {}))
    assert unlike.words["pass"] < alike.words["pass"] - 0.01
