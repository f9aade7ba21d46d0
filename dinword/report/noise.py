"""Accuracy and margin against the signal-to-noise ratio."""

from dataclasses import dataclass

from dinword.report.charts import Chart, Point, labelled_axis, round_axis
from dinword.report.outcomes import DataSet, trials_of
from dinword.report.ranking import Standings, score

CLEAN = "clean"  # a set of this name that states no ratio is drawn beyond the highest


@dataclass(frozen=True)
class NoiseCharts:
    sets: list[DataSet]
    accuracy: Chart
    margins: dict[str, Chart]  # one for each system, as their scores are in units of their own


def noise_charts(standings: Standings) -> NoiseCharts | None:
    """Sets at one ratio are pooled. There is nothing to draw without two ratios."""
    places = _places(standings.corpus.common_sets)
    labels = {place: CLEAN if data.snr_db is None else f"{place:g}" for data, place in places.items()}
    if len(labels) < 2:
        return None
    accuracies: dict[str, list[Point]] = {system: [] for system in standings.systems}
    margins: dict[str, list[Point]] = {system: [] for system in standings.systems}
    for place in sorted(labels):
        for system, outcomes in standings.corpus.on(data for data in places if places[data] == place).items():
            pooled = score(trials_of(outcomes))
            accuracies[system].append(Point(place, pooled.accuracy, (pooled.low, pooled.high)))
            margins[system] += [] if pooled.margin is None else [Point(place, pooled.margin)]

    snr = labelled_axis("signal-to-noise ratio, dB", labels)
    per_cent = round_axis("word accuracy, %", [0, 100, *(point.y for line in accuracies.values() for point in line)])
    margin_charts = {
        system: Chart(snr, round_axis("mean margin", [0, *(point.y for point in line)]), {system: line}, dots=True)
        for system, line in margins.items()
        if line
    }
    return NoiseCharts(list(places), Chart(snr, per_cent, accuracies, dots=True), margin_charts)


def _places(sets: list[DataSet]) -> dict[DataSet, float]:
    stated = {data: data.snr_db for data in sets if data.snr_db is not None}
    if not stated:
        return {}
    lowest, highest = min(stated.values()), max(stated.values())
    beyond = highest + max(10, (highest - lowest) / 4)
    return {data: beyond for data in sets if data.name == CLEAN} | stated
