"""Run the whole pipeline with Snakemake, to which every argument is passed on.

Corpora are read from WORK/data, and results written to WORK/exp; with no corpus, the demo runs. '--profile slurm'
sends the jobs to a cluster. 'snakemake --help' lists the other flags.

examples:
  dinword run -d WORK -j2 all
  dinword run -d WORK -j2 all --config 'corpora=[digits]' 'systems=[adaptive,dtw]'
  dinword run -d WORK -j2 -R decode
"""

import argparse
import os
import sys
from pathlib import Path
from typing import NoReturn

from dinword.config.loading import WORKFLOW


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arguments", nargs=argparse.REMAINDER, metavar="SNAKEMAKE_ARGUMENT")


def main(args: argparse.Namespace) -> None:
    hand_over(args.arguments)


def hand_over(arguments: list[str]) -> NoReturn:
    arguments = [
        part for each in arguments for part in (each.split("=", 1) if each.startswith("--profile=") else [each])
    ]
    if "--profile" not in arguments[:-1]:
        arguments = ["--profile", "local", *arguments]
    at = arguments.index("--profile") + 1
    if arguments[at] in ("local", "slurm") and not Path(arguments[at], "config.yaml").exists():
        arguments[at] = str(WORKFLOW / "conf" / arguments[at])
    # The Slurm executor looks for its own programs beside Python, though the environment was never activated.
    os.environ["PATH"] = os.pathsep.join([*os.get_exec_path(), str(Path(sys.executable).parent)])
    os.environ["PYTHONUTF8"] = "1"  # words pass through arguments and messages, whatever the locale
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", "-s", str(WORKFLOW / "Snakefile"), *arguments])
