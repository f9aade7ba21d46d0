"""The one-stage DP, against a list of every path."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dinword.matching.search import Chains, search

WARP_COST = 0.3


@st.composite
def problems(draw):
    lengths = np.array(draw(st.lists(st.integers(1, 4), min_size=1, max_size=3)))
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    chains = Chains.with_loose_ends(lengths, rng.uniform(0, 1, lengths.sum()), WARP_COST)
    costs = rng.normal(0, 1.5, (draw(st.integers(1, 6)), lengths.sum())).astype(np.float32)
    return costs, chains.charged(rng.uniform(0, 1, len(lengths)))


def walks(length, frames):
    """Every sequence of so many states: steps of 0, 1 or 2, and never 0 twice running."""
    found = [[state] for state in range(length)]
    for _ in range(frames - 1):
        longer = ([*walk, walk[-1] + step] for walk in found for step in (0, 1, 2))
        found = [walk for walk in longer if walk[-1] < length and walk[-3:] != [walk[-1]] * 3]
    return found


def price(costs, chains, chain, start, walk):
    states = [sum(chains.lengths[:chain]) + state for state in walk]
    frames = sum(costs[start + offset, state] for offset, state in enumerate(states))
    return chains.entry[states[0]] + frames + WARP_COST * np.sum(np.diff(walk) != 1) + chains.exit[states[-1]]


def cheapest(costs, chains, chain, start, stop):
    prices = (price(costs, chains, chain, start, walk) for walk in walks(chains.lengths[chain], stop - start))
    return min(prices, default=np.inf)


@given(problems())
def test_each_chain_gets_its_cheapest_path(problem):
    costs, chains = problem
    trellis = search(costs, chains, loop=False)
    spans = [(start, stop) for stop in range(len(costs) + 1) for start in range(stop)]
    for chain, found in enumerate(trellis.chain_costs()):
        truth = pytest.approx(min(cheapest(costs, chains, chain, *span) for span in spans), abs=1e-4)
        path = trellis.best_path(chain)
        assert found == truth
        assert path.cost == truth
        assert path.states.tolist() in walks(chains.lengths[chain], len(path.states))
        assert price(costs, chains, chain, path.start, path.states) == truth


@given(problems())
def test_a_loop_gets_its_cheapest_sequence(problem):
    costs, chains = problem
    best = [0.0]
    for stop in range(1, len(costs) + 1):
        passes = [(chain, start) for chain in range(len(chains.lengths)) for start in range(stop)]
        best.append(min(best[-1], *(best[start] + cheapest(costs, chains, c, start, stop) for c, start in passes)))
    paths = search(costs, chains, loop=True).best_sequence()
    assert sum(price(costs, chains, p.chain, p.start, p.states) for p in paths) == pytest.approx(best[-1], abs=1e-4)
    assert all(first.stop <= second.start for first, second in pairwise(paths))


def test_a_missed_end_costs_the_worth_of_its_states():
    chains = Chains.with_loose_ends(np.array([3, 2]), np.array([1.0, 2, 4, 8, 16]), 0)
    assert chains.entry.tolist() == [0, 1, 3, 0, 8]
    assert chains.exit.tolist() == [6, 4, 0, 16, 0]


def test_a_long_word_that_has_only_begun_is_not_taken_for_a_short_one():
    chains = Chains.with_loose_ends(np.array([2, 8]), np.full(10, 5.0), WARP_COST)
    costs = np.ones((4, 10), np.float32)
    costs[[0, 1], [0, 1]] = costs[range(4), range(2, 6)] = -1
    trellis = search(costs, chains, loop=True)
    assert [(path.chain, path.stop) for path in trellis.best_sequence()] == [(0, 2)]
    assert [(path.chain, path.stop) for path in trellis.best_sequence(unfinished=True)] == [(1, 4)]
