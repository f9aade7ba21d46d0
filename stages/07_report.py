#!/usr/bin/env python3
"""Stage 7: write exp/RESULTS, exp/results.csv and exp/report.html. Run it in the working directory.

07_report.py exp/digits/*/decode_*
"""

from pathlib import Path

from dinword.chain.validate_config import Run
from dinword.config.settings import picked
from dinword.core.errors import log
from dinword.pipeline.job import Job, stage, stage_parser
from dinword.pipeline.layout import EXP
from dinword.report.gathering import gather
from dinword.report.page import page_html
from dinword.report.ranking import standings
from dinword.report.spreadsheet import spreadsheet_text
from dinword.report.summary import summary_text
from dinword.store.files import write_text


def main(job: Job) -> None:
    directories = job.args.directories or sorted(path.parent for path in EXP.glob("*/*/decode_*/words.json"))
    corpora = [standings(corpus) for corpus in gather(directories, job.config)]
    write_text(EXP / "results.csv", spreadsheet_text(corpora))
    write_text(EXP / "report.html", page_html(corpora, job.args.note, picked(Run, job.config).report))
    write_text(EXP / "RESULTS", summary_text(corpora, job.args.note))

    outcomes = [outcome for each in corpora for outcome in each.corpus.outcomes]
    log.info("%d decodes of %d corpora", len(outcomes), len(corpora))
    utterances = sum(len(outcome.data.entries) for outcome in outcomes)  # `gather` refuses a decode that lacks one
    job.finish(EXP / "report.json", utterances, utterances)


if __name__ == "__main__":
    parser = stage_parser(__doc__)
    parser.add_argument(
        "directories",
        type=Path,
        nargs="*",
        help="decode dirs, or systems' dirs for their warnings alone; without any, all the decodes under exp/",
    )
    parser.add_argument("--note", action="append", default=[], help="a remark on the run, such as a system left out")
    with stage(parser) as running:
        main(running)
