"""Fit the critic, which corrects `adaptive`'s careful cost. It needs the `train` extra.

The encoder only serves to cut the material's sentences into pieces, which are its words in real anger.
"""

import argparse
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from dinword.adaptive import critic, mismatch
from dinword.encoder.checkpoint import find_checkpoint, read_checkpoint
from dinword.encoder.weights import fitted_encoder
from local import recipes
from local.train.fitting import add_encoder_argument, add_material_arguments, material_of, needing_the_extra
from local.train.hearings import hearings
from local.train.pieces import pieces_of

STEPS, HEARINGS_A_STEP = 8000, 7


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_material_arguments(parser)
    add_encoder_argument(parser)
    parser.add_argument("--share", type=float, default=1, help="of the usual amount of training (default: 1)")
    parser.add_argument("-o", "--output", type=Path, default=critic.FITTED_PATH)
    options = parser.parse_args(arguments)
    with needing_the_extra("the critic"):
        from local.train.critic_network import trained
    material, steps = material_of(options, "training"), max(round(STEPS * options.share), 1)
    words = material.of_kind("words")
    if sentences := material.of_kind("sentences"):
        words += pieces_of(sentences, fitted_encoder(read_checkpoint(find_checkpoint(options.encoder))))
    heard = list(islice(hearings(words, material, np.random.default_rng(options.seed)), HEARINGS_A_STEP * steps))
    network = trained(heard, mismatch.FITTED, steps, options.seed)
    critic.write_critic(options.output, network.critic(), material.fingerprint)


if __name__ == "__main__":
    recipes.run(main)
