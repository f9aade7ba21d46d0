"""The steps from files to words. The pipeline, the command line and the API are all made of these."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dinword.arrays import Floats
from dinword.config import Config
from dinword.corpus.datadir import Entry, read_data_dir
from dinword.dsp.endpoints import SegmentSettings, find_periods
from dinword.dsp.frames import FRAME_S
from dinword.enrolment.sources import analysis_rate, enrol, list_source, read_said
from dinword.enrolment.takes import Enrolment
from dinword.errors import DinwordError, Faults, quietly, warn
from dinword.intake import OpenRecording, opened_entries
from dinword.schema import for_directory, segment_settings
from dinword.settings import Grammar, Reading, Task, picked
from dinword.speech import Period, Signal, Utterance, Word
from dinword.systems.base import System

SEGMENTATION_HZ = 8000  # one rate for all, so that periods depend on neither the file's rate nor the enrolment's
BATCH = 32  # utterances that a system is given at once


@dataclass(frozen=True)
class LoadedSet:
    """A whole test set in memory, for experiments."""

    ids: list[str]
    utterances: list[Utterance]
    texts: list[tuple[str, ...]]
    task: Task


def enrol_dir(directory: Path, config: Config, kept: Enrolment | None = None) -> Enrolment:
    """The takes of a data dir or a folder of words."""
    config = for_directory(config, directory)
    reading, faults = picked(Reading, config), Faults()
    said = read_said(list_source(directory, reading, faults), reading, faults)
    return enrol(said, segment_settings(config), faults, kept)


def count_enrolled(directory: Path, config: Config) -> int:
    """How many utterances `directory` lists, counted apart from enrolling them."""
    with quietly():
        return len(list_source(directory, picked(Reading, for_directory(config, directory)), Faults()))


def read_noises(directory: Path, config: Config, rate: int) -> list[Floats]:
    """The recordings of a corpus's `noise` dir."""
    if not directory.is_dir():
        raise DinwordError(
            f"{directory}: no such directory. This system learns from recordings of the noise: list some in "
            f"{directory / 'wav.scp'}, or leave the system out"
        )
    config = for_directory(config, directory)
    entries, reading = read_entries(directory, config), picked(Reading, config)
    return [opened.signal(entry, rate).read().air for entry, opened in opened_entries(entries, reading.channels)]


def is_blank(signal: Signal) -> bool:
    """Whether it is digital silence or shorter than a frame, and so holds no word under any grammar."""
    return signal.duration_s < FRAME_S or not any(np.ptp(block.air) for block in signal.blocks())


def periods_of(signal: Signal, settings: SegmentSettings, grammar: Grammar) -> tuple[Period, ...]:
    """Stage 1, for a signal at SEGMENTATION_HZ."""
    return () if is_blank(signal) else find_periods(signal, settings, grammar == "word")


def segmented(entries: Iterable[Entry], config: Config) -> Iterator[tuple[Entry, OpenRecording, tuple[Period, ...]]]:
    settings, grammar = segment_settings(config), picked(Task, config).grammar
    for entry, opened in opened_entries(entries, picked(Reading, config).channels):
        yield entry, opened, periods_of(opened.signal(entry, SEGMENTATION_HZ), settings, grammar)


def utterances(entries: Iterable[Entry], config: Config, rate: int) -> Iterator[Utterance]:
    """The entries, segmented and ready to be decoded at `rate`."""
    for entry, opened, periods in segmented(entries, config):
        yield Utterance(signal_for_model(entry, opened, rate), periods, entry.speaker)


def signal_for_model(entry: Entry, opened: OpenRecording, rate: int) -> Signal:
    if opened.file.rate < rate:
        warn("narrow recording", f"{opened.file.name} is at {opened.file.rate} Hz, and the enrolment at {rate} Hz")
    return opened.signal(entry, rate)


def decode(system: System[Any, Any], model: Any, utterances: Sequence[Utterance], task: Task) -> list[list[Word]]:
    words: list[list[Word]] = [[] for _ in utterances]
    audible = [index for index, utterance in enumerate(utterances) if not is_blank(utterance.signal)]
    for start in range(0, len(audible), BATCH):
        batch = audible[start : start + BATCH]
        for index, found in zip(batch, system.decode(model, [utterances[i] for i in batch], task), strict=True):
            words[index] = accepted(found, task)
    return words


def accepted(words: Iterable[Word], task: Task) -> list[Word]:
    return [word for word in words if task.grammar == "word" or word.confidence >= task.threshold]


def load_set(directory: Path, config: Config, rate: int | None = None) -> LoadedSet:
    """A test set, at `rate` or else at that of the enrolment beside it."""
    rate = rate or corpus_rate(directory.parent, config)
    config = for_directory(config, directory)
    entries = read_entries(directory, config, with_text=True)
    ids, texts = [entry.id for entry in entries], [entry.words or () for entry in entries]
    return LoadedSet(ids, list(utterances(entries, config, rate)), texts, picked(Task, config))


def corpus_rate(corpus: Path, config: Config) -> int:
    reading, faults = picked(Reading, for_directory(config, corpus / "train")), Faults()
    return analysis_rate(read_said(list_source(corpus / "train", reading, faults), reading, faults))


def read_entries(directory: Path, config: Config, *, with_text: bool = False) -> list[Entry]:
    faults = Faults()
    entries = read_data_dir(directory, picked(Reading, config), faults, with_text=with_text)
    faults.raise_any()
    return entries
