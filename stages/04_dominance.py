#!/usr/bin/env python3
"""Stage 4: estimate by EM how dominant each model is in each frame of each speech period.

    04_dominance.py --system prefest data/digits/clean exp/digits/segments/clean exp/digits/prefest/bank.h5 \\
        exp/digits/prefest/decode_clean
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from dinword.chain.validate_config import for_directory
from dinword.config.loading import Config
from dinword.config.settings import Task, picked
from dinword.core.errors import DinwordError, log
from dinword.pipeline.job import Job, stage
from dinword.pipeline.shards import Segmented, batches, read_shard, shard_parser, trained, utterances_of
from dinword.store.dominance import Dominance, write_dominance
from dinword.systems.base import DominanceSystem

PERIODS_A_BATCH = 16


def estimate(batch: Sequence[Segmented], name: str, config: Config, bank_path: Path) -> list[tuple[str, Dominance]]:
    system, bank = trained(name, config, bank_path)
    if not isinstance(system, DominanceSystem):
        raise DinwordError(f"'{name}' has no dominance stage; go on to decoding")
    task = picked(Task, config)
    return [
        (each.entry.id, system.dominance(bank.model, utterance, period, task))
        for each, utterance in zip(batch, utterances_of(batch, config, bank.inventory.rate), strict=True)
        for period in each.periods
    ]


def main(job: Job) -> None:
    args = job.args
    config = for_directory(job.config, args.data_dir)
    shard = read_shard(args.data_dir, args.segments_dir, args.shard, config)
    # A long recording is shared out by its periods, so that neither memory nor one worker holds all of it.
    pieces = [replace(each, periods=tuple(run)) for each in shard for run in batches(each.periods, 1, PERIODS_A_BATCH)]
    longest = max((len(piece.periods) for piece in pieces), default=1)
    work = partial(estimate, name=args.system, config=config, bank_path=args.bank)
    results = job.map(work, batches(pieces, args.workers, PERIODS_A_BATCH // longest))
    output = args.decode_dir / f"dominance.{args.shard.number}.h5"
    written = write_dominance(output, (pair for batch in results for pair in batch))

    for left_over in args.decode_dir.glob("dominance.*.*"):  # by a run with more shards
        if (number := left_over.name.split(".")[1]).isdecimal() and int(number) > args.shard.total:
            left_over.unlink(missing_ok=True)
    log.info("%d periods", len(written))
    silent = sum(not each.periods for each in shard)
    job.finish(output.with_suffix(".json"), len(shard), len(set(written)), f"{silent} have no period" if silent else "")


if __name__ == "__main__":
    with stage(shard_parser(__doc__)) as running:
        main(running)
