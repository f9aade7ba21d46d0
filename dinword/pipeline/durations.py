"""How long a data dir's audio is, found without reading it: a cluster must be told before any job has run."""

import math
import shlex
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import fmean

from dinword.audio.files import stated_duration_s
from dinword.core.errors import DinwordError
from dinword.corpus.datadir import Entry
from dinword.corpus.sources import Archived, Command, Source
from dinword.corpus.tables import composed, read_table

HEADERS_READ = 16  # of each kind of source; the rest are taken to be like them
UNKNOWN_S, ALL_UNKNOWN_S = 3600.0, 100 * 3600.0  # for a command that names no audio file, and for all such together


def durations_s(directory: Path, entries: Sequence[Entry], encoding: str) -> list[float]:
    """Of each entry: from `segments`, `utt2dur` or `reco2dur`, or else estimated from the audio's size."""
    of_utterance, of_recording = (_table(directory / name, encoding) for name in ("utt2dur", "reco2dur"))

    def stated_s(entry: Entry) -> float | None:
        end_s = of_recording.get(composed(entry.recording.id)) if entry.end_s is None else entry.end_s
        return of_utterance.get(composed(entry.id), None if end_s is None else end_s - entry.start_s)

    stated = [stated_s(entry) for entry in entries]
    estimated = _estimates_s(e.recording.air for e, known in zip(entries, stated, strict=True) if known is None)
    return [
        max(estimated[entry.recording.air] - entry.start_s if known is None else known, 0)
        for entry, known in zip(entries, stated, strict=True)
    ]


def _table(path: Path, encoding: str) -> dict[str, float]:
    """Kaldi's tools write these, and nothing else here depends on them, so a faulty one is passed over."""
    with suppress(DinwordError, ValueError):
        seconds = {key: float(row.value) for key, row in read_table(path, encoding).items()}
        return {key: each for key, each in seconds.items() if math.isfinite(each)}
    return {}


def _estimates_s(sources: Iterable[Source]) -> dict[Source, float]:
    files = {source: _file_in(source) if isinstance(source, Command) else source for source in dict.fromkeys(sources)}
    kinds: dict[str, dict[Source, int]] = {}  # the size of each file, by its ending
    for file in files.values():
        with suppress(OSError):
            if isinstance(file, Path):
                kinds.setdefault(file.suffix, {})[file] = file.stat().st_size
            elif isinstance(file, Archived):
                kinds.setdefault("archived", {})[file] = 1
    known: dict[Source | None, float] = {}
    for sizes in kinds.values():
        sample = list(sizes)[:: math.ceil(len(sizes) / HEADERS_READ)]
        if read := [(seconds, sizes[file]) for file in sample if (seconds := stated_duration_s(file))]:
            per_byte = fmean(seconds for seconds, _ in read) / fmean(size for _, size in read)
            known |= {file: size * per_byte for file, size in sizes.items()}
    opaque = {source for source, file in files.items() if isinstance(source, Command) and file not in known}
    guess_s = min(UNKNOWN_S, ALL_UNKNOWN_S / max(len(opaque), 1))
    return {source: guess_s if source in opaque else known.get(file, 0.0) for source, file in files.items()}


def _file_in(command: Command) -> Path | None:
    """The last file that it names, as in `sph2pipe -f wav FILE`. Nothing is run."""
    with suppress(ValueError, OSError):
        return next(filter(Path.is_file, map(Path, reversed(shlex.split(command.code)[1:]))), None)
    return None
