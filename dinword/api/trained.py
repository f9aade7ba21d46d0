"""A system with what it was trained on: the part of a recogniser that a stream decodes with, and learns into."""

import json
from collections.abc import Collection
from typing import Self

from dinword.chain.validate_config import portable, segment_settings, validate
from dinword.config.loading import Config, defaults, merged
from dinword.config.settings import Task, picked
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, unknown, warn
from dinword.core.speech import Period, Sound, Utterance, word_key
from dinword.core.takes import Enrolment
from dinword.enrolment.learning import with_learnt, without_sound
from dinword.store.models import Bank, TrainingSet
from dinword.systems.base import Stream, train_bank
from dinword.systems.live import open_stream
from dinword.systems.registry import build_system

STORED_KEYS = ("channels", "grammar", "threshold", "expect", "segment")


class Trained:
    """It never changes. Of its members, the public API has `words`, `speakers`, `system`, `outdated` and `upgraded`."""

    def __init__(self, training: TrainingSet, bank: Bank) -> None:
        self._training, self._bank = training, bank
        self._config = stored_config(training)
        self._system = build_system(training.system, self._config)

    @classmethod
    def train(
        cls,
        system: str,
        config: Config,
        enrolment: Enrolment,
        noises: tuple[Floats, ...],
        old: Bank | None = None,
        unchanged: Collection[str] = (),
    ) -> Self:
        """What `old` holds for the `unchanged` words is not computed again."""
        picked(Task, config).log_prior(enrolment.vocabulary)
        settings = json.dumps(portable(config, STORED_KEYS, system), ensure_ascii=False)
        bank = train_bank(build_system(system, config), enrolment, noises, old, unchanged)
        return cls(TrainingSet(system, settings, enrolment, noises), bank)

    @property
    def words(self) -> tuple[str, ...]:
        return self._bank.inventory.vocabulary

    @property
    def speakers(self) -> tuple[str, ...]:
        return self._bank.inventory.speakers

    @property
    def system(self) -> str:
        return self._training.system

    @property
    def enrolment(self) -> Enrolment:
        return self._training.enrolment

    @property
    def config(self) -> Config:
        return self._config

    @property
    def answer_model(self) -> str:
        return self._system.answer_model

    @property
    def outdated(self) -> bool:
        """Whether it holds an earlier release's encoder, which `upgraded` replaces."""
        return self._system.outdated(self._bank.model)

    def upgraded(self) -> Self:
        """The same takes and settings, with this release's weights. It may have to download the encoder."""
        return self.train(self.system, self._config, self.enrolment, self._training.noises) if self.outdated else self

    def open_stream(self, speaker: str, has_throat: bool, *, lattice: bool) -> Stream:
        rate, settings = self._bank.inventory.rate, segment_settings(self._config)
        return open_stream(self._system, self._bank.model, speaker, rate, has_throat, settings, lattice=lattice)

    def take_over(self, stream: Stream) -> None:
        """Have a stream that was opened before the last take was learnt go on with this model."""
        stream.use(self._bank.model)

    def learnt(self, word: str, speaker: str, sound: Sound, period: Period, is_like: bool = False) -> tuple[Self, bool]:
        """With a take of `word` that was heard in use; and whether the sound was enough like the word to be taken.

        A caller who knows that it `is_like` the word saves a quarter of the time.
        """
        word, enrolment = self._spelling_of(word), without_sound(self.enrolment, sound, period)
        # A second thought about a sound is judged without what the first taught.
        judge = self if len(enrolment.takes) == len(self.enrolment.takes) else self.retrained(enrolment)
        if (is_like and judge is self) or self._system.could_be(
            judge._bank.model, Utterance(sound, (period,), speaker), word
        ):
            return self.retrained(with_learnt(enrolment, word, speaker, sound, period)), True
        warn(
            "not learnt", f"that sound is far more like another word than like '{word}'; if it is right, enrol it again"
        )
        return judge, False

    def retrained(self, enrolment: Enrolment) -> Self:
        changed = {take.word for take in set(enrolment.takes) ^ set(self.enrolment.takes)}
        return self.train(
            self.system, self._config, enrolment, self._training.noises, self._bank, {*self.words} - changed
        )

    def _spelling_of(self, word: str) -> str:
        for known in self.words:
            if word_key(known) == word_key(word):
                return known
        raise DinwordError(unknown("word", word, self.words))


def stored_config(training: TrainingSet) -> Config:
    stored = json.loads(training.settings)
    config = merged(defaults(), {key: stored[key] for key in (*STORED_KEYS, "recognisers")})
    # A variant is stored whole. A key that is newer than the file takes its base's value, which changes nothing.
    config["recognisers"] |= {name: block for name, block in stored["recognisers"].items() if "like" in block}
    validate(config)
    return config
