"""The trellis and training against hmmlearn, dense matrices and the papers' own numbers."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM, CategoricalHMM, GaussianHMM
from numpy.testing import assert_allclose, assert_array_equal

from dinword.dsp.cepstra import cosine_basis
from dinword.hmm import discrete, mixtures
from dinword.hmm.composition import combine, matched_gain, product
from dinword.hmm.graph import JUNCTION, from_matrix
from dinword.hmm.outward import Reach, best_string, outward_graph
from dinword.hmm.topology import Topology, loop_graph, transcript_graph, word_graph
from dinword.hmm.training import Example, MixtureSettings, Trained, baum_welch, expect, train_mixtures
from dinword.hmm.trellis import Trial, forward_backward, viterbi
from dinword.systems.pmc import noise_graph

STATES, FEATURES = 5, 3
TOPOLOGY = Topology(np.array([3, 2, 4]), np.linspace(0.4, 0.8, 10))
NO_PRIOR = mixtures.Prior(0.0, np.ones(FEATURES), np.zeros(FEATURES))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def random_mixtures(rng, states, gaussians, features=FEATURES):
    shape = (states, gaussians, features)
    return mixtures.Mixtures(
        rng.dirichlet(np.ones(gaussians), states), rng.normal(size=shape), rng.uniform(0.5, 2, shape)
    )


def random_chain(oracle, rng):
    """Give `oracle` sparse transitions, and return them as a graph."""
    transitions = rng.uniform(size=(STATES, STATES)) * (rng.uniform(size=(STATES, STATES)) < 0.6) + np.eye(STATES)
    oracle.startprob_, oracle.transmat_ = rng.dirichlet(np.ones(STATES)), transitions / transitions.sum(1)[:, None]
    return from_matrix(np.arange(STATES), oracle.startprob_, oracle.transmat_, np.ones(STATES))


def gmm_pair(rng):
    ours, oracle = random_mixtures(rng, STATES, 2), GMMHMM(STATES, 2, init_params="", n_iter=1)
    oracle.weights_, oracle.means_, oracle.covars_ = ours.weights.copy(), ours.means.copy(), ours.variances.copy()
    return ours, oracle, rng.normal(size=(80, FEATURES))


def discrete_pair(rng):
    ours, oracle = (
        discrete.Discrete(rng.dirichlet(np.ones(6), STATES)),
        CategoricalHMM(STATES, init_params="", n_iter=1),
    )
    oracle.emissionprob_ = ours.probabilities.copy()
    return ours, oracle, rng.integers(6, size=80)


def dense(graph):
    """States, then initial, transition and final probabilities, with the junctions multiplied out."""
    matrix = np.zeros((graph.size, graph.size))
    np.add.at(matrix, (graph.sources, graph.targets), np.exp(graph.weights))
    real = graph.states != JUNCTION
    through = matrix[real][:, real] + matrix[real][:, ~real] @ matrix[~real][:, real]
    return graph.states[real], np.exp(graph.initial[real]), through, np.exp(graph.final[real])


def dense_posteriors(states, initial, transitions, final, log_likelihoods):
    emitted = np.exp(log_likelihoods[:, states])
    forward, backward = [initial * emitted[0]], [final]
    for ahead, behind in zip(emitted[1:], emitted[:0:-1], strict=True):
        forward.append(forward[-1] @ transitions * ahead)
        backward.insert(0, transitions @ (behind * backward[0]))
    total = forward[-1] @ final
    return np.log(total), np.array(forward) * backward / total


@pytest.mark.parametrize("pair", [gmm_pair, discrete_pair])
def test_forward_backward_and_viterbi_equal_hmmlearn_for_a_batch_of_unequal_lengths(pair, rng):
    ours, oracle, frames = pair(rng)
    graph, pieces = random_chain(oracle, rng), np.split(frames, [1, 50])
    trials = [Trial(graph, ours.log_likelihoods(piece)) for piece in pieces]
    for piece, found, search in zip(pieces, forward_backward(trials), viterbi(trials), strict=True):
        log_likelihood, occupancy = oracle.score_samples(piece.reshape(len(piece), -1))
        best, path = oracle.decode(piece.reshape(len(piece), -1))
        assert_allclose([found.log_likelihood, search.best], [log_likelihood, best])
        assert_allclose(found.occupancy, occupancy, atol=1e-9)
        assert_array_equal(search.path(), path)


def counted(ours, graph, frames):
    [found] = forward_backward([Trial(graph, ours.log_likelihoods(frames))])
    return ours.counts(frames, np.arange(STATES), found.occupancy), found.stays / found.occupancy[:-1].sum(axis=0)


def test_one_reestimation_of_mixtures_equals_hmmlearn(rng):
    ours, oracle, frames = gmm_pair(rng)
    counts, stay = counted(ours, random_chain(oracle, rng), frames)
    oracle.fit(frames)
    fitted = mixtures.fit(counts, NO_PRIOR)
    assert_allclose(fitted.weights, oracle.weights_, rtol=1e-5)
    assert_allclose(fitted.means, oracle.means_, rtol=1e-5)
    assert_allclose(stay, np.diag(oracle.transmat_))


def test_one_reestimation_of_variances_equals_hmmlearn(rng):
    ours, frames = random_mixtures(rng, STATES, 1), rng.normal(size=(80, FEATURES))
    oracle = GaussianHMM(STATES, init_params="", n_iter=1, covars_prior=0)
    oracle.means_, oracle.covars_ = ours.means[:, 0].copy(), ours.variances[:, 0]
    counts, _ = counted(ours, random_chain(oracle, rng), frames)
    oracle.fit(frames)
    assert_allclose(mixtures.fit(counts, NO_PRIOR).variances[:, 0], oracle.covars_.diagonal(0, 1, 2), rtol=1e-5)


def test_one_reestimation_of_codes_equals_hmmlearn(rng, monkeypatch):
    monkeypatch.setattr(discrete, "UNSEEN_FRAMES", 0.0)
    ours, oracle, codes = discrete_pair(rng)
    counts, _ = counted(ours, random_chain(oracle, rng), codes)
    oracle.fit(codes[:, None])
    assert_allclose(discrete.fit(counts, np.eye(6)).probabilities, oracle.emissionprob_, rtol=1e-5)


@pytest.mark.parametrize("grammar", [word_graph, loop_graph])
def test_a_grammar_equals_its_dense_matrix(grammar, rng):
    graph, log_likelihoods = grammar(TOPOLOGY, np.log([1, 0.5, 0.2])), rng.normal(size=(20, 10))
    [found] = forward_backward([Trial(graph, log_likelihoods)])
    total, occupancy = dense_posteriors(*dense(graph), log_likelihoods)
    assert_allclose(found.log_likelihood, total)
    assert_allclose(found.occupancy[:, graph.states != JUNCTION], occupancy, atol=1e-12)


def test_the_loop_finds_repeated_words_and_pauses_and_obeys_the_prior():
    path = np.array([0, 4, 5, 4, 4, 5, 0, 0, 1, 3, 6, 7, 9])
    log_likelihoods = 30.0 * (path[:, None] == np.arange(10))
    priors = np.zeros(3), np.array([0, -np.inf, 0])
    free, barred = viterbi(Trial(loop_graph(TOPOLOGY, prior), log_likelihoods) for prior in priors)
    assert TOPOLOGY.spans(free.path()) == [(1, 1, 3), (1, 3, 6), (0, 8, 10), (2, 10, 13)]
    assert 1 not in [span.word for span in TOPOLOGY.spans(barred.path())]


@pytest.mark.parametrize("words", [(0,), (1,), (2, 1, 1, 0)])
def test_the_fewest_frames_are_just_enough(words):
    graph, fewest = transcript_graph(TOPOLOGY, words), TOPOLOGY.fewest_frames(words)
    enough, short = viterbi(Trial(graph, np.zeros((frames, 10))) for frames in (fewest, fewest - 1))
    assert np.isfinite(enough.best) and short.best == -np.inf


def test_a_beam_prunes_and_one_that_loses_every_end_is_given_up(rng):
    trial = Trial(word_graph(TOPOLOGY, np.zeros(3)), 3 * rng.normal(size=(40, 10)))
    [exact], [pruned] = viterbi([trial]), viterbi([trial], beam=25)
    assert pruned.best == exact.best and pruned.active_paths() < exact.active_paths()
    stuck = Trial(trial.graph, np.tile(50.0 * (np.arange(10) == 1), (9, 1)))
    assert next(viterbi([stuck], beam=1)).best == next(viterbi([stuck])).best > -np.inf


def sampled_examples(rng, means, count):
    """Strings of two words of three states, whose means are rows 1 to 6."""
    examples = []
    for _ in range(count):
        words = tuple(rng.integers(2, size=3).tolist())
        chain = np.concatenate([[0], *(1 + 3 * word + np.arange(3) for word in words), [0]])
        path = np.repeat(chain, rng.geometric(0.25, len(chain)))
        examples.append(Example(means[path] + rng.normal(size=(len(path), FEATURES)), path > 0, words))
    return examples


def test_a_flat_start_recovers_known_means_and_durations(rng):
    means = 5 * rng.normal(size=(7, FEATURES))
    model = train_mixtures(sampled_examples(rng, means, 100), np.array([3, 3]), MixtureSettings(3, 1, 20, 0.001, 8))
    assert_allclose(model.emissions.means[:, 0], means, atol=0.25)
    assert_allclose(model.topology.stay, 0.75, atol=0.06)


def test_baum_welch_never_lowers_the_likelihood(rng):
    examples = sampled_examples(rng, 2 * rng.normal(size=(7, FEATURES)), 20)
    model = Trained(Topology(np.array([3, 3]), np.full(7, 0.5)), random_mixtures(rng, 7, 2), np.zeros(0))
    totals = []
    for _ in range(6):
        totals.append(expect(model.topology, model.emissions, examples).log_likelihood)
        model = baum_welch(model, examples, lambda counts: mixtures.fit(counts, NO_PRIOR), 1)
    assert all(later > earlier for earlier, later in pairwise(totals))


def test_mixtures_grow_only_where_there_are_frames_for_them(rng):
    counts = np.zeros((2, 1, 1 + 2 * FEATURES))
    counts[:, 0, 0] = 39, 40
    grown = mixtures.grown(random_mixtures(rng, 2, 1), counts, gaussians=4, fewest_frames=20)
    assert_allclose(grown.weights, [[1, 0], [0.5, 0.5]], atol=1e-9)


def test_the_codebook_finds_known_clusters_and_no_empty_ones(rng):
    centres = np.array([[0.0, 0], [10, 1], [20, -1], [30, 0]])
    found = discrete.codebook(np.repeat(centres, 200, axis=0) + rng.normal(size=(800, 2)), 4)
    assert_allclose(found[np.argsort(found[:, 0])], centres, atol=0.25)
    assert len(discrete.codebook(np.ones((50, 2)), 16)) == 1


@pytest.mark.parametrize("grammar", [word_graph, loop_graph])
def test_the_product_equals_the_kronecker_product_of_equation_5(grammar, rng):
    speech, noise = grammar(TOPOLOGY, np.zeros(3)), noise_graph(np.array([0.5, 0.6, 0.7]), repeats=True)
    (our_states, *ours), (their_states, *theirs) = dense(speech), dense(noise)
    expected = (np.add.outer(our_states, 10 * their_states).ravel(), *map(np.kron, ours, theirs))
    graph, log_likelihoods = product(speech, noise, 10), 3 * rng.normal(size=(15, 40))
    for found, wanted in zip(dense(graph), expected, strict=True):
        assert_allclose(found, wanted)
    [found] = forward_backward([Trial(graph, log_likelihoods)])
    assert_allclose(found.log_likelihood, dense_posteriors(*expected, log_likelihoods)[0])


def test_combined_means_equal_equations_3_and_4_in_plain_loops(rng):
    speech, noise, basis, gain = random_mixtures(rng, 3, 2, 8), random_mixtures(rng, 2, 3, 8), cosine_basis(6, 4), 1.58
    combined = combine(speech, noise, gain, basis)
    for j, i, n, m in np.ndindex(2, 3, 3, 2):
        (s, ds), (z, dz) = (means.reshape(2, 4) @ basis.T for means in (speech.means[i, m], noise.means[j, n]))
        static = np.log(np.exp(s) + gain * np.exp(z))
        delta = np.log(np.exp(ds + s) + np.exp(dz + z + np.log(gain))) - np.log(np.exp(s) + np.exp(z + np.log(gain)))
        assert_allclose(combined.means[3 * j + i, 2 * n + m], np.append(static @ basis, delta @ basis))
        assert combined.weights[3 * j + i, 2 * n + m] == pytest.approx(speech.weights[i, m] * noise.weights[j, n])


def test_the_gains_are_those_of_table_1():
    gains = [matched_gain(snr_db, speech_power=10**0.7, noise_power=1) for snr_db in (-5, 0, 5, 10, 20)]
    assert_allclose(gains, [15.84, 5.01, 1.58, 0.50, 0.05], atol=0.01)  # the paper's 0.46 at 10 dB is a misprint


@pytest.mark.parametrize(("frames", "finals"), [(1, [1]), (4, [1, 2, 3]), (10, [2, 3, 4, 5, 6, 0]), (99, [6, 0])])
def test_an_outward_search_may_end_only_in_states_of_a_like_duration(frames, finals):
    graph = outward_graph(
        replace(TOPOLOGY, sizes=np.array([6]), stay=np.full(7, 0.7)), frames, False
    )  # 3.3 frames a state
    assert graph.states[np.isfinite(graph.initial)].tolist() == [1]
    assert graph.states[np.isfinite(graph.final)].tolist() == finals


def test_the_best_string_has_no_overlap_and_no_losing_word():
    reaches = [Reach(0, 2, 5), Reach(0, 2, 9), Reach(5, 7, 9), Reach(20, 22, 25)]
    assert best_string(reaches, np.array([3.0, 5, 3, -1])) == [0, 2]
    assert best_string(reaches, np.array([3.0, 7, 3, 1])) == [1, 3]
