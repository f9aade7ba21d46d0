"""The recipes' arguments: the encoder, and the material, which is the manifest's or recordings of one's own."""

import argparse
import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dinword.audio.recordings import opened_entries
from dinword.chain import steps
from dinword.config.loading import defaults, merged
from dinword.core.errors import DinwordError
from dinword.systems.registry import build_system
from local.add_noise import open_noises
from local.simulate.augmentation import RATE, Site, unit
from local.train.material import MANIFEST, Clip, Material, Split, read_material, talk_clips, trimmed

SOUNDS = {
    "noises": "lasting noises",
    "events": "sudden noises",
    "rooms": "impulse responses",
    "talk": "fluent speech, one speaker a file",
}


def add_manifest_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--manifest", type=Path, default=MANIFEST, help="default: conf/material/manifest.yaml")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")


def add_material_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--material", type=Path, metavar="DIR", help="the folder that holds the manifest's sources")
    add_manifest_arguments(parser)
    own = parser.add_argument_group("in place of --material")
    own.add_argument("words", type=Path, nargs="*", help="data dirs of single words, several takes of each")
    for name, holds in SOUNDS.items():
        own.add_argument(f"--{name}", type=Path, nargs="+", help=f"files or folders of {holds}")


def add_encoder_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoder", default="", metavar="DIR", help="with Whisper-tiny's weights (default: the hub's)")


@contextmanager
def needing_the_extra(trained: str) -> Iterator[None]:
    """Around an import that rests on PyTorch."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise DinwordError(f"training {trained} needs {error.name}: pip install '.[train]'") from None


def system_of(name: str, options: argparse.Namespace) -> Any:
    return build_system(name, merged(defaults(), {"recognisers": {"hybrid": {"bank": {"encoder": options.encoder}}}}))


def material_of(options: argparse.Namespace, split: Split) -> Material:
    if options.material:
        return read_material(options.material, split, options.manifest)
    if not all(getattr(options, name) for name in ("words", *SOUNDS)):
        raise DinwordError(f"name either --material, or data dirs of words and all of --{', --'.join(SOUNDS)}")
    sounds = {name: [read(RATE) for read in open_noises(getattr(options, name))] for name in SOUNDS}
    clips = _words(options.words)
    clips += [clip for n, talk in enumerate(sounds["talk"]) for clip in talk_clips(talk, f"talk/{n}", "talk")]
    digest = hashlib.sha256()
    for samples in (*(clip.samples for clip in clips), *(each for some in sounds.values() for each in some)):
        digest.update(samples.tobytes())
    return Material(clips, Site(**sounds), {}, digest.hexdigest())


def _words(directories: Sequence[Path]) -> list[Clip]:
    clips = []
    for directory in directories:
        for entry, opened in opened_entries(steps.read_entries(directory, defaults(), with_text=True), "auto"):
            samples, word = unit(trimmed(opened.signal(entry, RATE).read().air)), " ".join(entry.words or ())
            speaker = f"{directory.name}/{entry.speaker}"
            clips.append(Clip(samples, speaker, (word,), directory.name, narrow=opened.file.rate < RATE))
    return clips
