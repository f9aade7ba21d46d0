"""A checklist run on a stream: it joins the listener, the dialogue and the results."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from dinword.answers.decoder import Hearing
from dinword.answers.grammar import DIGITS
from dinword.api.answers import AnswerListener
from dinword.api.recogniser import Recogniser
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.core.speech import Period, Sound, Word, word_key
from dinword.inspection.dialogue import Dialogue, Event
from dinword.inspection.heeding import Heeding
from dinword.inspection.results import Results
from dinword.sheets.grammar import grammar_of
from dinword.sheets.item import Item


class Confirmed(NamedTuple):
    """A word that was heard, and what the inspector says that it was."""

    heard: Word
    said: str
    sound: Sound
    period: Period  # of the word in the sound


class Inspection:
    """Each event that it gives is stored already."""

    def __init__(
        self, answers: AnswerListener[Recogniser], results: Results, optional: Collection[str] | None = None
    ) -> None:
        """It takes over a new stream of `answers`. Of the enrolled commands, only the `optional` are obeyed."""
        self.listener, self.results, self._answers = answers.listener, results, answers
        self.dialogue = Dialogue(results.items, self.listener.recogniser.words, results.answers, optional)
        self._heeding = Heeding()
        self._heard_for: dict[int, tuple[Word, ...]] = {}  # by item
        answers.heeds = self._heeding.may_answer
        answers.expect(self.dialogue.grammar)

    @property
    def settled(self) -> bool:
        """Whether the list is finished, and no further digit can spoil its last answer."""
        return self.dialogue.finished and not self._answers.may_withdraw

    def feed(self, samples: Floats) -> Iterator[Event]:
        return (
            iter(())
            if self.settled and not self.dialogue.grammar.commands
            else self._heard(self._answers.feed(samples))
        )

    def finish(self) -> Iterator[Event]:
        return self._heard(self._answers.finish())

    def prompting(self, aloud: bool) -> None:
        """Mark the start or the end of a prompt that the microphone may hear, so that it cannot answer itself."""
        self._heeding.prompting(aloud, self.listener.now_s)

    def command(self, name: str) -> list[Event]:
        """A command given by hand. A word that is still being recognised was meant for the question before it."""
        events = self._stored(self.dialogue.command(name), by_voice=False)
        self._ask_afresh()
        return events

    def hold(self, on: bool) -> None:
        """While a dialog is open, speech answers nothing; nor does what was begun before it closed."""
        self._heeding.asked_s = math.inf if on else 0.0
        self.command("again")

    def broken_off(self) -> list[Event]:
        """Some audio is missing here. What is being said as it comes back may be half a number, and answers nothing."""
        self._heeding.broken_s = self.listener.now_s
        return self.command("again")

    def enter(self, index: int, text: str) -> list[Event]:
        """An answer given by hand. What was heard for the item stays, to be confirmed as this answer."""
        asked, heard = self.dialogue.position, self._heard_for.get(index, ())
        events = self._stored(self.dialogue.enter(index, text), by_voice=False)
        self._heard_for[index] = heard
        self._answers.settle()
        if self.dialogue.position != asked:
            self._ask_afresh()
        return events

    def was_spoken(self, index: int) -> bool:
        """Whether this stream has heard an answer to the item, though it may since have been corrected."""
        return bool(self._heard_for.get(index))

    def confirmed(self, index: int, *, corrected: bool = False) -> list[Confirmed]:
        """The words that were heard for an item, where their sound is kept.

        If it was `corrected` by hand to what had been said aloud, they are taken for the words of that answer.
        """
        heard, answer = self._heard_for.get(index, ()), self.dialogue.answers[index]
        said = [word.word for word in answer.words] if answer else []
        if answer and corrected:
            said = _said_for(answer.value, self.dialogue.items[index], heard)
        confirmed = []
        for word, truth in zip(heard, said, strict=True) if len(heard) == len(said) else ():
            with suppress(DinwordError):
                confirmed.append(Confirmed(word, truth, *self.listener.take_of(word)))
        return confirmed

    def _ask_afresh(self) -> None:
        self._heeding.asked_s = max(self._heeding.asked_s, self.listener.now_s)
        self._answers.settle()
        self._answers.expect(self.dialogue.grammar)

    def _heard(self, hearings: Iterable[Hearing]) -> Iterator[Event]:
        for hearing in hearings:
            events = self._stored(self.dialogue.hear(hearing), by_voice=True)
            if hearing.kind == "accepted":
                self._answers.expect(self.dialogue.grammar)
            yield from events

    def _stored(self, events: list[Event], *, by_voice: bool) -> list[Event]:
        for event in events:
            if event.kind in ("recorded", "erased"):
                if self.was_spoken(event.item):  # and is taken back
                    self._answers.forget()
                answer = self.dialogue.answers[event.item]
                self.results.put(event.item, answer, self.listener.speaker, by_voice)
                self._heard_for[event.item] = answer.words if answer else ()
        return events


def _said_for(value: str, item: Item, heard: Sequence[Word]) -> list[str]:
    """The words of `value`, in the form in which it was `heard`: with or without its point and its leading zeros."""
    if value in item.words:
        return [value]
    keys = [word_key(word.word) for word in heard]
    places = sum(key in DIGITS for key in keys)
    digits = iter("".join(filter(str.isdigit, value)).lstrip("0").zfill(places))
    said = [next(digits) if key in DIGITS else key for key in keys]
    meant = grammar_of(item).value_of(said)
    return said if meant and item.value_of(meant) == value else []
