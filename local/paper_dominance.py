"""The dominance papers' experiment: word dominance and its margin as noise rises, against cepstral DP.

The papers take speech periods from a throat microphone, which noise does not reach. Here they are those of the clean
recordings.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dinword.chain import steps
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.core.speech import Utterance, Word
from local import mixing
from local.add_noise import open_noises
from local.papers import Experiment, load_experiment, parse_arguments, table, write_tables
from local.recipes import run

SNRS_DB = (20, 10, 0)
UNVOICED_MODELS = ("tone", "smooth", "flat")


class Figures(NamedTuple):
    """Means over the test words. Dominance is in thousandths."""

    spoken: float  # the word dominance of the word that was said
    margin: float  # its lead over the best other word
    accuracy: float  # in %


def figures(texts: Sequence[tuple[str, ...]], found: Sequence[list[Word]]) -> Figures:
    rows = []
    for [said], words in zip(texts, found, strict=True):
        scores = dict(words[0].scores) if words else {}
        spoken = scores.pop(said, 0.0)
        margin = spoken - max(scores.values(), default=0.0)
        rows.append((1000 * spoken, 1000 * margin, 100 * (margin > 0)))
    return Figures(*np.mean(rows, axis=0))


def conditions(experiment: Experiment, noises: dict[str, Floats]) -> dict[str, list[Utterance]]:
    """The clean set, and each noise at each SNR. An utterance meets the same piece of noise at every SNR."""
    clean = experiment.mixed(lambda _, sound: sound)
    sets = {"clean": clean}
    for name, noise in noises.items():
        for snr_db in SNRS_DB:
            sets[f"{name}, {snr_db} dB"] = [
                replace(utterance, signal=mixing.with_steady(sound, noise, snr_db, np.random.default_rng(number)))
                for number, (utterance, sound) in enumerate(zip(clean, experiment.sounds, strict=True))
            ]
    return sets


def dominance_figures(experiment: Experiment, unvoiced: str, sets: Sequence[list[Utterance]]) -> list[Figures]:
    system = experiment.system("prefest", bank={"unvoiced": unvoiced})
    model = system.train(experiment.enrolment, [])
    return [figures(experiment.texts, steps.decode(system, model, each, experiment.task)) for each in sets]


def tables(experiment: Experiment, noises: dict[str, Floats]) -> list[str]:
    if experiment.task.grammar != "word" or any(len(text) != 1 for text in experiment.texts):
        raise DinwordError("this experiment needs a test set of single words, with `grammar: word` in its config.yaml")
    sets = conditions(experiment, noises)
    reach = experiment.system("prefest").settings.dominance.reach_frames  # the paper gives both the same window
    rivals = [experiment.system("dtw", decode={"reach_frames": reach}), experiment.system("prefest_plus")]
    trained = [(system, system.train(experiment.enrolment, [])) for system in rivals]
    by_snr = [
        (name, [*published, *(experiment.accuracy(system, model, sets[name]) for system, model in trained)])
        for name, published in zip(sets, dominance_figures(experiment, "tone", list(sets.values())), strict=True)
    ]
    by_model = [(name, dominance_figures(experiment, name, [sets["clean"]])[0]) for name in UNVOICED_MODELS]
    heads = ["word dominance ‰", "margin ‰", "`prefest` %"]
    return [
        table("As noise rises", ["noise", *heads, "`dtw` %", "`prefest_plus` %"], by_snr),
        table("Unvoiced models, on clean speech", ["model", *heads], by_model),
    ]


def main() -> None:
    options = parse_arguments(__doc__, "recordings of noise, or folders of them; each gets rows of its own")
    opened = {path.stem: open_noises([path]) for path in options.noises}
    experiment = load_experiment(options.clean, options.every)
    noises = {
        name: np.concatenate([noise(experiment.enrolment.rate) for noise in group]) for name, group in opened.items()
    }
    write_tables(options.out, experiment, tables(experiment, noises))


if __name__ == "__main__":
    run(main)
