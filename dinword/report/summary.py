"""exp/RESULTS: the run in a screen of text. It holds no time or date, so that equal runs give equal bytes."""

import unicodedata
from collections.abc import Iterator, Sequence

from dinword.report.outcomes import DataSet
from dinword.report.ranking import Ranking, Standings

WIDTH = 100
GAP = "  "


def summary_text(corpora: Sequence[Standings], notes: Sequence[str]) -> str:
    paragraphs = [list(_corpus_lines(each)) for each in corpora]
    won = any(ranking and ranking.winner for each in corpora for ranking in (each.overall, *each.by_set.values()))
    closing = ["* better than every other system, beyond chance"] if won else []
    paragraphs.append([*closing, *(f"note: {note}" for note in notes), "More is in exp/report.html"])
    return "\n\n".join("\n".join(lines) for lines in paragraphs) + "\n"


def _corpus_lines(standings: Standings) -> Iterator[str]:
    corpus, systems = standings.corpus, standings.systems
    title = corpus.name + (" (synthetic)" if corpus.synthetic else "")
    accuracies = [[data.name, *_accuracies(ranking, systems)] for data, ranking in standings.by_set.items()]
    if standings.overall and len(corpus.common_sets) > 1:
        accuracies.append(["overall", *_accuracies(standings.overall, systems)])
    wordless = [data for data in corpus.sets if data.is_wordless]
    for heading, columns in (
        ("word accuracy, %", accuracies),
        ("false words, where no word was said", [_words_heard(standings, data) for data in wordless]),
    ):
        if columns:
            yield f"{title}: {heading}"
            yield from _table(["", *systems], columns)
    if not accuracies and not wordless:
        yield title
    for data in corpus.sets:
        if data.synthetic and not corpus.synthetic:
            yield f"{GAP}{data.name}: synthetic"
        if data.forces_false_words:
            yield f"{GAP}{data.name}: 'grammar: word' forces a word from each utterance"
        if not data.has_text:
            yield f"{GAP}{data.name}: decoded but not scored, as it has no 'text'"
        if data.unreadable:
            yield f"{GAP}{data.name}: {len(data.unreadable)} unreadable: {' '.join(data.unreadable)}"
    kinds = ", ".join(f"{len(messages)} {kind}" for kind, messages in corpus.warnings_by_kind().items())
    yield f"{GAP}warnings: {kinds or 'none'}"


def _accuracies(ranking: Ranking, systems: Sequence[str]) -> list[str]:
    marks = {ranking.winner: "*"}
    cells = {system: f"{marks.get(system, '')}{each.accuracy:.1f}" for system, each in ranking.scores.items()}
    return [cells.get(system, "-") for system in systems]


def _words_heard(standings: Standings, data: DataSet) -> list[str]:
    cells = {system: str(len(outcome.trials)) for system, (outcome,) in standings.corpus.on([data]).items()}
    return [data.name, *(cells.get(system, "-") for system in standings.systems)]


def _table(names: list[str], columns: list[list[str]]) -> Iterator[str]:
    """Columns that would pass WIDTH go on below, under the names again."""
    margin = [GAP + name + padding for name, padding in zip(names, _paddings(names), strict=True)]
    lines = margin
    for column in columns:
        cells = [GAP + padding + cell for cell, padding in zip(column, _paddings(column), strict=True)]
        if lines is not margin and _width(lines[0] + cells[0]) > WIDTH:
            yield from (*lines, "")
            lines = margin
        lines = [line + cell for line, cell in zip(lines, cells, strict=True)]
    yield from lines


def _paddings(cells: list[str]) -> list[str]:
    widest = max(map(_width, cells))
    return [" " * (widest - _width(cell)) for cell in cells]


def _width(text: str) -> int:
    """In a terminal's columns."""
    spacing = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)
