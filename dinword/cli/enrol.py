"""Learn words from recordings of them, and write a model.

SOURCE is a folder of WORD.wav or WORD/*.wav, one such file, or a Kaldi data dir. One quiet take of each word is
enough, and more are better.

examples:
  dinword enrol words/ -o words.h5
  dinword enrol more/ -o words.h5 --add
  dinword enrol retakes/pass.wav -o words.h5 --replace
"""

import argparse
from pathlib import Path

from dinword.api.recogniser import DEFAULT, Recogniser, enrol, load
from dinword.chain.console import add_config_arguments, changes_from
from dinword.config.loading import Config, defaults, merged
from dinword.core.errors import DinwordError, log
from dinword.store.files import require_replaceable
from dinword.store.replacing import locked
from dinword.systems.registry import block_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="SOURCE")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MODEL", help="the HDF5 file to write")
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument("--add", action="store_true", help="keep all the takes that MODEL has")
    existing.add_argument("--replace", action="store_true", help="keep those of words that SOURCE does not have")
    parser.add_argument("--speaker", metavar="NAME", help="who speaks in SOURCE")
    parser.add_argument("--system", metavar="NAME", help="any recogniser of the config (default: hybrid)")
    parser.add_argument("--encoder", metavar="DIR", help="a folder with openai/whisper-tiny, in place of a download")
    parser.add_argument("--noise", type=Path, metavar="DIR", help="recordings of noise, for a system that needs them")
    add_config_arguments(parser)


def main(args: argparse.Namespace) -> None:
    config = changes_from(args)
    if not (args.add or args.replace) or args.output.is_dir():
        require_replaceable(args.output, "model")  # before the long work
    with locked(args.output):  # or of two that add at once, the later would save without the other's words
        recogniser = _added(args, config) if args.add or args.replace else _enrolled(args, config)
        recogniser.save(args.output)
    words = recogniser.words
    log.info("%s knows %d words: %s%s", args.output, len(words), ", ".join(words[:20]), ", ..." * (len(words) > 20))


def _enrolled(args: argparse.Namespace, config: Config) -> Recogniser:
    if args.encoder:
        if args.system and block_of(args.system, merged(defaults(), config))[0] != DEFAULT:
            raise DinwordError(f"--encoder: the system '{args.system}' has no encoder")
        config = merged(config, {"recognisers": {args.system or DEFAULT: {"bank": {"encoder": args.encoder}}}})
    return enrol(args.source, speaker=args.speaker, system=args.system, noise=args.noise, config=config)


def _added(args: argparse.Namespace, config: Config) -> Recogniser:
    old = load(args.output)
    if args.noise or args.system not in (None, old.system):
        raise DinwordError(f"{args.output}: its system ({old.system}) and noises stay; enrol afresh to change them")
    return old.add(args.source, replace=args.replace, speaker=args.speaker, config=config)
