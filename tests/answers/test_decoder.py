"""Where an answer ends and whether it is taken, on proposed words with no audio."""

from dataclasses import replace
from decimal import Decimal
from math import log

import pytest
from talking import GAP, SEAM, SLOTS, Talk, proposal

from dinword.answers.acceptance import terms_of_value
from dinword.answers.examples import REMEMBERED
from dinword.sheets.item import Item

FREE, SIGNED_FREE = (Item("bore", minimum=Decimal(low), maximum=Decimal(30)) for low in (0, -1))


def shaped(pattern):
    return Item("gap", pattern=pattern)


def at_each_pace(words):
    yield "+".join(words.split())
    yield words
    yield " 1.1s ".join(words.split())


@pytest.mark.parametrize(
    ("item", "words", "value"),
    [
        (shaped("##.#"), "1 2 5", "12.5"),
        (shaped("##.#"), "9 point 5", "9.5"),
        (shaped("##.#"), "1 2 point 5", "12.5"),
        (shaped("#.###"), "point 2 4 9", "0.249"),
        (shaped("#.###"), "0 point 2 4 9", "0.249"),
        (shaped("-#.#"), "minus 0 3", "-0.3"),
        (shaped("-#.#"), "minus 0 point 3", "-0.3"),
        (shaped("-#.#"), "0 3", "0.3"),
        (shaped("###"), "0 0 7", "007"),
        (shaped("###"), "1 1 1", "111"),
        (FREE, "2 5 point 0 3", "25.03"),
        (FREE, "2 2 5", "225"),
        (SIGNED_FREE, "minus point 5", "-0.5"),
        (FREE, "minus 2 5", None),
        (FREE, "2 5 point", None),
        (shaped("#.#"), "1 2 5", None),
        (shaped("#.#"), "1 2 5 7", None),
        (shaped("#.#"), "minus 0 3", None),
        (shaped("##.#"), "1 2 point 5 2", None),
        (shaped("##.#"), "1 2 5 point 2", None),
        (shaped("#.###"), "0 point 2 4", None),
    ],
)
@pytest.mark.parametrize("after", [[], [SEAM], [GAP]], ids=["last", "before a word", "before a number"])
def test_numbers_are_recorded_as_they_were_said_or_not_at_all(item, words, value, after):
    for script in at_each_pace(words):
        assert Talk([item, *after]).say(script, then_s=10).values == [value] + [None] * len(after), script


@pytest.mark.parametrize(
    ("script", "value"),
    [
        ("1+5 1.5s 1+2+5", "12.5"),  # a digit went unheard, and all is said again
        ("5 1.5s 1+2+5", "12.5"),
        ("5 3s 1 2 5", "12.5"),
        ("1 5 9s 1 2 5", "12.5"),
        ("1+5 3s 1+5 3s 1 2 5", "12.5"),  # and unheard again
        ("1+5 1.5s 1+5", None),
        ("1+?0+5 1.5s 1+?0+5", None),
        ("5 3s 2+5", None),
        ("1+5 3s 2", None),
        ("7+1+2+5", None),
        ("7 1.2s 1+2+5", None),  # four digits in groups, or a false start
        ("7+1+2+5 1.5s 1+2+5", "12.5"),
        ("1+2 1.2s 5+7 1.2s 3", None),
        ("9 1.5s 9+point+5", None),  # 99.5, or 9.5 said again
        ("1+2 1.5s 5", "12.5"),  # a mere hesitation
        ("1 1.5s 2+5", "12.5"),
    ],
)
def test_digits_of_two_tries_never_make_one_number(script, value):
    assert Talk([GAP, SEAM]).say(script, then_s=10).values == [value, None]


def test_a_noise_does_not_end_a_number_that_has_no_shape():
    assert Talk([FREE]).say("2+pass@0.35 1.2s 5 point 1").values == ["25.1"]


def test_one_number_may_follow_another():
    assert Talk([GAP, GAP]).say("1+2+5 0.9s 1+3+0").values == ["12.5", "13.0"]
    assert Talk([GAP, GAP]).say("1 2 5 1.5s 1 3 0").values == ["12.5", "13.0"]


def test_a_number_is_recorded_at_once_and_withdrawn_if_it_runs_on():
    talk = Talk([GAP]).say("1 2 5", then_s=0.35)
    assert talk.values == ["12.5"] and not talk.inspection.settled
    assert talk.say("0.3s 7").values == [None] and talk.kinds[-3:] == ["recorded", "erased", "unsure"]
    assert talk.say("1 2 5").inspection.settled


@pytest.mark.parametrize(
    ("script", "value"),
    [
        ("1+2@0.6+5", "12.5"),  # the shape vouches for a faint digit,
        ("1+7@0.05+2+5", "12.5"),  # and passes over noise
        ("7@0.1 0.3s 1+2 0.6s 5", "12.5"),  # which does not end a number early
        ("1+2+5+7@0.9", None),
        ("1+2/9+5", None),
        ("?3 0.6s 1+2+5", None),  # it may have been a minus that was never enrolled
        ("?3 1.2s 1+2+5", "12.5"),
    ],
)
def test_a_value_is_judged_as_a_whole(script, value):
    talk = Talk([GAP]).say(script)
    assert talk.values == [value]
    assert {answer.value for _, answer, *_ in talk.stored if answer} <= {"12.5"}


@pytest.mark.parametrize(
    ("script", "value"),
    [
        ("pass/fail", None),
        ("pass@0.85", None),
        ("pass@0.85 2s pass@0.85", "Pass"),
        ("pass/fail 2s pass/fail 2s pass/fail", None),  # the same doubt each time is the voice's
        ("fail/pass 2s pass/fail", None),
        ("fail/pass 2s pass", "Pass"),
        ("pass@0.85 25s pass@0.85", None),
        ("?pass 2s ?pass", None),
        ("pass+?fail", None),  # talk that begins like an answer
        ("?fail+pass", None),
    ],
)
def test_a_repeat_is_evidence(script, value):
    assert Talk([SEAM], certainty=0.97).say(script).values == [value]


@pytest.mark.parametrize(
    ("items", "script", "values"),
    [
        ([SEAM], "pass@0.98", [None]),  # it may be a neighbour's
        ([SEAM], "pass@0.98- 2s fail", ["fail"]),
        ([SEAM], "pass@0.98 2s pass@0.9", ["Pass"]),
        ([SEAM], "pass@0.998", ["Pass"]),
        ([SEAM, SEAM], "fail 2s pass@0.98", ["fail", "Pass"]),
        ([GAP], "1+2+5@0.7", ["12.5"]),
    ],
)
def test_a_lone_word_must_be_surer_or_said_twice_until_the_wearer_is_known(items, script, values):
    assert Talk(items, certainty=0.97).say(script).values == values


def test_two_hearings_with_different_doubts_settle_a_value():
    assert Talk([GAP], certainty=0.97).say("1+2/9+5 2s 1+2+5/7").values == ["12.5"]
    assert Talk([GAP], certainty=0.97).say("1+2/9+5 2s 1+2/9+5").values == [None]


def test_a_doubted_hearing_does_not_carry_over_to_the_next_item():
    assert Talk([SEAM, SEAM], certainty=0.97).say("pass@0.85 2s pass 2s pass@0.85").values == ["Pass", None]
    talk = Talk([SEAM, SEAM], certainty=0.97).say("pass@0.85")
    talk.inspection.command("skip")
    assert talk.say("pass@0.85").values == ["", None]


def test_an_earlier_hearing_counts_as_far_as_it_rules_out_the_rivals_of_this_one():
    def apart(earlier):
        return terms_of_value("125", {"125": 0.6, "129": 0.4}, [earlier])[-1]

    assert apart({"125": 0.5, "725": 0.5}) == pytest.approx(log(0.52 / 0.02), abs=0.01)
    assert [*map(apart, [{"125": 0.5, "129": 0.5}, {}, {"777": 1}])] == pytest.approx([0, 0, 0], abs=0.01)
    assert apart({"129": 1}) < -3


def test_the_sure_digits_of_accepted_values_are_adapted_to():
    talk = Talk([shaped("#" * 9)] * 4, certainty=0.7)
    assert talk.say("0+1+2+3+4+5+6+7+8").adapted_to == "012345678"
    assert talk.say("2s 1+1+1+1+1+1+1+1+9/7").adapted_to == "0" + "1" * 9 + "2345678"
    assert talk.say("2s 1+1+1+1+1+1+1+1+9").adapted_to == "0" + "1" * REMEMBERED + "23456789"


def test_a_value_that_is_taken_back_in_any_way_undoes_the_adaptation():
    items, script = [SEAM, shaped("#" * 10), SEAM], "pass 2s " + "+".join("0123456789")

    def adapted_after(change):
        talk = Talk(items).say(script, then_s=0.3)
        assert talk.adapted_to
        change(talk)
        return talk.adapted_to

    assert not adapted_after(lambda talk: talk.say("2s back"))
    assert not adapted_after(lambda talk: talk.inspection.command("back"))
    assert not adapted_after(lambda talk: talk.inspection.enter(0, "fail"))
    assert not adapted_after(lambda talk: talk.say("0s 7"))
    assert adapted_after(lambda talk: talk.inspection.enter(2, "fail"))


def test_a_colleague_is_told_from_the_wearer_by_level():
    assert Talk([SEAM, SEAM]).say("pass 2s fail-").values == ["Pass", None]
    assert Talk([GAP]).say("7-+1+2+5").values == ["12.5"]
    assert Talk([SEAM, SEAM]).say("pass- 2s fail").values == ["Pass", "fail"]  # a first answer does not lock one out


def test_before_the_first_answer_a_doubted_word_gives_the_wearers_level_for_a_while():
    assert Talk([SEAM]).say("pass/fail 2s fail-").values == [None]
    assert Talk([SEAM]).say("pass/fail 21s fail-").values == ["fail"]


def test_the_worker_is_told_of_a_doubt_and_of_half_a_number_but_not_of_an_aside():
    assert Talk([SEAM]).say("pass/fail 2s ?pass 2s fail@0.01").kinds == ["unsure"]
    talk = Talk([GAP]).say("1 2", then_s=1)
    assert (talk.kinds, talk.dialogue.digits) == (["digit", "digit"], ["1", "2"])
    assert talk.say("", then_s=9).kinds[-1] == "unsure" and not talk.dialogue.digits


def test_a_hearing_of_another_value_takes_from_the_certainty_of_the_next():
    scripts = "pass@0.97", "fail@0.6 2s pass@0.97"
    alone, after = (Talk([SEAM, SEAM]).say("fail").say(script).dialogue.answers[1] for script in scripts)
    assert after.confidence < alone.confidence - 0.01


def test_a_sound_that_the_recogniser_rules_out_is_background_whatever_its_evidence():
    """As one is in which the throat had no part."""
    assert SLOTS.slot(replace(proposal("pass", 0), confidence=0.0), {"under": 0}).background == 1
