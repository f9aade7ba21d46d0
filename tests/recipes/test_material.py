"""The manifest, the files that it names, and the credit that they are owed."""

import numpy as np
import pytest
import yaml
from material import CHECKOUT, spoken, write_audio

from dinword.adaptive import critic
from dinword.core.errors import DinwordError
from dinword.encoder.weights import FITTED_PATH
from local.train.material import MANIFEST, fingerprint, read_manifest, read_material

FREE_TO_SHIP = (
    "CC BY 3.0",
    "CC BY 4.0",
    "CC0",
    "public domain",
    "CMU's licence for AN4",
    "Pixabay Content License, or CC0",
)


@pytest.fixture
def manifest(tmp_path):
    for name in ("gifu/ann.wav", "nara/ann.flac", "deeper/gifu/bob.wav", "nara/bob.wav"):
        write_audio(tmp_path / "words" / name, spoken(name.split("/")[-2]))
    source = dict.fromkeys(("title", "by", "licence", "origin"), "made up") | {"folder": "words", "kind": "words"}
    source |= {
        "pattern": r"(?P<text>[a-z]+)/(?P<group>\w+)",
        "calibration": ["bob"],
        "unseen": ["nara"],
        "language": "ja",
    }
    (tmp_path / "manifest.yaml").write_text(yaml.safe_dump({"toy": source}))
    return tmp_path / "manifest.yaml"


def test_training_has_neither_the_calibration_speakers_nor_the_unseen_words(manifest):
    def said(split):
        return [(c.speaker, *c.words, c.unseen) for c in read_material(manifest.parent, split, manifest).clips]

    assert said("training") == [("toy/ann", "ja:gifu", False)]
    assert said("calibration") == [("toy/bob", "ja:gifu", False), ("toy/bob", "ja:nara", True)]


def test_only_the_listed_files_count_and_a_missing_one_is_named(manifest):
    root = manifest.parent
    (root / "toy.txt").write_text("ann gifu nara\nbob gifu\n")
    before = fingerprint(root, manifest)
    write_audio(root / "words/nara/bob.wav", spoken("mie"))
    assert fingerprint(root, manifest) == before
    write_audio(root / "words/gifu/ann.wav", spoken("mie"))
    assert fingerprint(root, manifest) != before
    (root / "words/nara/ann.flac").unlink()
    with pytest.raises(DinwordError, match=r"words: lacks 1 of the files in .*toy.txt, such as ann nara"):
        fingerprint(root, manifest)


def test_every_source_may_be_shipped_from_lists_its_files_and_is_in_the_notice():
    notice = (CHECKOUT / "NOTICE").read_text()
    for name, source in read_manifest().items():
        groups = {line.split()[0] for line in MANIFEST.with_name(f"{name}.txt").read_text().splitlines()}
        assert source.licence in FREE_TO_SHIP and set(source.calibration) < groups
        assert all(part in notice for part in (source.title, source.by, source.licence, source.origin))


def test_the_shipped_encoder_and_critic_were_fitted_on_the_manifests_material(real_audio):
    assert np.load(FITTED_PATH)["material"] == np.load(critic.FITTED_PATH)["material"] == fingerprint(real_audio)
