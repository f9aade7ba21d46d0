"""Fit what `hybrid` adds to the pretrained encoder: its tuning, its projection, three detectors and a cohort.

It needs the `train` extra. docs/fitting.md gives the method.
"""

import argparse
import pickle
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from dinword.config.loading import defaults
from dinword.encoder.checkpoint import find_checkpoint, read_checkpoint
from dinword.encoder.projection import Projection, unit_length
from dinword.encoder.weights import FITTED_PATH, write_fitted_encoder
from dinword.encoder.whisper import Whisper
from dinword.store.replacing import replacing
from local import recipes
from local.train.fitting import add_encoder_argument, add_material_arguments, material_of, needing_the_extra
from local.train.material import Material
from local.train.tapes import LONGEST_FRAMES, Tapes
from local.train.teacher import targets_of

TUNED_SHARE = 0.75  # the material is narrow, and all of the tuning would forget too much of other voices and languages
COHORT, COHORT_FRAMES_A_TAPE = 512, 4

T = TypeVar("T")


def fit(material: Material, whisper: Whisper, steps: int, seed: int, work: Path, output: Path) -> None:
    with needing_the_extra("the encoder"):
        from local.train.fit_tuning import inputs_of, trained
        from local.train.network import array_of, linear_of
    work /= f"{material.fingerprint[:16]}-{seed}"
    tapes = _kept(work / "tapes.pickle", lambda: Tapes(material, np.random.default_rng([seed, 0])))
    rng = np.random.default_rng([seed, 1])
    targets = _kept(work / "targets.pickle", lambda: targets_of(material.clips, tapes, whisper, rng))
    network = trained(whisper, tapes, targets, steps, seed, work / f"checkpoint-{steps}.pt")
    network.shrink(TUNED_SHARE)

    rng, members = np.random.default_rng([seed, 4]), []
    for _ in range(COHORT // COHORT_FRAMES_A_TAPE):
        [vectors], _ = network(inputs_of([tapes.drawn(LONGEST_FRAMES, rng)]))
        members.append(rng.choice(array_of(vectors), COHORT_FRAMES_A_TAPE))
    projection = Projection(linear_of(network.vectors), linear_of(network.detectors), unit_length(np.vstack(members)))
    write_fitted_encoder(output, network.adapters(), network.distances(), projection, material.fingerprint)


def _kept(path: Path, make: Callable[[], T]) -> T:
    if path.exists():
        return pickle.loads(path.read_bytes())
    made = make()
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as partial:
        partial.write_bytes(pickle.dumps(made))
    return made


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_material_arguments(parser)
    add_encoder_argument(parser)
    parser.add_argument("--steps", type=int, default=defaults()["fit"]["steps"], help="default: %(default)s")
    parser.add_argument("--work", type=Path, metavar="DIR", help="keep 2 GB here, from which a stopped run goes on")
    parser.add_argument("-o", "--output", type=Path, default=FITTED_PATH)
    options = parser.parse_args(arguments)
    material, whisper = material_of(options, "training"), read_checkpoint(find_checkpoint(options.encoder))
    with tempfile.TemporaryDirectory() as scratch:
        fit(material, whisper, options.steps, options.seed, options.work or Path(scratch), options.output)


if __name__ == "__main__":
    recipes.run(main)
