"""From proposed words to answers: which try is judged, and whether it is taken. It has no audio and no clock."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from dinword.answers.acceptance import AnswerModel, shifted
from dinword.answers.endpointing import PAUSE_S, Pace
from dinword.answers.grammar import Grammar, is_part_of_number
from dinword.answers.search import Parse, parse
from dinword.answers.slots import Slot, slot_by_confidence
from dinword.answers.wearer import Wearer
from dinword.core.speech import Frontier, Proposal, Word, word_key

MEMORY_S = 20.0  # of a hearing that was doubted
PLAUSIBLE = 0.05
MOST_SLOTS = 40
FIRST_ODDS = 5.0  # times the usual are asked of a lone word, heard once, that would decide who is taken for the wearer


@dataclass(frozen=True)
class Hearing:
    """News of an answer. Only one that is `accepted` has a value that may be used.

    It is `partial` while a number is under way, and `doubted` when it should be said again. A number that was accepted
    is `withdrawn` if more digits follow at once; its grammar then holds again.
    """

    kind: Literal["accepted", "partial", "doubted", "withdrawn"]
    value: str = ""
    certainty: float = 0.0  # the probability that the value is what was said
    words: tuple[Word, ...] = ()


class _Number(NamedTuple):
    """One that was accepted, and may yet run on."""

    grammar: Grammar
    slots: list[Slot]
    value: str
    until_s: float


@dataclass
class _Utterance:
    """What has been heard since the last answer was accepted or doubted."""

    slots: list[Slot] = field(default_factory=list)
    shown: tuple[Word, ...] = ()  # the digits that were last told of
    last_shown: Slot | None = None
    judged_as: bool | None = None  # whether it had ended when it was last judged; None since a new slot


class AnswerDecoder:
    """Its methods are generators, so that the grammar can be changed as soon as an answer has been accepted."""

    def __init__(self, model: AnswerModel, certainty: float, weights: Mapping[str, float]) -> None:
        """A value is accepted at `certainty`. `weights` are the priors of words, by `word_key`."""
        self._model, self._certainty, self._weights = model, certainty, weights
        self._wearer = Wearer()
        self._number: _Number | None = None
        self.expect(Grammar())

    @property
    def may_withdraw(self) -> bool:
        return self._number is not None

    def expect(self, grammar: Grammar) -> None:
        """Begin another question, or the same afresh: nothing that has been heard counts towards it."""
        self._grammar = grammar
        self._doubted: list[tuple[float, dict[str, float]]] = []  # when each hearing ended, and its posteriors
        self._open = _Utterance()

    def settle(self) -> None:
        """The last number stands, whatever follows."""
        self._number = None

    def push(self, proposal: Proposal) -> Iterator[Hearing]:
        yield from self.wait(Frontier(proposal.start, word_begun=True))
        self._open.slots = self._judged([*(slot.proposal for slot in self._open.slots[-MOST_SLOTS:]), proposal])
        self._open.judged_as = None
        if (number := self._number) and is_part_of_number(self._open.slots[-1].likeliest):
            longer = self._judged([slot.proposal for slot in number.slots + self._open.slots])
            if parse(longer, number.grammar, self._weights, ended=True).values.get(number.value, 0) < 0.5:
                self.expect(number.grammar)
                self._open.slots, self._number = longer, None
                yield Hearing("withdrawn", number.value)

    def wait(self, frontier: Frontier) -> Iterator[Hearing]:
        """What follows from there having been no other word up to the `frontier`."""
        if self._number and frontier.time_s > self._number.until_s:
            self._number = None
        pace = Pace(self._open.slots, self._grammar)
        if not pace.spoken:
            self._open.slots = [slot for slot in self._open.slots if frontier.time_s - slot.proposal.end < PAUSE_S]
        elif pace.has_ended(frontier):
            yield from self._judge(ended=True)
            if self._open.slots and pace.pause_s(frontier) > pace.longest_pause_s:
                self._open = _Utterance()  # half a number, lest it become the start of the next try
                yield Hearing("doubted")
        else:
            yield from self._judge(ended=False) if pace.may_have_ended(frontier) else self._show()

    def _judge(self, *, ended: bool) -> Iterator[Hearing]:
        if self._open.judged_as == ended:
            return
        self._open.judged_as = ended
        slots, found = self._last_try(ended)
        earlier = [values for at_s, values in self._doubted if slots[0].proposal.start - at_s < MEMORY_S]
        certainty = self._model.acceptance.certainty(found.value, found.values, earlier) if found.value else 0.0
        if found.posterior > PLAUSIBLE and certainty >= self._needed(found, earlier):
            yield self._accepted(slots, found, certainty)
        elif not ended or found.unfinished > 0.5:
            yield from self._show()
        else:
            worth_telling = self._open.shown or found.posterior > PLAUSIBLE or self._sounds_like_number(slots)
            self._doubted = [*self._doubted[-3:], (slots[-1].proposal.end, found.values)]
            self._wearer.doubted += [slot.proposal for slot in slots if slot.is_likely]
            self._open = _Utterance()
            if worth_telling:
                yield Hearing("doubted", found.value, certainty, found.words)

    def _needed(self, found: Parse, earlier: Sequence[Mapping[str, float]]) -> float:
        """Until the wearer has answered, no level tells a neighbour's call from theirs."""
        repeated = any(values.get(found.value, 0) > 0.5 for values in earlier)
        if self._wearer.accepted or repeated or len(found.words) > 1 or not self._model.slots:
            return self._certainty
        return shifted(self._certainty, FIRST_ODDS / (FIRST_ODDS + 1))

    def _last_try(self, ended: bool) -> tuple[list[Slot], Parse]:
        """After half a number and a pause, what follows may complete it, or be all of it again. Never guess which."""
        slots, pace = self._open.slots, Pace(self._open.slots, self._grammar)
        whole = self._parse(slots, ended)
        if self._grammar.is_open_ended or not (pause := pace.last_pause()):
            return slots, whole
        end_s, gap_s = pause
        before, after = [s for s in slots if s.proposal.end <= end_s], [s for s in slots if s.proposal.end > end_s]
        again, nothing = self._parse(after, ended), Parse({}, "", (), 0.0, ())
        joinable = gap_s <= pace.longest_pause_s
        if again.posterior > PLAUSIBLE and _repeats(again.words, self._parse(before, False).beginning):
            rivalled = joinable and whole.posterior > 0.5 and whole.value != again.value
            return (slots, nothing) if rivalled else (after, again)
        return slots, whole if joinable else nothing

    def _accepted(self, slots: list[Slot], found: Parse, certainty: float) -> Hearing:
        self._wearer.accepted += [word for word in found.words if isinstance(word, Proposal)]
        self._number = None
        if self._grammar.number and is_part_of_number(word_key(found.words[-1].word)):
            reach_s = Pace(slots, self._grammar).run_on_s
            self._number = _Number(self._grammar, slots, found.value, found.words[-1].end + reach_s)
        self.expect(self._grammar)
        return Hearing("accepted", found.value, certainty, found.words)

    def _show(self) -> Iterator[Hearing]:
        """The digits so far, whenever there is a new slot."""
        if self._grammar.number and self._open.slots[-1] is not self._open.last_shown:
            self._open.last_shown, found = self._open.slots[-1], self._parse(self._open.slots, False)
            words = found.beginning if found.unfinished > 0.5 else found.words if found.posterior > 0.5 else ()
            if words and words != self._open.shown and is_part_of_number(word_key(words[-1].word)):
                self._open.shown = words
                yield Hearing("partial", words=words)

    def _sounds_like_number(self, slots: Sequence[Slot]) -> bool:
        digits = sum(p for slot in slots for key, p in slot.words.items() if is_part_of_number(key))
        return bool(self._grammar.number) and digits > 0.5

    def _parse(self, slots: Sequence[Slot], ended: bool) -> Parse:
        return parse(slots, self._grammar, self._weights, ended=ended)

    def _judged(self, proposals: Sequence[Proposal]) -> list[Slot]:
        model = self._model.slots
        return model.slots(proposals, self._wearer) if model else [slot_by_confidence(each) for each in proposals]


def _repeats(again: Sequence[Word], first: Sequence[Word]) -> bool:
    """Whether `again` holds the words of `first` in their order, or is no number at all."""
    keys = [word_key(word.word) for word in again]
    rest = iter(keys)
    return not is_part_of_number(keys[-1]) or all(word_key(word.word) in rest for word in first)
