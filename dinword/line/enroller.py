"""Bringing an enrolment up to date with the workers' recordings. It goes by their sound, never by their times."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.signal import correlate

from dinword.audio.resampling import resampled
from dinword.chain.validate_config import segment_settings
from dinword.config.loading import Config
from dinword.config.settings import Reading, picked
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError, Faults, caught_warnings
from dinword.core.pauses import pause
from dinword.core.speech import word_key
from dinword.core.takes import Enrolment, Take
from dinword.corpus.datadir import Entry, Recording
from dinword.enrolment.sources import enrol, read_transcribed
from dinword.line.takes import TakeFile

SAME = 0.999  # the correlation of a take with the stretch that it was cut from; rounding leaves it far nearer to 1


class Enroller:
    def __init__(self) -> None:
        self.faults: dict[TakeFile, str] = {}  # of the files that the last update had to leave out
        self._digests: WeakKeyDictionary[Take, set[bytes]] = WeakKeyDictionary()  # of files known to hold the take

    def updated(self, old: Enrolment | None, files: Sequence[TakeFile], config: Config) -> Enrolment | None:
        """`old` itself if it has all the files. A word that was recorded again loses what had been learnt of it."""
        self.faults = {}
        new = old
        for worker in dict.fromkeys(file.worker for file in files):
            new = self._with_worker(new, [file for file in files if file.worker == worker], config)
        return new

    def _with_worker(self, old: Enrolment | None, files: list[TakeFile], config: Config) -> Enrolment | None:
        enrolled = defaultdict(list)
        for take in old.takes if old else ():
            if take.speaker == files[0].worker and not take.learnt:
                enrolled[word_key(take.word)].append(take)
        held = {
            file: self._held(file, [take for word in file.words for take in enrolled[word_key(word)]], old, config)
            for file in files
        }
        fresh = [file for file in files if not held[file] and self._can_be_cut(file, config)]
        if not fresh:
            return old
        kept = old and _without_replaced(old, fresh, {take for takes in held.values() for take in takes})
        # A string is cut by models of its words, which are learnt from their lone takes too.
        in_strings = {word for file in fresh if len(file.words) > 1 for word in file.words}
        guides = [file for file in files if held[file] and len(file.words) == 1 and file.words[0] in in_strings]
        both = _cut(fresh + guides, config, kept)
        first, twice = len(kept.takes) if kept else 0, {_source(file) for file in guides}
        return replace(both, takes=(*both.takes[:first], *(t for t in both.takes[first:] if t.source not in twice)))

    def _held(self, file: TakeFile, takes: list[Take], old: Enrolment | None, config: Config) -> list[Take]:
        """Those of `takes` that were cut from the file."""
        with suppress(DinwordError, OSError), caught_warnings():
            digest = hashlib.sha256(file.path.read_bytes()).digest()
            if old and takes and not any(digest in self._digests.get(take, ()) for take in takes):
                for said in read_transcribed([_entry(file)], picked(Reading, config), Faults()):
                    samples = resampled(said.sound.air, said.sound.rate, old.rate)
                    for take in takes:
                        if _is_cut_from(take.samples, samples):
                            self._digests.setdefault(take, set()).add(digest)
            return [take for take in takes if digest in self._digests.get(take, ())]
        return []

    def _can_be_cut(self, file: TakeFile, config: Config) -> bool:
        """Each is tried alone, so that one bad file costs no more than itself."""
        with caught_warnings():
            try:
                _cut([file], config, None)
            except DinwordError as error:
                self.faults[file] = error.faults[0]
        pause()
        return file not in self.faults


def _cut(files: Sequence[TakeFile], config: Config, kept: Enrolment | None) -> Enrolment:
    faults = Faults()
    said = read_transcribed([_entry(file) for file in files], picked(Reading, config), faults)
    return enrol(said, segment_settings(config), faults, kept)


def _entry(file: TakeFile) -> Entry:
    return Entry(_source(file), Recording(str(file.path), file.path), file.worker, file.words)


def _source(file: TakeFile) -> str:
    return f"the {file.path.stem} take of '{' '.join(file.words)}'"


def _without_replaced(old: Enrolment, fresh: list[TakeFile], on_disk: set[Take]) -> Enrolment:
    """Less the worker's takes of these words whose files are gone, each with the rest of its string."""
    own = [take for take in old.takes if take.speaker == fresh[0].worker]
    words = {word_key(word) for file in fresh for word in file.words}
    orphans = [take for take in own if not take.learnt and take not in on_disk]
    replaced = [take for take in orphans if word_key(take.word) in words]
    sources = {take.source for take in replaced}
    anew = {word_key(take.word) for take in replaced} & {word_key(" ".join(file.words)) for file in fresh}
    gone = {take for take in orphans if take.source in sources}
    gone |= {take for take in own if take.learnt and word_key(take.word) in anew}
    return replace(old, takes=tuple(take for take in old.takes if take not in gone))


def _is_cut_from(take: Floats, samples: Floats) -> bool:
    """Whether it is a stretch of the samples, but for its gain and its offset."""
    if not 1 < len(take) <= len(samples) or not np.isfinite(samples).all():
        return False
    centred, whole = take - take.mean(dtype=np.float64), samples.astype(np.float64)
    products = correlate(whole, centred, "valid", "fft")  # (start,)
    sums, squares = (np.cumsum(np.append(0, whole**power)) for power in (1, 2))
    size = len(take)
    energies = squares[size:] - squares[:-size] - (sums[size:] - sums[:-size]) ** 2 / size
    return bool((products > SAME * np.linalg.norm(centred) * np.sqrt(energies.clip(1e-9))).any())
