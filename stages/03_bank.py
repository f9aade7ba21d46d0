#!/usr/bin/env python3
"""Stage 3: train one system from the templates: its tone models, its codebook and HMMs, or its spectra.

03_bank.py --system prefest data/digits exp/digits/templates.h5 exp/digits/prefest/bank.h5
"""

from pathlib import Path

from dinword.chain import steps
from dinword.chain.validate_config import for_directory
from dinword.pipeline.job import Job, stage, stage_parser
from dinword.store.models import load_templates, save_bank
from dinword.systems.base import train_bank
from dinword.systems.registry import build_system


def main(job: Job) -> None:
    corpus_dir = job.args.corpus_dir
    system = build_system(job.args.system, for_directory(job.config, corpus_dir / "train"))
    enrolment = load_templates(job.args.templates)
    noises = steps.read_noises(corpus_dir / "noise", job.config, enrolment.rate) if system.needs_noise else []
    save_bank(job.args.bank, train_bank(system, enrolment, noises), system)

    utterances = len({take.source for take in enrolment.takes})
    job.finish(job.args.bank.with_suffix(".json"), utterances, utterances)


if __name__ == "__main__":
    parser = stage_parser(__doc__, system=True)
    parser.add_argument("corpus_dir", type=Path, help="read for its config.yaml, and its noise dir if the system asks")
    parser.add_argument("templates", type=Path)
    parser.add_argument("bank", type=Path, help="the file to write")
    with stage(parser) as running:
        main(running)
