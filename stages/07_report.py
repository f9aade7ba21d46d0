#!/usr/bin/env python3
"""Stage 7: gather decodes into exp/RESULTS. Run it in the working directory.

    07_report.py exp/digits/*/decode_*
"""

from pathlib import Path

from dinword.pipeline.job import Job, stage, stage_parser
from dinword.pipeline.layout import EXP, Decode
from dinword.store.files import write_text


def main(job: Job) -> None:
    directories = job.args.decode_dirs or sorted(path.parent for path in EXP.glob("*/*/decode_*/hyp.txt"))
    decodes = [Decode.at(directory) for directory in directories]
    lines = [f"{(d.directory / 'wer').read_text().splitlines()[0]} {d.directory}\n" for d in decodes if (d.directory / "wer").exists()]
    write_text(EXP / "RESULTS", "".join(lines))
    job.finish(EXP / "report.json", 0, 0)


if __name__ == "__main__":
    parser = stage_parser(__doc__)
    parser.add_argument("decode_dirs", type=Path, nargs="*", help="without any, all that lie under exp/")
    parser.add_argument("--note", action="append", default=[], help="a remark on the run, such as a system left out")
    with stage(parser) as running:
        main(running)
