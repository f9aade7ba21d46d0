"""The framing of audio files: where one ends and the next begins, and whether one was cut short.

Decoders stop without a word at the end of the first of several joined files, and at a cut.
"""

import io
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import IO

from dinword.audio.sniffing import FRAMED_HEAD_BYTES, container_of

SEARCH_BYTES, LONGEST_OPENING = 1 << 22, 64
_ID3 = rb"ID3[\x02-\x04]\0.[\0-\x7f]{4}"
_XING = rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb].{2,4}\0{9,32}(Xing|Info)"  # the frame in which an MP3 states its length
_OPENINGS = {  # each long enough not to occur by chance
    "WAV": rb"R(IFF|F64)....WAVE",
    "AIFF": rb"FORM....AIF[FC]",
    "SPHERE": rb"NIST_1A\n",
    "AU": rb"\.snd\0\0",
    "CAF": rb"caff\0\x01\0\0",
    "Wave64": rb"riff\x2e\x91\xcf\x11",
    "FLAC": rb"fLaC[\0\x80]\0\0\x22",
    "Ogg": rb"OggS\0\x02\0{8}",
    "MP3": _ID3 + b"|" + _XING,
    "AAC": _ID3,
    "MP4": rb"\0\0\0.ftyp",
    "WebM": rb"\x1aE\xdf\xa3.{1,40}(webm|matroska)",
    "AMR": rb"#!AMR(-WB)?\n",
    "WMA": rb"0&\xb2u\x8ef\xcf\x11",
}
_SEGMENT, _CLUSTER = 0x18538067, 0x1F43B675


class Window:
    """Some bytes of a file, as a file with no name, since a name's ending may lie about the format."""

    def __init__(self, file: IO[bytes], start: int = 0, stop: int | None = None) -> None:
        end = file.seek(0, io.SEEK_END)
        self._file, self._start, self._at = file, start, 0
        self.size = max(min(end, end if stop is None else stop) - start, 0)

    def part(self, start: int, stop: int | None = None) -> "Window":
        return Window(
            self._file, self._start + start, self._start + min(self.size, self.size if stop is None else stop)
        )

    def peek(self, at: int, size: int) -> bytes:
        if not 0 <= at < self.size:  # a damaged header points anywhere
            return b""
        self._file.seek(self._start + at)
        return self._file.read(min(size, self.size - at))

    def read(self, size: int = -1) -> bytes:
        data = self.peek(self._at, self.size if size < 0 else size)
        self._at += len(data)
        return data

    def tell(self) -> int:
        return self._at

    def seek(self, position: int, whence: int = io.SEEK_SET) -> int:
        self._at = min(max(position + (0, self._at, self.size)[whence], 0), 1 << 62)
        return self._at

    @property
    def container(self) -> str | None:
        return container_of(self.peek(0, FRAMED_HEAD_BYTES))


def members(file: Window) -> list[Window]:
    """The files that were joined to make this one. Most often there is just one."""
    kind, size = file.container, stated_size(file)
    if kind is None or size in (file.size, file.size - 1):
        return [file]
    if size and (rest := file.part(size)).part(_tag_size(rest)).container not in (None, kind):
        return [file.part(0, size), *members(rest)]
    starts = [0]
    for start in _matches(file, re.compile(_OPENINGS[kind], re.DOTALL)):
        if start > starts[-1] and not _is_prelude(file.part(starts[-1], start), kind):
            starts.append(start)
    found = [file.part(*span) for span in pairwise([*starts, file.size])]
    return found[:-1] if len(found) > 1 and _is_prelude(found[-1], kind) else found


def stated_size(file: Window) -> int | None:
    """Of a file of the WAV or the AIFF family, in bytes."""
    head = file.peek(0, 28)
    sizes = {
        b"RIFF": 8 + int.from_bytes(head[4:8], "little"),
        b"RF64": 8 + int.from_bytes(head[20:28], "little"),
        b"riff": int.from_bytes(head[16:24], "little"),
        b"FORM": 8 + int.from_bytes(head[4:8], "big"),
    }
    return sizes.get(head[:4])


def states_its_length(file: Window) -> bool:
    """Otherwise the length that a decoder gives is a guess from the bit rate."""
    if file.container == "MP3":
        return re.match(_XING, file.peek(_tag_size(file), LONGEST_OPENING), re.DOTALL) is not None
    return file.container == "FLAC"


def is_cut(file: Window) -> bool:
    """Whether it ends inside a page, a box or an element, or lacks its last page."""
    checks = {"Ogg": _page_is_cut, "MP4": _box_is_cut, "WebM": _element_is_cut, "WMA": _asf_is_cut}
    return (kind := file.container) in checks and checks[kind](file)


def _matches(file: Window, pattern: re.Pattern[bytes]) -> Iterator[int]:
    for at in range(0, file.size, SEARCH_BYTES):
        found = pattern.finditer(file.peek(at, SEARCH_BYTES + LONGEST_OPENING))
        yield from (at + match.start() for match in found if match.start() < SEARCH_BYTES)


def _is_prelude(part: Window, kind: str) -> bool:
    """A tag alone, or the first page of one of several streams that an Ogg file interleaves."""
    if kind == "Ogg":
        return part.size < 0x1000 and all(flag == b"\x02" for flag in re.findall(rb"OggS\0(.)", part.peek(0, 0x1000)))
    return 0 < _tag_size(part) >= part.size - LONGEST_OPENING


def _tag_size(file: Window) -> int:
    head = file.peek(0, 10)
    if not re.match(_ID3, head, re.DOTALL):
        return 0
    return 10 + sum(byte << shift for byte, shift in zip(head[6:], (21, 14, 7, 0), strict=True))


def _page_is_cut(file: Window) -> bool:
    at, ended = 0, False
    while len(head := file.peek(at, 27 + 255)) >= 27 and head.startswith(b"OggS"):
        at, ended = at + 27 + head[26] + sum(head[27 : 27 + head[26]]), bool(head[5] & 4)
    return not ended or at > file.size


def _asf_is_cut(file: Window) -> bool:
    properties = file.peek(0, 1 << 16).partition(b"\xa1\xdc\xab\x8c")[2]
    return int.from_bytes(properties[36:44], "little") > file.size


def _box_is_cut(file: Window) -> bool:
    at = 0
    while at < file.size:
        head = file.peek(at, 16)
        size = int.from_bytes(head[8:] if head[:4] == b"\0\0\0\1" else head[:4])
        if len(head) < 8 or size < 8:  # 0 stands for all the rest
            return len(head) < 8
        if head[4:8] == b"moof" and at + size == file.size:  # an index without its samples
            return True
        at += size
    return at > file.size


def _element_is_cut(file: Window) -> bool:
    """A browser leaves the sizes of the segment and its clusters open, so those are entered, not skipped."""
    at = 0
    while at < file.size:
        head = file.peek(at, 12).ljust(12, b"\xff")
        id_bytes = 9 - head[0].bit_length()
        size_bytes = 9 - head[id_bytes].bit_length()
        unknown = (1 << 7 * size_bytes) - 1
        size = int.from_bytes(head[id_bytes : id_bytes + size_bytes]) & unknown
        at += id_bytes + size_bytes
        entered = int.from_bytes(head[:id_bytes]) in (_SEGMENT, _CLUSTER)
        if at + (0 if entered and size == unknown else size) > file.size:
            return True
        at += 0 if entered else size
    return False
