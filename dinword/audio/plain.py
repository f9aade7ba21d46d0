"""Files that libsndfile can read at any point. It does the parsing, and this module makes up for headers that lie."""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import soundfile

from dinword.audio.containers import Window, is_cut, stated_size
from dinword.audio.samples import SAMPLE_BYTES, Unreadable, require_format
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError

PLACEHOLDER_SIZE = 0x7F000000  # a writer that cannot seek states this size or more
_NOT_PLAIN = ("MP3", "AAC", "MP4", "WebM", "AMR", "WMA")
_SHORT_OF_ITS_HEADER = re.compile(r"^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)", re.MULTILINE)
_METADATA = re.compile(rb"\0?(ID3|TAG|[A-Za-z_][\w ]{3}...\0)", re.DOTALL)  # a tag, or a chunk of modest size
_PROMISED_SAMPLES = re.compile(rb"sample_count -i (\d+)")


class PlainFile:
    damaged, tracks = False, 1

    def __init__(self, window: Window, name: str) -> None:
        self._name, view = name, window.part(0)
        self._file = file = soundfile.SoundFile(view)
        self.rate, self.channels = require_format(file.samplerate, file.channels, name)
        sizes = _SHORT_OF_ITS_HEADER.search(file.extra_info)
        self.cut = sizes is not None and int(sizes[2]) < int(sizes[1]) < PLACEHOLDER_SIZE
        if file.format in ("RF64", "W64"):
            self.cut = window.size + 1 < (stated_size(window) or 0) < 1 << 62
        if file.format == "NIST" and (promised := _PROMISED_SAMPLES.search(window.peek(0, 1024))):
            self.cut = file.frames < int(promised[1])
        if file.format in ("WAV", "WAVEX", "RF64") and file.subtype in SAMPLE_BYTES:
            self._read_past_an_unfinished_header(window.part(view.tell()))
        self.length = int(self._file.frames)

    def read(self, start: int, stop: int) -> Floats:
        """(sample, channel)."""
        with suppress(soundfile.SoundFileError):
            self._file.seek(start)
            block: Floats = self._file.read(stop - start, "float32", always_2d=True)
            if len(block) == stop - start:
                return block
        raise Unreadable(f"{self._name}: the audio is damaged after {start / self.rate:.1f} s")

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        for start in range(0, self.length, self.rate):
            yield self.rate, self.read(start, min(start + self.rate, self.length))

    def is_all_there(self) -> bool:
        """libsndfile guesses the length of an MP3, and believes the header of a FLAC file."""
        if self._file.subtype.startswith("MPEG"):
            return False
        if self._file.subtype in SAMPLE_BYTES and self._file.format != "FLAC":
            return True
        with suppress(DinwordError):
            return bool(np.size(self.read(max(self.length - 1, 0), self.length)))
        return False

    def _read_past_an_unfinished_header(self, samples: Window) -> None:
        """A recorder that lost power leaves sizes of zero, or old ones, with the samples running on behind them."""
        file = self._file
        behind = samples.peek(file.frames * file.channels * SAMPLE_BYTES[file.subtype], 64)
        if len(behind) == 64 and not _METADATA.match(behind):
            raw = {"subtype": file.subtype, "endian": "LITTLE", "format": "RAW"}
            self._file = soundfile.SoundFile(samples, samplerate=self.rate, channels=self.channels, **raw)


def plain_file(window: Window, name: str) -> PlainFile | None:
    """None for a file that must be decoded from its start instead."""
    if window.container not in _NOT_PLAIN and not is_cut(window):
        with suppress(soundfile.SoundFileError):
            file = PlainFile(window, name)
            return file if file.is_all_there() else None
    return None
