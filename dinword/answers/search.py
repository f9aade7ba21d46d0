"""Token passing through a confusion network under a grammar, to the posterior of each whole value.

Young, Russell and Thornton, "Token Passing: a Simple Conceptual Model for Connected Speech Recognition Systems". A
token that leaves the grammar goes to a filler, which holds all else that may have been said: a digit more, an aside.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from math import prod
from typing import NamedTuple

from dinword.answers.grammar import Grammar
from dinword.answers.slots import Slot
from dinword.core.speech import Word, word_key

BEAM, LEAST_MASS = 100, 1e-7
# Priors, against that of an answer: of something else; of half a number at a short pause, and at a long one.
FILLER_PRIOR, HESITATION_PRIOR, BROKEN_OFF_PRIOR = 0.05, 0.15, 0.05


class Token(NamedTuple):
    mass: float
    said: tuple[str, ...]
    slots: tuple[int, ...]  # where each word lies


class Parse(NamedTuple):
    """The posteriors of all that some slots may hold. What they leave of 1 is the filler's, or silence's."""

    values: dict[str, float]
    value: str  # the likeliest, or empty
    words: tuple[Word, ...]  # that give it
    unfinished: float
    beginning: tuple[Word, ...]  # of the likeliest unfinished number

    @property
    def posterior(self) -> float:
        return self.values.get(self.value, 0.0)


def parse(slots: Sequence[Slot], grammar: Grammar, weights: Mapping[str, float], *, ended: bool) -> Parse:
    """`weights` are those of words, up to 1. Until the speaker has `ended`, half a number may well go on."""
    tokens = _tokens(slots, grammar)
    values: dict[str, float] = defaultdict(float)
    best: dict[str | None, Token] = {}
    unfinished = silence = 0.0
    for token in tokens:
        if (value := grammar.value_of(token.said)) is not None:
            values[value] += token.mass * prod(weights.get(key, 1.0) for key in token.said)
        elif token.said:
            unfinished += token.mass * (BROKEN_OFF_PRIOR if ended else HESITATION_PRIOR)
        else:
            silence += token.mass
            continue
        best.setdefault(value, token)
    filler = FILLER_PRIOR * max(1 - sum(token.mass for token in tokens), 0)
    total = sum(values.values()) + unfinished + silence + filler + LEAST_MASS
    likeliest = max(values, key=values.__getitem__, default="")
    posteriors = {value: mass / total for value, mass in values.items()}
    words, beginning = (_words(best[key], slots) if key in best else () for key in (likeliest, None))
    return Parse(posteriors, likeliest, words, unfinished / total, beginning)


def _tokens(slots: Sequence[Slot], grammar: Grammar) -> list[Token]:
    """Those that are still inside the grammar after the last slot, the heaviest first."""
    tokens = [Token(1.0, (), ())]
    for index, slot in enumerate(slots):
        passed = [token._replace(mass=token.mass * slot.background) for token in tokens]
        for mass, said, places in tokens:
            passed += [Token(mass * share, (*said, key), (*places, index)) for key, share in slot.words.items()]
        heaviest = takewhile(lambda token: token.mass > LEAST_MASS, sorted(passed, reverse=True))
        inside = (token for token in heaviest if grammar.may_go_on(token.said) or grammar.value_of(token.said))
        tokens = list(islice(inside, BEAM))
    return tokens


def _words(token: Token, slots: Sequence[Slot]) -> tuple[Word, ...]:
    words = []
    for key, index in zip(token.said, token.slots, strict=True):
        slot = slots[index]
        spelling = next(word for word in (slot.proposal.word, *slot.proposal.scores) if word_key(word) == key)
        words.append(replace(slot.proposal, word=spelling, confidence=slot.words[key]))
    return tuple(words)
