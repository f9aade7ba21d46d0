"""Hearing whole answers while the audio still arrives."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Generic

import numpy as np

from dinword.answers.acceptance import fitted_model, shifted
from dinword.answers.decoder import AnswerDecoder, Hearing
from dinword.answers.examples import Examples
from dinword.answers.grammar import DIGITS, Grammar
from dinword.answers.levels import levels_of
from dinword.api.listener import Listener, R
from dinword.audio.samples import SampleData
from dinword.config.settings import Task
from dinword.core.errors import DinwordError, unknown
from dinword.core.speech import Frontier, Proposal, Word, word_key

CERTAINTY = 0.97


class AnswerListener(Generic[R]):
    """A live stream of answers. Get one from `Recogniser.listen_for_answers`."""

    def __init__(self, listener: Listener[R], certainty: float) -> None:
        """It takes over a new listener, whose weights then hold among each question's answers."""
        if not 0 <= certainty <= 1:
            raise DinwordError(f"a certainty of {certainty} will not do: it is a probability, from 0 to 1")
        task, listener.task = listener.task, Task("loop", 0, {})
        words = listener.recogniser.words
        weights = dict(zip(map(word_key, words), np.exp(task.log_prior(words)).tolist(), strict=True))
        self.listener = listener
        self.heeds: Callable[[Word], bool] = lambda _: True  # whether a word may be part of an answer at all
        model = fitted_model(listener.recogniser.answer_model)
        self._decoder = AnswerDecoder(model, shifted(certainty, task.threshold), weights)
        self._examples = Examples()

    @property
    def may_withdraw(self) -> bool:
        """Whether the last answer is a number that more digits could still spoil."""
        return self._decoder.may_withdraw

    def expect(self, grammar: Grammar) -> None:
        """Begin the next question, or the same afresh. Nothing that has been heard so far counts towards it."""
        enrolled = self.listener.recogniser.words
        known, needed = (
            set(map(word_key, enrolled)),
            [*grammar.words, *grammar.commands, *DIGITS * bool(grammar.number)],
        )
        if lacking := [word for word in needed if word_key(word) not in known]:
            raise DinwordError(*(unknown("word", word, enrolled) for word in lacking))
        self._decoder.expect(grammar)

    def settle(self) -> None:
        """The last answer stands, whatever follows."""
        self._decoder.settle()

    def forget(self) -> None:
        """An accepted value was wrong. Go back to the templates as they were enrolled, lest the mistake recur."""
        self._examples.clear()
        self.listener.adapt(())

    def feed(self, samples: SampleData) -> Iterator[Hearing]:
        """The samples are as for `Listener.feed`. They are taken as you iterate, so `expect` holds at once."""
        for proposals, frontier in self.lattice(samples):
            yield from self._decoded(proposals, frontier)

    def finish(self) -> Iterator[Hearing]:
        """End the stream, and with it any answer that is under way."""
        yield from self._decoded(map(self._measured, self.listener.finish()), Frontier(np.inf))

    def lattice(self, samples: SampleData) -> Iterator[tuple[list[Proposal], Frontier]]:
        """What the answers are decoded from, a step at a time."""
        for words in self.listener.steps(samples):
            yield [self._measured(word) for word in words], self.listener.frontier

    def _decoded(self, proposals: Iterable[Proposal], frontier: Frontier) -> Iterator[Hearing]:
        for proposal in filter(self.heeds, proposals):
            yield from map(self._noted, self._decoder.push(proposal))
        yield from map(self._noted, self._decoder.wait(frontier))

    def _noted(self, hearing: Hearing) -> Hearing:
        if hearing.kind == "withdrawn":
            self.forget()
        elif hearing.kind == "accepted":
            self._examples.add(hearing.words)
            self.listener.adapt(list(self._examples))
        return hearing

    def _measured(self, word: Word) -> Proposal:
        proposal = word if isinstance(word, Proposal) else Proposal(**vars(word))
        return replace(proposal, evidence={**levels_of(*self.listener.clip_of(word)), **proposal.evidence})
