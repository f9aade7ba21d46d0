"""Accuracies, and which system is best beyond chance."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dinword.report.chance import LEVEL, error_rate_interval, paired_p
from dinword.report.outcomes import Corpus, DataSet, Outcome, Trial, trials_of
from dinword.scoring.alignment import Counts


@dataclass(frozen=True)
class Score:
    """Of trials among which a word was said. Accuracy and its interval are in per cent."""

    counts: Counts
    accuracy: float
    low: float
    high: float
    errors: Counter[str]  # by utterance id
    margin: float | None


@dataclass(frozen=True)
class Ranking:
    scores: dict[str, Score]  # by system, best first
    p_values: dict[str, float]  # of each other system against the best

    @property
    def best(self) -> str:
        return next(iter(self.scores))

    @property
    def close(self) -> list[str]:
        """The systems within chance of the best. They share the level between them, as Bonferroni has it."""
        return [system for system, p in self.p_values.items() if p >= LEVEL / len(self.p_values)]

    @property
    def winner(self) -> str | None:
        return self.best if self.p_values and not self.close else None


@dataclass(frozen=True)
class Standings:
    """All the rankings of a corpus."""

    corpus: Corpus
    overall: Ranking | None
    by_set: dict[DataSet, Ranking]  # of the sets in which a word was said
    by_speaker: dict[str, dict[str, Score]]  # then by system; empty where there is only one

    @property
    def systems(self) -> list[str]:
        """Best first."""
        return list(self.overall.scores) if self.overall else self.corpus.systems


def standings(corpus: Corpus) -> Standings:
    common = corpus.common_sets
    by_set = {data: rank(corpus, [data]) for data in corpus.sets if data.has_words}
    return Standings(corpus, rank(corpus, common) if common else None, by_set, _by_speaker(corpus, common))


def rank(corpus: Corpus, sets: Iterable[DataSet]) -> Ranking:
    scores = {system: score(trials_of(outcomes)) for system, outcomes in corpus.on(sets).items()}
    best, *others = sorted(scores, key=lambda system: scores[system].counts.errors)
    p_values = {other: paired_p(_differences(scores[best].errors, scores[other].errors)) for other in others}
    return Ranking({system: scores[system] for system in (best, *others)}, p_values)


def score(trials: Sequence[Trial]) -> Score:
    """An id that recurs in several sets is one utterance: it is usually the same speech in other noise."""
    words = Counter(trial.entry.id for trial in trials if trial.said is not None)
    errors = Counter(trial.entry.id for trial in trials if not trial.is_right)
    inserted, deleted = len(trials) - words.total(), sum(trial.heard is None for trial in trials)
    counts = Counts(len(trials) - errors.total(), errors.total() - inserted - deleted, inserted, deleted)
    each = np.array([(errors[utterance], words[utterance]) for utterance in words | errors])
    least, most = error_rate_interval(each[:, 0], each[:, 1], inserted)
    margins = [trial.margin for trial in trials if trial.margin is not None]
    accuracy, low, high = (100 * (1 - rate) for rate in (counts.errors / counts.words, most, least))
    return Score(counts, accuracy, low, high, errors, float(np.mean(margins)) if margins else None)


def speed(outcomes: Sequence[Outcome]) -> float | None:
    """Seconds of audio that stages 4 and 5 decode in a second of CPU."""
    audio_s, cpu_s = sum(each.data.audio_s for each in outcomes), sum(each.cpu_s for each in outcomes)
    return audio_s / cpu_s if audio_s and cpu_s else None


def _differences(one: Counter[str], other: Counter[str]) -> list[int]:
    return [one[utterance] - other[utterance] for utterance in one | other]


def _by_speaker(corpus: Corpus, sets: Sequence[DataSet]) -> dict[str, dict[str, Score]]:
    speakers = sorted({entry.speaker for data in sets for entry in data.entries if entry.words})
    if len(speakers) < 2:
        return {}
    trials = defaultdict(list)
    for system, outcomes in corpus.on(sets).items():
        for trial in trials_of(outcomes):
            trials[trial.entry.speaker, system].append(trial)
    return {speaker: {system: score(trials[speaker, system]) for system in corpus.systems} for speaker in speakers}
