"""Frame-synchronous DP through chains of states, with a filler before, between and after them.

This is the one-stage algorithm of Ney, "The use of a one-stage dynamic programming algorithm for connected word
recognition", 1984. Costs are given relative to the filler's, so a frame outside every chain is free, every frame is
charged once, and scores compare across chains of any length.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from dinword.core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Chains:
    """Left-to-right chains, laid end to end.

    A path moves on one state a frame. At a price it skips a state or stays, but never stays twice running, so that
    its slope lies between ½ and 2.
    """

    lengths: Ints  # (chain,)
    entry: Floats  # (state,) the cost of coming in here from the filler
    exit: Floats  # (state,) the cost of leaving from here
    warp_cost: float  # of a skip or a stay

    @staticmethod
    def with_loose_ends(lengths: Ints, worth: Floats, warp_cost: float) -> "Chains":
        """Chains that a path may enter late or leave early, for the (state,) `worth` of each state that it misses."""
        sums, stops = np.concatenate([[0], np.cumsum(worth, dtype=np.float64)]), np.cumsum(lengths)
        entry = sums[:-1] - np.repeat(sums[stops - lengths], lengths)
        leaving = np.repeat(sums[stops], lengths) - sums[1:]
        return Chains(lengths, entry.astype(np.float32), leaving.astype(np.float32), warp_cost)

    def charged(self, tolls: Floats) -> "Chains":
        """With a (chain,) cost for passing through each."""
        return replace(self, entry=self.entry + np.repeat(tolls.astype(np.float32), self.lengths))

    def loosened(self, share: float) -> "Chains":
        """With their ends at this `share` of the cost."""
        return replace(self, entry=self.entry * np.float32(share), exit=self.exit * np.float32(share))

    @cached_property
    def firsts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def chain_of(self) -> Ints:
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @cached_property
    def depth(self) -> Ints:
        """(state,) how many states of its own chain come before it."""
        return np.arange(len(self.entry)) - self.firsts[self.chain_of]


class Path(NamedTuple):
    """One pass through one chain."""

    chain: int
    start: int  # its first frame
    states: Ints  # (frame,) counted from the chain's first
    cost: float

    @property
    def stop(self) -> int:
        return self.start + len(self.states)


@dataclass(frozen=True, eq=False)
class Trellis:
    """The least costs of all partial paths. Row t is the position after t frames."""

    chains: Chains
    totals: Floats  # (frame + 1, state)
    moved: Floats  # (frame + 1, state) the same, among the paths that did not stay in their last step
    filler: Floats  # (frame + 1,) among the paths that are outside every chain

    def chain_costs(self) -> Floats:
        """(chain,) the cost of the best path that ends by leaving each."""
        return np.minimum.reduceat(self.totals.min(axis=0) + self.chains.exit, self.chains.firsts)

    def best_path(self, chain: int) -> Path:
        first = int(self.chains.firsts[chain])
        states = slice(first, first + self.chains.lengths[chain])
        leaving = self.totals[:, states] + self.chains.exit[states]
        row, depth = divmod(int(leaving.argmin()), leaving.shape[1])
        return self._trace(row, first + depth)

    def best_sequence(self, *, unfinished: bool = False) -> list[Path]:
        """The passes of the best path through a loop. If `unfinished`, the last one may break off anywhere."""
        paths, row = [], len(self.filler) - 1
        if unfinished and self.totals[row].min() < self.filler[row]:
            paths.append(self._trace(row, int(self.totals[row].argmin())))
            row = paths[-1].start
        while self.filler[row] < 0:
            row = int((self.filler <= self.filler[row]).argmax())  # the filler's cost falls only where a chain is left
            paths.append(self._trace(row, int((self.totals[row] + self.chains.exit).argmin())))
            row = paths[-1].start
        return paths[::-1]

    def _trace(self, row: int, state: int) -> Path:
        """The pass that is in `state` at `row`, followed back to where it left the filler."""
        chain = int(self.chains.chain_of[state])
        first, warp_cost = int(self.chains.firsts[chain]), self.chains.warp_cost
        # Memory views give plain floats, several times faster than arrays do.
        totals, moved, filler, entry = self.totals.data, self.moved.data, self.filler.data, self.chains.entry.data
        total: float = totals[row, state]
        cost, states = total + self.chains.exit.item(state), []
        while True:
            if total < moved[row, state]:
                states.append(state)
                row -= 1
            states.append(state)
            row -= 1
            entering = filler[row] + entry[state]
            step = totals[row, state - 1] if state > first else inf
            skip = totals[row, state - 2] if state > first + 1 else inf
            if entering <= step and entering <= skip + warp_cost:
                return Path(chain, row, np.array(states[::-1]) - first, cost - filler[row])
            state, total = (state - 1, step) if step <= skip + warp_cost else (state - 2, skip)


def search(costs: Floats, chains: Chains, *, loop: bool) -> Trellis:
    """Fills the trellis for (frame, state) `costs`. A path passes through one chain or, if `loop`, any number."""
    count, states = costs.shape
    padded = np.full((count + 1, states + 2), np.inf, np.float32)  # so that every state has two before it
    totals, one_back, two_back = padded[:, 2:], padded[:, 1:-1], padded[:, :-2]
    moved = np.full((count + 1, states), np.inf, np.float32)
    filler = np.zeros(count + 1, np.float32)
    step = np.where(chains.depth >= 1, 0, np.inf).astype(np.float32)
    skip = np.where(chains.depth >= 2, chains.warp_cost, np.inf).astype(np.float32)
    stay = costs + np.float32(chains.warp_cost)
    entry, leaving, least = chains.entry, chains.exit, np.float32(0)
    rows = zip(one_back, two_back, costs, stay, moved, moved[1:], totals[1:], strict=False)
    for t, (one, two, cost, stayed, had_moved, has_moved, total) in enumerate(rows, 1):
        arrival = np.minimum(one + step, two + skip)
        np.add(np.minimum(arrival, entry, out=arrival), cost, out=has_moved)
        np.minimum(has_moved, had_moved + stayed, out=total)
        if loop:
            left = total + leaving
            if (best := left[left.argmin()]) < least:
                least, entry = best, chains.entry + best
            filler[t] = least
    return Trellis(chains, totals, moved, filler)
