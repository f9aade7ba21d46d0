"""What a run's confirmed answers teach the worker's model, and what a change of mind takes back."""

import time
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from dinword.api.answers import AnswerListener
from dinword.api.recogniser import Recogniser
from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.core.pauses import pause
from dinword.core.speech import Sound, word_key
from dinword.core.takes import Take
from dinword.inspection.run import Confirmed
from dinword.line import corpus, views
from dinword.line.borrowing import with_borrowed
from dinword.line.folder import StationFolder
from dinword.line.model import with_takes
from dinword.line.views import Reply
from dinword.station.capture import RATE

REFRESH_S = 600.0

Chore = Callable[[], list[Reply]]


class Chores:
    """Does slow work at once. A station with devices does it in the background, and sends its replies later."""

    saves_at_times = False  # whether something else sees to it that what was learnt is stored

    def do(self, worker: str, chore: Chore) -> list[Reply]:
        return chore()

    def do_after(self, worker: str, work: Callable[[], None]) -> None:
        """Wait for it, and for the worker's chores before it."""
        work()


class Teaching:
    """One worker's stream of answers, which goes on from part to part. A failure here leaves the run as it is."""

    def __init__(self, folder: StationFolder, worker: str, chores: Chores) -> None:
        self._folder, self._worker, self._chores = folder, worker, chores
        self._lesson: Lesson | None = None
        self._answers: AnswerListener[Recogniser] | None = None
        self._taught: dict[int, Sequence[Confirmed]] = {}  # by item
        self.has_throat = False

    @property
    def is_current(self) -> bool:
        """Whether the model has only learnt since the stream was opened."""
        return bool(self._lesson and self._lesson.is_current)

    def change_microphone(self, has_throat: bool) -> None:
        """The next stream will be a new one."""
        self.has_throat, self._answers = has_throat, None

    def stream_for_part(self, words: Collection[str]) -> AnswerListener[Recogniser]:
        """The same as before, which knows the noise and the wearer's level, unless its model will no longer do."""
        self._taught = {}
        if not (self._lesson and self.is_current and self._lesson.wanted >= set(words)):
            self._lesson, self._answers = Lesson(self._folder, self._worker, words), None
        if not self._answers:
            self._answers = self._lesson.recogniser.listen_for_answers(
                RATE,
                certainty=self._folder.certainty,
                speaker=self._worker,
                channels="air_throat" if self.has_throat else None,
            )
        return self._answers

    def follow(self) -> None:
        """Have the stream go on with what has been learnt meanwhile."""
        if self._answers and self._lesson and self._answers.listener.recogniser is not self._lesson.recogniser:
            self._answers.listener.use(self._lesson.recogniser)

    def revise(self, changed: Iterable[int], confirmed: Mapping[int, Sequence[Confirmed]]) -> list[Reply]:
        """Forget what the `changed` items taught, and learn from the `confirmed` ones."""
        disputed = [word for item in changed for word in self._taught.pop(item, ())]
        words = [word for each in confirmed.values() for word in each]
        if not self._lesson or not (disputed or words):
            return []
        self._taught |= confirmed
        chosen = self._lesson.choose(words)
        # Lessons queue up at the start of a shift, and each holds its words' sounds until its turn.
        words = words if self._folder.settings.read().keep_audio else chosen
        revise = partial(self._lesson.revise, disputed, words, chosen, self._chores.saves_at_times)
        return self._chores.do(self._worker, revise)


class Lesson:
    """A worker's model with what it borrows. It learns in one thread, while a stream hears with it in another."""

    def __init__(self, folder: StationFolder, worker: str, wanted: Collection[str]) -> None:
        self._folder, self._worker, self._model, self.wanted = folder, worker, folder.models.of(worker), set(wanted)
        with self._model.lock:
            own, self._edition = self._model.current(), self._model.edition
        recogniser, self._borrowed = with_borrowed(folder, worker, own, wanted)
        if not recogniser:
            raise DinwordError("no word has been recorded yet")
        self.recogniser, self._rations, self._has_saved = recogniser, Rations(), False
        self._waiting = deque[Sequence[Confirmed]]()  # what was chosen, and has yet to be learnt

    @property
    def is_current(self) -> bool:
        return self._edition == self._model.edition

    def choose(self, words: Sequence[Confirmed]) -> list[Confirmed]:
        """For a later `revise`. While earlier words wait, only corrections join them: so the queue is bounded."""
        offered = list(filter(_is_misheard, words)) if any(tuple(self._waiting)) else words
        self._waiting.append(chosen := self._rations.chosen(offered, time.monotonic()))
        return chosen

    def revise(
        self, disputed: Sequence[Confirmed], words: Sequence[Confirmed], chosen: Sequence[Confirmed], may_wait: bool
    ) -> list[Reply]:
        """Learn the `chosen` among the `words`.

        A model's file is large, so it is not written for every part. What is taken back leaves it at once.
        """
        folder, model, refused = self._folder, self._model, list[Confirmed]()

        def revised(own: Recogniser | None) -> Recogniser | None:
            takes = [take for take in (own.enrolment.takes if own else ()) if not _is_among(take, disputed)]
            known = self.recogniser if self._borrowed or not own else own
            known = with_takes(known, [*takes, *self._borrowed]) or known
            for each in chosen:
                known, is_taken = known.learnt(each.said, self._worker, each.sound, each.period, _was_best(each))
                refused.extend([] if is_taken else [each])
                pause()
            self.recogniser = known
            return with_takes(known, (take for take in known.enrolment.takes if take not in self._borrowed))

        try:
            model.learn(self._edition, revised)
            with model.lock:
                corpus.drop(folder, [*disputed, *words])
                if folder.settings.read().keep_audio:
                    corpus.keep(folder, self._worker, [each for each in words if each not in refused])
            if disputed or (len(refused) < len(words) and not (may_wait and self._has_saved)):
                self._has_saved = True
                model.save()
                corpus.write_corpus(folder)
        except (DinwordError, OSError) as error:
            return [views.learnt(problem="\n".join(views.faults_of(error)))]
        finally:
            self._waiting.popleft()
        return [views.learnt(len(chosen) - len(refused), len(refused))]


class Rations:
    """Which of the confirmed words are worth their cost, which is that of several seconds of listening each."""

    def __init__(self) -> None:
        self._learnt, self._last_at = Counter[str](), dict[str, float]()

    def chosen(self, words: Sequence[Confirmed], now: float) -> list[Confirmed]:
        """Any that was misheard. Of the rest, the last of each word until a model is full, and then one at times."""
        chosen = []
        for each in reversed(words):
            is_due = self._learnt[each.said] < limits.LEARNT_TAKES or now >= self._last_at[each.said] + REFRESH_S
            if is_due or _is_misheard(each):
                chosen.append(each)
                self._learnt[each.said] += 1
                self._last_at[each.said] = now
        return chosen[::-1]


def _is_misheard(word: Confirmed) -> bool:
    return word_key(word.heard.word) != word_key(word.said)


def _was_best(word: Confirmed) -> bool:
    """Whether the stream found it likelier than any other word."""
    scores = word.heard.scores
    return word.said in scores and scores[word.said] == max(scores.values())


def _is_among(take: Take, words: Iterable[Confirmed]) -> bool:
    return take.learnt and any(_is_same_but_for_level(take, each.sound) for each in words)


def _is_same_but_for_level(take: Take, sound: Sound) -> bool:
    return len(take.samples) == len(sound.air) and bool(np.corrcoef(take.samples, sound.air)[0, 1] > 0.9999)
