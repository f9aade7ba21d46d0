"""What the stage scripts and the `dinword` command share: config arguments, messages and exit codes."""

import argparse
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from dinword.config import Config, defaults, with_assignments
from dinword.errors import DinwordError, log
from dinword.schema import validate, with_file

INTERRUPTED = 130  # as a shell reports Ctrl-C


class _Labelled(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        label = f"{record.levelname.lower()}: " if record.levelno >= logging.WARNING else ""
        return label + super().format(record)


def add_config_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--configfile", type=Path, metavar="FILE", help="a YAML file of settings")
    parser.add_argument(
        "--config",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="settings, such as encoding=cp1252; dots in a key lead into blocks. Give it last",
    )


def config_from(args: argparse.Namespace, base: Config | None = None) -> Config:
    config = defaults() if base is None else base
    config = with_assignments(with_file(config, args.configfile) if args.configfile else config, args.config)
    validate(config)
    return config


def show_messages(level: int, stream: TextIO | None = None) -> logging.Handler:
    """Send the log to `stream`, or to standard error."""
    logging.raiseExceptions = False  # on a full disk, the failure to write the result is the one to report
    handler = logging.StreamHandler(stream)
    handler.setFormatter(_Labelled())
    handler.setLevel(level)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    return handler


def report_faults(error: DinwordError) -> None:
    for fault in error.faults:
        log.error("%s", fault)


@contextmanager
def explained_failures() -> Iterator[None]:
    """End the process with a message for an ordinary fault. Only a bug shows a traceback."""
    try:
        yield
    except DinwordError as error:
        report_faults(error)
    except OSError as error:
        log.error("%s", f"{error.filename}: {error.strerror}" if error.filename else error)
    except MemoryError:
        log.error("out of memory")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception:
        log.exception("this is a bug in dinword")
    else:
        return
    sys.exit(1)
