"""Hirsch and Kremer's experiments: how well voiced segments are detected, and `islands` against its reference.

Give a steady noise and a changing one, as their car and interior noises were. In place of TIMIT's labels, a segment is
voiced or not by WORLD's analysis of the clean utterance.
"""

from collections.abc import Sequence

import numpy as np

from dinword.arrays import Bools, Floats
from dinword.dsp.centres import contours_of, runs, voiced_centres
from dinword.dsp.envelopes import analyse
from dinword.hmm.vowels import VowelModel
from dinword.speech import Utterance
from local import recipes
from local.add_noise import open_noises
from local.hmm_papers import Experiment, load_experiment, parse_arguments, table, write_tables

SNRS_DB = (15, 10, 5, 0)
SHORTEST_SEGMENT_FRAMES = 5


def detection_rates(vowels: VowelModel, utterances: Sequence[Utterance], voicing: Sequence[Bools]) -> list[float]:
    """The percentages of voiced segments, and of unvoiced ones, in which a centre is found."""
    voiced_hits: list[bool] = []
    unvoiced_hits: list[bool] = []
    for utterance, voiced in zip(utterances, voicing, strict=True):
        contours = contours_of(utterance.signal.read().air, utterance.signal.rate)
        centres = voiced_centres(contours, vowels.lead(contours.features))
        for hits, segments in ((voiced_hits, runs(voiced)), (unvoiced_hits, runs(~voiced))):
            long = segments[segments[:, 1] - segments[:, 0] >= SHORTEST_SEGMENT_FRAMES]
            hits += [((start <= centres) & (centres < stop)).any() for start, stop in long]
    return [100 * float(np.sum(hits)) / max(len(hits), 1) for hits in (voiced_hits, unvoiced_hits)]


def tables(experiment: Experiment, noises: dict[str, list[Floats]]) -> list[str]:
    systems = [experiment.system(name) for name in ("islands_reference", "islands")]
    models = [system.train(experiment.enrolment, []) for system in systems]
    voicing = [analyse(sound.air, sound.rate).voiced for sound in experiment.sounds]

    def figures(utterances: Sequence[Utterance]) -> list[float]:
        errors = [100 - experiment.accuracy(*pair, utterances) for pair in zip(systems, models, strict=True)]
        return [*detection_rates(models[1].vowels, utterances, voicing), *errors]

    rows = [("clean", figures(experiment.mixed(lambda _, sound: sound)))]
    for name, noise in noises.items():
        rows += [(f"{name}, {snr_db} dB", figures(experiment.in_noise(noise, snr_db))) for snr_db in SNRS_DB]
    heads = ["noise", "voiced found", "unvoiced taken for voiced", "reference's errors", "islands' errors"]
    return [table("Detection and word errors, in %", heads, rows)]


def main() -> None:
    options = parse_arguments(__doc__, "recordings of noise, or folders of them; each gets rows of its own")
    opened = {path.stem: open_noises([path]) for path in options.noises}
    experiment = load_experiment(options.clean, options.every)
    noises = {name: [noise(experiment.enrolment.rate) for noise in group] for name, group in opened.items()}
    write_tables(options.out, experiment, tables(experiment, noises))


if __name__ == "__main__":
    recipes.run(main)
