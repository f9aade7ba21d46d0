"""Spoken words against recognised words, and against each candidate's word dominance."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from dinword.report.outcomes import Trial, candidate_score

MOST_WORDS = 24  # a larger vocabulary is shown by its most troubled words
MOST_PAIRS = 8
SHADES = 9
NO_WORD, OTHER_WORDS = "no word", "all others"  # no word of a table holds a blank, so neither can be one


@dataclass(frozen=True)
class Cell:
    text: str
    shade: int  # from 0 to SHADES
    right: bool  # whether its column is the word that was said


@dataclass(frozen=True)
class Matrix:
    columns: list[str]
    rows: dict[str, list[Cell]]  # by spoken word
    words_left_out: int
    unit: float = 1  # of the cells' numbers


def confusions(trials: Sequence[Trial]) -> Matrix:
    """Counts, shaded by their share of the row."""
    words = {word for trial in trials for word in _pair(trial)} - {NO_WORD}
    trouble = Counter(word for trial in trials if not trial.is_right for word in _pair(trial))
    shown = sorted(sorted(words, key=lambda word: (-trouble[word], word))[:MOST_WORDS])
    place = {word: word for word in (*shown, NO_WORD)}
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for said, heard in map(_pair, trials):
        if said in place or said != heard:
            counts[place.get(said, OTHER_WORDS)][place.get(heard, OTHER_WORDS)] += 1

    columns = shown + [extra for extra in (OTHER_WORDS, NO_WORD) if any(row[extra] for row in counts.values())]
    rows = {
        said: [
            Cell(str(row[heard] or ""), _shade(row[heard] / row.total()), said == heard in words) for heard in columns
        ]
        for said in (*shown, OTHER_WORDS, NO_WORD)
        if (row := counts[said])
    }
    return Matrix(columns, rows, len(words) - len(shown))


def commonest_errors(trials: Sequence[Trial]) -> list[tuple[tuple[str, str], int]]:
    return Counter(_pair(trial) for trial in trials if not trial.is_right).most_common(MOST_PAIRS)


def word_dominance(trials: Sequence[Trial]) -> Matrix | None:
    """The papers' figure: each candidate's mean score for each spoken word, shaded from the row's least to its most."""
    by_word = defaultdict(list)
    for trial in trials:
        if trial.said is not None and trial.heard is not None and trial.margin is not None:
            by_word[trial.said].append((trial.heard, trial.margin))
    if not by_word:
        return None
    shown = sorted(sorted(by_word, key=lambda said: fmean(margin for _, margin in by_word[said]))[:MOST_WORDS])
    unspoken = {candidate for said in shown for word, _ in by_word[said] for candidate in word.scores} - by_word.keys()
    columns = [*shown, *sorted(unspoken)][:MOST_WORDS]
    means = {said: {c: fmean(candidate_score(word, c) for word, _ in by_word[said]) for c in columns} for said in shown}
    largest = max(abs(mean) for row in means.values() for mean in row.values())
    unit = 10.0 ** (math.floor(math.log10(largest or 1)) - 2)  # three digits, and no column is wider
    rows = {said: _dominance_cells(said, row, unit) for said, row in means.items()}
    return Matrix(columns, rows, len(by_word) - len(shown), unit)


def _dominance_cells(said: str, means: dict[str, float], unit: float) -> list[Cell]:
    least = min(means.values())
    span = max(means.values()) - least or 1
    return [Cell(str(round(mean / unit)), _shade((mean - least) / span), word == said) for word, mean in means.items()]


def _pair(trial: Trial) -> tuple[str, str]:
    return trial.said or NO_WORD, trial.heard.word if trial.heard else NO_WORD


def _shade(share: float) -> int:
    return math.ceil(SHADES * share)
