"""The default recogniser: `adaptive`, joined with a small pretrained encoder. See docs/hybrid.md."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dinword.config.settings import Count
from dinword.core.arrays import Floats, Ints
from dinword.core.errors import DinwordError, progress
from dinword.core.speech import Period, Utterance
from dinword.core.takes import Enrolment, Take
from dinword.encoder.checkpoint import find_checkpoint, read_checkpoint
from dinword.encoder.features import mel_power
from dinword.encoder.matcher import PROPOSING_COSINE, Matcher
from dinword.encoder.sharing import shared
from dinword.encoder.streaming import Encoder
from dinword.encoder.templates import Match, Templates, condensed, gathered, template_of
from dinword.encoder.weights import fingerprint_of, fitted_encoder
from dinword.encoder.whisper import STRIDE
from dinword.hybrid.decoder import Decoder, SearchSpace
from dinword.hybrid.features import FeatureExtractor
from dinword.store import formats
from dinword.systems import adaptive
from dinword.systems.base import Explanation
from dinword.systems.ownership import Owned, by_owner, chosen_for, owned
from dinword.systems.spotting import Adapting, Decoders, FrontEnd, Pace, Spotter, around, seconds

IDLE_STEP_S = 0.4  # live, from one search to the next while no word has begun
SLACK_S = 0.03  # a word may wait this much longer than it must, or each shift of its end would cost another search
FLUENT_SPEED = 1.6  # a digit in a string may last under half as long as its take, which no template can be warped to
FAMILIAR_NATS = 2.0  # are asked of a word that is adapted: its templates then fit any sound of the moment better


@dataclass(frozen=True)
class Bank(adaptive.Bank):
    encoder: str


@dataclass(frozen=True)
class Decode(adaptive.Decode):
    encoder_shortlist: Count


@dataclass(frozen=True)
class Settings:
    bank: Bank
    decode: Decode


@dataclass(frozen=True, eq=False)
class EncodedTake:
    """Kept so that learning one more take does not encode all the others again."""

    checksum: int
    rows: Floats


@dataclass(frozen=True, eq=False)
class Model:
    spectral: adaptive.Model
    encoder: Encoder
    templates: Templates
    owners: Ints  # (template,)
    takes: tuple[EncodedTake, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "encoder", shared(self.encoder))

    @property
    def rate(self) -> int:
        return self.spectral.rate

    @property
    def vocabulary(self) -> tuple[str, ...]:
        return self.spectral.vocabulary

    def templates_for(self, speaker: str) -> Templates:
        return self.templates.chosen(chosen_for(speaker, self.spectral.speakers, self.templates.words, self.owners)[0])


class Hybrid(Spotter[Settings, Model]):
    settings_type = Settings
    model_type = Model
    model_format = formats.HYBRID
    answer_model = "hybrid"

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._adaptive = adaptive.Adaptive(adaptive.Settings(settings.bank, settings.decode))

    @property
    def live_pace(self) -> Pace:
        look_ahead_s = self.settings.decode.look_ahead_s
        return Pace(IDLE_STEP_S, look_ahead_s, look_ahead_s + SLACK_S)

    def train(self, enrolment: Enrolment, noises: Sequence[Floats]) -> Model:
        whisper = read_checkpoint(find_checkpoint(self.settings.bank.encoder))
        return self._trained(enrolment, self._adaptive.train(enrolment, noises), shared(fitted_encoder(whisper)))

    def retrain(
        self, model: Model, enrolment: Enrolment, noises: Sequence[Floats], unchanged: Collection[str]
    ) -> Model:
        spectral = self._adaptive.retrain(model.spectral, enrolment, noises, unchanged)
        old, reusable = model.templates, model.spectral.reusable(enrolment, unchanged)
        kept = owned(old.rows, old.lengths, old.words, model.owners, reusable)
        return self._trained(enrolment, spectral, model.encoder, model.takes, kept)

    def outdated(self, model: Model) -> bool:
        return model.encoder.fingerprint != fingerprint_of()

    def trains_offline(self) -> bool:
        try:
            read_checkpoint(find_checkpoint(self.settings.bank.encoder, download=False))
        except DinwordError:
            return False
        return True

    def front_end(self, model: Model) -> FrontEnd:
        return FeatureExtractor(model.rate, model.encoder).push

    def decoders(self, model: Model, speaker: str) -> Decoders:
        return self._adapting(model, speaker, model.templates_for(speaker), keen=False)(())

    def lattice_decoders(self, model: Model, speaker: str) -> Adapting:
        return self._adapting(model, speaker, model.templates_for(speaker).with_faster(FLUENT_SPEED), keen=True)

    def explain(self, model: Model, utterance: Utterance, period: Period, word: str) -> Explanation:
        templates, (first, sound) = model.templates_for(utterance.speaker), around(utterance, period)
        matcher = Matcher(
            model.encoder.embed(mel_power(sound.air, model.rate)), templates, model.encoder.projection.cohort
        )
        frames = slice(0, len(matcher.cosines))
        [best] = matcher.align(frames, matcher.gains(frames), [model.vocabulary.index(word)]).values()
        start, stop = int(best.frames[0]), int(best.frames[-1]) + 1
        costs = np.repeat(
            PROPOSING_COSINE - matcher.cosines[start:stop, templates.states_of(best.template)], STRIDE, axis=0
        )
        cells = np.column_stack([STRIDE * (best.frames - start), np.arange(len(best.frames))])
        return Explanation("cost", costs, cells, seconds(first + STRIDE * start))

    def _adapting(self, model: Model, speaker: str, enrolled: Templates, *, keen: bool) -> Adapting:
        spectral, cohort = self._adaptive.spaces(model.spectral, speaker), model.encoder.projection.cohort
        shortlist = self.settings.decode.encoder_shortlist

        def decoders(matches: Sequence[Match]) -> Decoders:
            templates = enrolled.adapted(matches)
            handicaps = FAMILIAR_NATS * enrolled.familiarity(matches, len(model.vocabulary))
            return lambda task: partial(
                Decoder, SearchSpace(spectral(task).handicapped(handicaps), templates, cohort, shortlist, keen)
            )

        return decoders

    def _trained(
        self,
        enrolment: Enrolment,
        spectral: adaptive.Model,
        encoder: Encoder,
        known: Sequence[EncodedTake] = (),
        kept: Sequence[Owned] = (),
    ) -> Model:
        rows_of, takes = {take.checksum: take.rows for take in known}, {}
        for take in progress(enrolment.takes, "encoding"):
            if (checksum := _checksum(take)) not in rows_of:
                rows_of[checksum] = template_of(take.samples, take.start, take.end, enrolment.rate, encoder)
            takes[take] = EncodedTake(checksum, rows_of[checksum])
        most = self.settings.bank.templates_per_word
        templates, words, owners = by_owner(
            enrolment, lambda take: takes[take].rows, partial(condensed, most=most), kept
        )
        return Model(spectral, encoder, gathered(templates, words), owners, tuple(takes.values()))


def _checksum(take: Take) -> int:
    digest = hashlib.sha256(f"{take.start} {take.end}".encode() + take.samples.tobytes()).digest()
    return int.from_bytes(digest[:7])


SYSTEM = Hybrid
