"""What the weights are fitted on: the sources that a manifest lists, read from their folders and split in two."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec
import numpy as np
import yaml

from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.corpus.folder import AUDIO_SUFFIXES
from dinword.dsp.frames import frame_power, hop_size
from local.add_noise import open_noises
from local.simulate.augmentation import RATE, Site, unit

MANIFEST = Path(__file__).parents[2] / "conf" / "material" / "manifest.yaml"
WORD_RANGE_DB = 35
SPEECH = "words", "strings", "sentences"

Split = Literal["training", "calibration"]


class Source(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """An entry of the manifest."""

    title: str
    by: str
    licence: str
    origin: str
    folder: str
    kind: Literal["words", "strings", "sentences", "talk", "noises", "events", "vocalisations", "rooms"]
    pattern: str  # of the end of a file's path, less its suffix. It names a `group`, and perhaps a `text` and a `take`
    calibration: tuple[str, ...]  # the groups, which for speech are speakers, that the encoder is not trained on
    unseen: tuple[str, ...] = ()  # texts that it is not trained on, whoever says them
    transcripts: str = ""  # a Kaldi `text` in the folder, whose ids are the files' stems
    raised: str = ""  # the pattern of a take in a raised voice
    language: str = ""
    share: float = 0.0  # of the encoder's training


class File(NamedTuple):
    path: Path
    group: str
    text: str
    take: str

    @property
    def name(self) -> str:
        """Within its group, whatever the folders above it and its format."""
        return ".".join(filter(None, (self.text, self.take))) or "."


@dataclass(frozen=True, eq=False)
class Clip:
    """Speech with no silence around it, at unit power."""

    samples: Floats  # at RATE
    speaker: str
    words: tuple[str, ...]  # each as LANGUAGE:WORD. A sentence is one word, and talk has none
    source: str = ""
    kind: str = "words"
    raised: bool = False  # whether it is acted anger or joy
    unseen: bool = False  # whether the encoder's training lacks its text too
    narrow: bool = False  # whether it was recorded at a lower rate


@dataclass(frozen=True, eq=False)
class Material:
    clips: Sequence[Clip]
    site: Site
    shares: Mapping[str, float]  # of each source of speech
    fingerprint: str

    def of_kind(self, *kinds: str) -> list[Clip]:
        return [clip for clip in self.clips if clip.kind in kinds]

    def by_speaker(self, kind: str = "words") -> dict[str, list[Clip]]:
        return by_speaker(self.of_kind(kind))


def by_speaker(clips: Iterable[Clip]) -> dict[str, list[Clip]]:
    """In the order given, on which the seeded draws depend."""
    speakers: dict[str, list[Clip]] = {}
    for clip in clips:
        speakers.setdefault(clip.speaker, []).append(clip)
    return speakers


def read_manifest(path: Path = MANIFEST) -> dict[str, Source]:
    try:
        return msgspec.convert(yaml.safe_load(path.read_bytes()), dict[str, Source])
    except (yaml.YAMLError, msgspec.ValidationError) as error:
        raise DinwordError(f"{path}: {error}") from None


def read_material(root: Path, split: Split, manifest: Path = MANIFEST) -> Material:
    """No speaker, noise or room is in both splits."""
    sources, clips = read_manifest(manifest), []
    sounds: dict[str, list[Floats]] = {kind: [] for kind in ("noises", "events", "rooms", "talk", "vocalisations")}
    for name, source in sources.items():
        transcripts = _transcripts(root / source.folder / source.transcripts) if source.transcripts else {}
        for file in files_of(root, name, source, manifest):
            if (file.group in source.calibration) != (split == "calibration"):
                continue
            if split == "training" and file.text in source.unseen:
                continue
            [read] = open_noises([file.path])
            if source.kind in SPEECH:
                clips.append(_clip(read(RATE), name, source, file, transcripts))
            else:
                sounds[source.kind].append(read(RATE))
            if source.kind == "talk":
                clips += talk_clips(read(RATE), f"{name}/{file.group}", name)
    shares = {name: source.share for name, source in sources.items() if source.share}
    return Material(clips, Site(**sounds), shares, fingerprint(root, manifest))


def files_of(root: Path, name: str, source: Source, manifest: Path) -> list[File]:
    """Those that NAME.txt lists, a group to a line; or without it, all that match the pattern."""
    folder, found = root / source.folder, {}
    for path in sorted(folder.rglob("[!.]*")):
        match = re.search(f"(?:^|[/_])(?:{source.pattern})$", path.relative_to(folder).with_suffix("").as_posix())
        if match and path.suffix.lower() in AUDIO_SUFFIXES:
            parts = ((match.groupdict().get(part) or "").replace(" ", "_") for part in File._fields[1:])
            file = File(path, *parts)
            found[file.group, file.name] = file
    wanted, listing = sorted(found), manifest.with_name(f"{name}.txt")
    if listing.is_file():
        rows = map(str.split, listing.read_text(encoding="utf-8").splitlines())
        wanted = [(row[0], each) for row in rows for each in row[1:]]
    advice = f"It is to hold {source.title}, from {source.origin}"
    if not found:
        raise DinwordError(f"{folder}: found no audio file that is named as {manifest} expects. {advice}")
    if missing := [" ".join(key) for key in wanted if key not in found]:
        raise DinwordError(f"{folder}: lacks {len(missing)} of the files in {listing}, such as {missing[0]}. {advice}")
    return [found[key] for key in wanted]


def fingerprint(root: Path, manifest: Path = MANIFEST) -> str:
    """Of the manifest's settings, and of every byte of the files that it names."""
    digest = hashlib.sha256()
    for name, source in read_manifest(manifest).items():
        digest.update(msgspec.json.encode(source))
        paths = [file.path for file in files_of(root, name, source, manifest)]
        for path in paths + [root / source.folder / source.transcripts] * bool(source.transcripts):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def talk_clips(talk: Floats, speaker: str, source: str) -> Iterator[Clip]:
    """Pieces about as long as a word or two, less the pauses."""
    for piece in np.array_split(talk, -(-len(talk) // RATE)):
        if piece.std() > 0.3 * talk.std():
            yield Clip(unit(piece), speaker, (), source, "talk")


def trimmed(samples: Floats) -> Floats:
    """To the frames that are near the speech's peak, and clear of the recording's own hiss."""
    power, hop = frame_power(samples, RATE), hop_size(RATE)
    least = max(power.max() * 10 ** (-WORD_RANGE_DB / 10), min(4 * np.quantile(power, 0.1), power.max() / 300))
    loud = np.flatnonzero(power >= least)
    return samples[loud[0] * hop : (loud[-1] + 3) * hop]


def _clip(samples: Floats, name: str, source: Source, file: File, transcripts: Mapping[str, list[str]]) -> Clip:
    if source.transcripts and file.path.stem not in transcripts:
        raise DinwordError(f"{file.path}: '{source.transcripts}' in its folder does not say what it holds")
    words = tuple(f"{source.language}:{word}" for word in transcripts.get(file.path.stem, [file.text]))
    raised = bool(source.raised and re.fullmatch(source.raised, file.take))
    speaker = f"{name}/{file.group}"
    return Clip(unit(trimmed(samples)), speaker, words, name, source.kind, raised, file.text in source.unseen)


def _transcripts(path: Path) -> dict[str, list[str]]:
    return {row[0]: row[1:] for row in map(str.split, path.read_text(encoding="utf-8").lower().splitlines()) if row}
