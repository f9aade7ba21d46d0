"""Reading what the stages left under exp/."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from dinword.chain import steps
from dinword.chain.validate_config import Labels, for_directory
from dinword.config.loading import Config
from dinword.config.settings import picked
from dinword.core.errors import DinwordError, quietly
from dinword.core.speech import Word
from dinword.corpus.datadir import Entry
from dinword.pipeline.layout import Decode
from dinword.report.outcomes import Corpus, DataSet, Outcome, Trial, candidate_score
from dinword.scoring.alignment import align
from dinword.scoring.phrases import Phrases
from dinword.store.results import Decoded, Summary, load_json
from dinword.systems.registry import block_of

CANDIDATES_KEPT = 4  # all of every word's would fill the memory, and only word dominance needs them
_SNR_IN_NAME = re.compile(r"snr_?(-?\d+(?:\.\d+)?)(?:db)?", re.IGNORECASE)


def gather(directories: Sequence[Path], config: Config) -> list[Corpus]:
    """Of decode dirs, and of the dirs of systems, which add the warnings of a corpus that has no test set."""
    banks = [path for path in directories if (path / "bank.json").exists()]
    decodes = [Decode.at(path) for path in dict.fromkeys(directories) if path not in banks]
    banks += [decode.system_dir for decode in decodes]
    return [
        _corpus(name, [d for d in decodes if d.corpus == name], [b for b in banks if b.parent.name == name], config)
        for name in dict.fromkeys(bank.parent.name for bank in banks)
    ]


def snr_in_name(name: str) -> float | None:
    stated = _SNR_IN_NAME.fullmatch(name)
    return float(stated[1]) if stated else None


def _corpus(name: str, decodes: Sequence[Decode], banks: Sequence[Path], config: Config) -> Corpus:
    one_of_each = {decode.test_set: decode for decode in decodes}
    sets = {test_set: _data_set(decode, config) for test_set, decode in one_of_each.items()}
    places = {data.name: place for place, data in enumerate(sorted(sets.values(), key=_easiest_first))}
    outcomes = [_outcome(d, sets[d.test_set]) for d in sorted(decodes, key=lambda decode: places[decode.test_set])]

    summaries = [banks[0].parent / "templates.json", *(bank / "bank.json" for bank in banks)]
    for outcome in outcomes:
        summaries += [outcome.decode.segments_dir / "summary.json", *_timed_summaries(outcome.decode)]
        summaries += [outcome.decode.directory / "score.json"] if outcome.data.has_text else []
    notices = [n for path in dict.fromkeys(summaries) if path.exists() for n in load_json(path, Summary).warnings]
    return Corpus(name, outcomes, list(dict.fromkeys(notices)))


def _easiest_first(data: DataSet) -> tuple[bool, bool, bool, float, str]:
    return not data.has_words, data.name != "clean", data.snr_db is None, -(data.snr_db or 0), data.name


def _data_set(decode: Decode, config: Config) -> DataSet:
    config = for_directory(config, decode.data_dir)
    with quietly():
        entries = steps.read_entries(decode.data_dir, config, with_text=True)
    labels, summary = picked(Labels, config), load_json(decode.segments_dir / "summary.json", Summary)
    return DataSet(
        decode.test_set,
        config,
        entries,
        labels.synthetic,
        snr_in_name(decode.test_set) if labels.snr_db is None else labels.snr_db,
        summary.audio_s,
        summary.unreadable,
        has_text=any(entry.words is not None for entry in entries),
        has_words=any(entry.words for entry in entries),
    )


def _outcome(decode: Decode, data: DataSet) -> Outcome:
    decoded = load_json(decode.directory / "words.json", Decoded)
    if decoded.words.keys() != {entry.id for entry in data.entries}:
        raise DinwordError(f"{decode.directory}: decoded from other utterances than {decode.data_dir} has; rerun it")
    enrolled = Phrases(decoded.vocabulary)
    trials = [trial for entry in data.entries for trial in _trials(entry, decoded.words[entry.id], enrolled)]
    known = decode.system in data.config["recognisers"]
    is_dominance = known and block_of(decode.system, data.config)[0] == "prefest"
    cpu_s = sum(load_json(path, Summary).cpu_s for path in _timed_summaries(decode))
    return Outcome(decode, data, trials if is_dominance else list(map(_lightened, trials)), cpu_s, is_dominance)


def _timed_summaries(decode: Decode) -> list[Path]:
    return [*sorted(decode.directory.glob("dominance.*.json")), decode.directory / "decode.json"]


def _trials(entry: Entry, words: Sequence[Word], enrolled: Phrases) -> Iterator[Trial]:
    """Word by word, as `wer` counts. Each word of a phrase keeps the times of the whole."""
    said = entry.words or ()
    heard = [(replace(each, word=enrolled.spelt(word)), each.word) for each in words for word in each.word.split()]
    next_said, next_heard = iter(enrolled.of(said)), iter(heard)
    for pair in align(said, [word.word for word, _ in heard]):
        word, heard_in = (None, None) if pair.heard is None else next(next_heard)
        spelling, said_in = (None, None) if pair.said is None else (enrolled.spelt(pair.said), next(next_said))
        margin = _margin(word, said_in) if word and said_in and said_in == spelling else None
        yield Trial(entry, spelling, word, margin, said_in, heard_in)


def _margin(heard: Word, said: str) -> float | None:
    rivals = [score for candidate, score in heard.scores.items() if candidate != said]
    return candidate_score(heard, said) - max(rivals) if rivals else None


def _lightened(trial: Trial) -> Trial:
    if trial.heard is None:
        return trial
    best = {} if trial.is_right else dict(islice(trial.heard.scores.items(), CANDIDATES_KEPT))
    return replace(trial, heard=replace(trial.heard, scores=best))
