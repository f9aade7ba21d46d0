"""How the two methods are joined."""

import numpy as np
import pytest
from material import RATE, WORDS, names, recogniser, spoken
from scipy.linalg import null_space

import dinword
from dinword.adaptive import decoder as spectral
from dinword.adaptive import first_pass
from dinword.config.settings import Task
from dinword.core.speech import Sound
from dinword.encoder.features import mel_power
from dinword.encoder.matcher import (
    CENTRING,
    COLOUR_SHARE,
    GAINING_COSINE,
    LEAST_WEIGHT,
    PROPOSING_COSINE,
    Alignment,
    Matcher,
    correlation,
)
from dinword.encoder.projection import Embeddings
from dinword.encoder.streaming import LocalStream
from dinword.encoder.templates import Match, gathered
from dinword.hybrid import decoder
from dinword.hybrid.features import FeatureExtractor
from dinword.hybrid.joining import FITTED, Scores, scores_of
from local.simulate.synthesis import noise

SAID = spoken(*WORDS, take=1)
SOUNDS = np.eye(8, dtype=np.float32)
TEMPLATES = gathered(
    [np.column_stack([np.repeat(SOUNDS[:4], 12, axis=0), np.full(48, 0.3), np.ones(48)])], np.array([0])
)


def detected(vectors, presence=1, pitch=0.3):
    return Embeddings(vectors, *(np.ones(len(vectors), np.float32) * each for each in (presence, 1, pitch)))


@pytest.fixture(scope="module")
def hybrid(checkpoint):
    return recogniser("hybrid")


def test_where_the_methods_disagree_the_error_of_the_prediction_decides():
    def winner(error):
        return Scores(np.array([0, -2]), np.array([-0.08, 0]), np.array([-0.2, 0]), error, 0).joined(FITTED).argmax()

    assert (winner(-1), winner(1)) == (0, 1)


@pytest.mark.parametrize(("method", "proposer"), [(spectral.Decoder, "spans"), (decoder.Decoder, "_spans")])
def test_with_a_throat_signal_either_method_alone_proposes_the_words(hybrid, monkeypatch, method, proposer):
    monkeypatch.setattr(method, proposer, lambda *_, **__: [])
    assert names(hybrid.recognise(spoken(*WORDS, take=1, throat=True), rate=RATE)) == list(WORDS)


def test_without_one_the_spectra_are_matched_only_around_the_words(hybrid, monkeypatch):
    frames, costs = [], first_pass.frame_costs
    monkeypatch.setattr(
        first_pass, "frame_costs", lambda heard, *rest: frames.append(len(heard)) or costs(heard, *rest)
    )
    assert names(hybrid.recognise(np.pad(spoken("gifu", take=1), RATE), rate=RATE)) == ["gifu"]
    assert sum(frames) < 60


def test_of_two_templates_that_fit_alike_the_one_that_accounts_for_more_of_the_word_wins():
    part = TEMPLATES.rows[:24]
    matcher = Matcher(detected(TEMPLATES.rows[:, :-2]), gathered([part, TEMPLATES.rows], np.arange(2)), SOUNDS)
    alignments = matcher.align(slice(0, 48), matcher.gains(slice(0, 48)), [0, 1])
    assert alignments[0].correlation == pytest.approx(alignments[1].correlation)
    short, whole = scores_of({0: 0, 1: 0}, alignments, {"audibility": 0, "length": 3, "error": 0}).joined(FITTED)
    assert whole > short + 0.3


def test_the_gain_sums_a_path_by_the_presence_of_the_voice():
    rng = np.random.default_rng(0)
    cosines, presence = rng.uniform(0.7, 1, 6), rng.uniform(0.5, 1, 6)
    vectors = cosines[:, None] * SOUNDS[:6] + np.sqrt(1 - cosines**2)[:, None] * SOUNDS[7]
    word = gathered([np.column_stack([SOUNDS[:6], np.ones((6, 2))])], np.array([0]))
    weights = presence + LEAST_WEIGHT
    needed, total = GAINING_COSINE + COLOUR_SHARE * np.average(vectors @ SOUNDS[:6].T, 0, weights).mean(), 0
    for cosine, weight in zip(cosines, weights, strict=True):
        total += weight * (cosine - needed) / weights.sum() ** 0.5
    assert Matcher(detected(vectors, presence), word, SOUNDS).gains(slice(0, 6)) == pytest.approx([total])


def test_the_encoder_adds_to_the_shortlist_and_a_setting_of_adaptive_holds_for_the_default(checkpoint):
    config = {"recognisers": {"adaptive": {"decode": {"shortlist": 1}}, "hybrid": {"decode": {"encoder_shortlist": 2}}}}
    model = dinword.enrol({word: spoken(word) for word in WORDS}, rate=RATE, config=config)
    assert model.system == "hybrid" and [len(word.scores) for word in model.recognise(SAID, rate=RATE)] == [2] * 4


def test_a_stream_is_encoded_seldom_and_not_searched_where_nothing_is_said(hybrid, monkeypatch):
    runs, push = [], LocalStream.push
    monkeypatch.setattr(LocalStream, "push", lambda *arguments: runs.append(1) or push(*arguments))
    monkeypatch.setattr(spectral, "observe", None)
    assert hybrid.listen(RATE).feed(np.random.default_rng(0).normal(size=4 * RATE)) == []
    assert 0 < len(runs) <= 10


def test_a_word_comes_a_quarter_of_a_second_after_its_end(hybrid):
    listener, size = hybrid.listen(RATE), RATE // 100
    delays_s = [n / RATE - word.end for n in range(size, len(SAID), size) for word in listener.feed(SAID[n - size : n])]
    assert len(delays_s) == len(WORDS) and np.median(delays_s) < 0.26


def test_frames_that_lacked_a_future_are_encoded_again(hybrid):
    sound, encoder = Sound(SAID[: RATE + RATE // 8], RATE), hybrid._bank.model.encoder
    extractor = FeatureExtractor(RATE, encoder)
    first = extractor.push(sound.samples(0, 3 * RATE // 4))
    both, whole = (
        first.then(extractor.push(sound.samples(3 * RATE // 4, sound.length))),
        FeatureExtractor(RATE, encoder).push(sound),
    )
    assert both.length == len(both.embeddings.vectors) == whole.length
    last = first.length - 1
    assert np.allclose(both.embeddings.vectors[last], whole.embeddings.vectors[last], atol=1e-3)
    assert not np.allclose(first.embeddings.vectors[last], whole.embeddings.vectors[last], atol=0.1)


def test_the_worst_stretch_shows_a_wrong_end_and_a_drawn_out_end_is_the_words_own():
    def judged(last, then):
        vectors = np.repeat(SOUNDS[[0, 1, 2, last, then]], 12, axis=0)
        matcher, frames = Matcher(detected(vectors), TEMPLATES, SOUNDS), slice(0, 60)
        alignment = matcher.align(frames, matcher.gains(frames), [0])[0]
        return matcher.evidence_for(alignment), matcher.lingering(alignment)[-6:].mean()

    (right, drawn_out), (wrong, _), (_, other_speech) = judged(3, 3), judged(6, 7), judged(3, 7)
    assert (right["similarity"], right["worst_stretch"]) == pytest.approx((1, 0), abs=0.01)
    assert wrong["similarity"] > 0.7 and wrong["worst_stretch"] < -0.7
    assert (drawn_out, other_speech) == (1, 0)


def test_the_surer_of_two_readings_stands_and_lasts_as_long_as_either_up_to_the_next_word():
    def settled(*readings):
        found = [(spectral.Hypothesis(0, *each, {}, {}), spectral.Span(*each)) for each in readings]
        return [(word.start, word.stop, word.confidence) for word in decoder._settled(found, [], 200).words]

    assert settled((0, 50, 0.9), (20, 90, 0.6), (100, 150, 0.7)) == [(0, 90, 0.9), (100, 150, 0.7)]
    assert settled((0, 50, 0.9), (20, 90, 0.8), (60, 120, 0.7)) == [(0, 60, 0.9), (60, 120, 0.7)]


def test_the_encoder_counts_for_more_the_more_of_the_word_is_audible():
    faint, plain = (Scores(*np.eye(2), np.zeros(2), 0, audible).joined(FITTED) for audible in (-1, 1))
    assert plain[0] == faint[0] and plain[1] == pytest.approx(faint[1] * np.exp(2 * FITTED.similarity_growth))
    assert FITTED.similarity_growth > 0


def test_the_correlation_is_that_of_the_words_less_most_of_their_means():
    rng = np.random.default_rng(0)
    words, weights = rng.normal(1, 1, (2, 5, 3)), np.array([0.5, 0.5, 1, 1, 2])
    a, b = (
        [(x - CENTRING * np.average(word, 0, weights)) * w**0.5 for x, w in zip(word, weights, strict=True)]
        for word in words
    )
    assert correlation(*words, weights) == pytest.approx(np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b))


def test_a_word_is_chosen_by_how_its_sounds_change_more_than_by_what_colours_them_all():
    def template(sounds, voice):
        return np.column_stack(
            [np.repeat(SOUNDS[sounds], 12, axis=0) + voice * SOUNDS[7], np.full(48, 0.3), np.ones(48)]
        )

    right, alike_in_voice = template([0, 1, 2, 3], 0), template([0, 1, 4, 5], 1.2)
    heard, frames = detected(template([0, 1, 2, 3], 1.2)[:, :-2]), slice(0, 48)
    matcher = Matcher(heard, gathered([right, alike_in_voice], np.arange(2)), SOUNDS)
    alignments = matcher.align(frames, matcher.gains(frames), [0, 1])
    assert alignments[0].similarity < alignments[1].similarity
    scores = scores_of({0: 0, 1: 0}, alignments, {"audibility": 0, "length": 3, "error": 0})
    assert scores.joined(FITTED).argmax() == 0


def test_a_template_is_adapted_to_its_own_latest_matches_and_keeps_a_quarter_of_itself():
    two = gathered([np.ones((3, 4)), np.ones((2, 4))], np.arange(2))

    def adapted(*values):
        return two.adapted([Match(1, np.full((2, 2), value)) for value in values]).rows

    assert adapted(4).tolist() == [[1, 1, 1, 1]] * 3 + [[2, 2, 1, 1]] * 2
    assert adapted(99, *[0] * 6)[3:, :2].tolist() == [[0.25, 0.25]] * 2 and (two.rows == 1).all()
    shares = [two.familiarity([Match(1, np.zeros((2, 2)))] * count, 3).tolist() for count in (0, 2, 9)]
    assert shares == [[0, 0, 0], [0, 0.5, 0], [0, 0.75, 0]]


def test_a_word_that_is_adapted_must_fit_better_to_keep_its_lead(hybrid):
    system, model, task = hybrid._system, hybrid._bank.model, Task("word", 0, {})
    templates, frames = model.templates_for(""), system.front_end(model)(Sound(spoken(WORDS[0], take=1), RATE))

    def lead(matches):
        word = system.lattice_decoders(model, "")(matches)(task)(frames, 0, None).only_word()
        return word.word, np.subtract(*sorted(word.scores.values(), reverse=True)[:2])

    word, enrolled = lead([])
    template = int(np.flatnonzero(templates.words == word)[0])
    unchanged = Match(template, templates.rows[templates.states_of(template), :-2])
    assert lead([unchanged] * 2) == (word, pytest.approx(enrolled - 1, abs=0.01))


@pytest.mark.parametrize("manner", ["hurried", "faint"])
def test_an_answer_is_searched_for_words_that_plain_listening_passes_over(hybrid, manner):
    system, model, task = hybrid._system, hybrid._bank.model, Task("loop", 0, {})
    templates = model.templates_for("")
    said = templates.directions[templates.states_of(0)]
    if manner == "hurried":
        said = said[np.arange(0, len(said), 3).astype(int)]
    else:  # at a cosine just too low, by a direction that no template has
        said = PROPOSING_COSINE * said + (1 - PROPOSING_COSINE**2) ** 0.5 * null_space(templates.directions).T[0]

    def cost(decoders):
        [space] = decoders(task).args
        matcher = Matcher(detected(said), space.templates, space.cohort)
        return sum(path.cost for path in matcher.paths(np.full(len(WORDS), 0.5), keen=space.keen, more_to_come=False))

    assert cost(system.lattice_decoders(model, "")(())) < 1.3 * cost(system.decoders(model, ""))


def test_a_word_that_has_lost_its_ends_is_proposed_only_in_an_answer():
    matcher = Matcher(detected(np.repeat(SOUNDS[1:3], 8, axis=0)), TEMPLATES, SOUNDS)
    assert [len(matcher.paths(np.zeros(1), keen=keen, more_to_come=False)) for keen in (False, True)] == [0, 1]


def test_a_proposal_does_not_run_on_into_an_echo():
    def stop(echo_presence):
        heard = detected(
            np.repeat(SOUNDS[:4], [12, 12, 12, 24], axis=0), presence=np.repeat([1, echo_presence], [48, 12])
        )
        heard.vectors[48:] += 1.2 * SOUNDS[7]
        [path] = Matcher(heard, TEMPLATES, SOUNDS).paths(np.zeros(1), more_to_come=False)
        return path.stop

    assert (stop(0), stop(1)) == (48, 60)


def test_a_voice_above_the_takes_is_a_rise_and_one_below_it_a_fall():
    def measures(pitch):
        matcher = Matcher(detected(np.repeat(SOUNDS[:4], 12, axis=0), pitch=pitch), TEMPLATES, SOUNDS)
        evidence = matcher.evidence_for(matcher.align(slice(0, 48), np.zeros(1), [0])[0])
        return evidence["rise"], evidence["raised"], evidence["fall"]

    np.testing.assert_allclose(
        [*map(measures, (0.7, 0.39, 0.1))], [[0.4, 1, 0], [0.09, 0.5, 0], [0, 0, 0.2]], atol=1e-5
    )


def test_a_sound_that_the_encoder_doubts_is_refused_the_sooner_if_it_is_high():
    def ceiling(rise, presence, throat=False):
        return decoder.ceiling_by_presence({"rise": rise, "presence": presence}, throat=throat)

    assert ceiling(0.3, 0.55) == ceiling(0.3, 0.55, throat=True) == ceiling(0, 0.25) == 0
    assert ceiling(0.3, 0.85) == ceiling(0, 0.55) == ceiling(0, 0.25, throat=True) == 1


def test_a_word_is_no_surer_than_its_ceiling(hybrid, monkeypatch):
    monkeypatch.setattr(decoder, "NEEDED_PRESENCE", (1.1, 1.1))
    assert hybrid.recognise(SAID, rate=RATE) == []


def test_a_slip_at_a_change_of_sound_and_sounds_out_of_order_are_evidence():
    def evidence(sounds, spoilt=()):
        vectors = np.repeat(SOUNDS[sounds], 12, axis=0)
        vectors[list(spoilt)] = SOUNDS[7]
        alignment = Alignment(0, np.arange(48), (vectors * TEMPLATES.directions).sum(axis=1), np.ones(48), 0, 0)
        return Matcher(detected(vectors), TEMPLATES, SOUNDS).evidence_for(alignment)

    steady, changing = (evidence([0, 1, 2, 3], spoilt) for spoilt in (range(4, 8), range(10, 14)))
    assert (steady["transitions"], changing["transitions"]) == pytest.approx((1 / 12, 1 / 12 - 1 / 3), abs=1e-4)
    assert (steady["reordered"], evidence([0, 2, 1, 3])["reordered"]) == pytest.approx((0, 0.5))


@pytest.mark.parametrize("kind", ["white", "factory"])
def test_the_encoder_hears_no_voice_in_a_second_of_noise_alone(hybrid, kind):
    """A voice that it imagined would cast doubt on the next word."""
    heard = hybrid._bank.model.encoder.embed(mel_power(noise(kind, 1.3, RATE, 0), RATE))
    assert heard.presence.mean() < 0.1
