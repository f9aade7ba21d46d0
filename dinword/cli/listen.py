"""Print each word as it is said, from audio on standard input.

The input is raw signed 16-bit little-endian PCM, or a WAV stream, whose header then gives the rate and channels. Each
word is a JSON line with "word", "start", "end" and "confidence". Ctrl-C or the end of the input stops it.

examples:
  arecord -q -f S16_LE -r 16000 -t raw | dinword listen words.h5 --rate 16000
  sox -q -d -t raw -b 16 -e signed -r 16000 -c 2 - | dinword listen words.h5 --rate 16000 --channels 2
"""

import argparse
import json
import os
import select
import signal
import sys
import typing
from collections.abc import Iterable, Iterator

from dinword.api.recogniser import load
from dinword.audio.pipes import PcmFormat, read_pcm
from dinword.cli.options import add_decoding_options, decoding_options, word_fields
from dinword.config.settings import Channels
from dinword.core.errors import DinwordError
from dinword.core.speech import Word

LAYOUTS = [layout for layout in typing.get_args(Channels) if layout != "auto"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_decoding_options(parser)
    parser.add_argument("--rate", type=int, default=16000, metavar="HZ", help="of raw input (default: 16000)")
    parser.add_argument(
        "--channels",
        choices=["1", "2", *LAYOUTS],
        default="1",
        help="1 (the default), 2 for air on the left and throat on the right, or another layout of two channels",
    )


def main(args: argparse.Namespace) -> None:
    if sys.stdin.isatty():
        raise DinwordError("listen reads audio from a pipe; 'dinword listen --help' shows how")
    recogniser = load(args.model)
    rate, chunks = read_pcm(_until_interrupted(), PcmFormat(args.rate, 1 if args.channels == "1" else 2))
    layout = args.channels if args.channels in LAYOUTS else None
    listener = recogniser.listen(rate, channels=layout, **decoding_options(args))
    for chunk in chunks:
        _print(listener.feed(chunk))
    _print(listener.finish())


def _until_interrupted() -> Iterator[bytes]:
    """Standard input as it arrives. Ctrl-C ends it between two reads, so that a word under way is still reported."""
    woken, wake = os.pipe()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os.write(wake, b"!"))
    source = sys.stdin.fileno()
    while woken not in select.select([source, woken], [], [])[0] and (data := os.read(source, 1 << 14)):
        yield data


def _print(words: Iterable[Word]) -> None:
    for word in words:
        print(json.dumps(word_fields(word), ensure_ascii=False), flush=True)
