#!/usr/bin/env python3
"""Stage 0: fetch the weights that `hybrid` needs, on a machine that has a network.

00_encoder.py exp/.encoder/model.safetensors
"""

import shutil
from pathlib import Path

from dinword.core.errors import log
from dinword.encoder.checkpoint import find_checkpoint, read_checkpoint
from dinword.pipeline.job import Job, stage, stage_parser
from dinword.store.replacing import replacing


def main(job: Job) -> None:
    checkpoint = find_checkpoint(None)
    read_checkpoint(checkpoint)
    with replacing(job.args.weights) as partial:  # the nodes may see the working directory and not the hub's cache
        shutil.copyfile(checkpoint, partial)
    log.info("done: %s", job.args.weights)


if __name__ == "__main__":
    parser = stage_parser(__doc__)
    parser.add_argument("weights", type=Path, help="the file to write")
    with stage(parser) as running:
        main(running)
