import resource
from dataclasses import dataclass
from functools import partial

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from material import RATE, WORDS, names, recogniser, run_dinword, spoken, write_audio

import dinword
from dinword.core.arrays import Floats
from dinword.core.errors import DinwordError
from dinword.core.speech import Period
from dinword.store.dominance import Dominance, read_dominance, write_dominance
from dinword.store.records import ARRAY, INTEGER, TEXT, Record, Rows, read_record, write_record
from dinword.store.replacing import replacing


@dataclass(frozen=True)
class Part:
    name: str
    values: Floats
    tags: tuple[str, ...]
    extra: int


@dataclass(frozen=True)
class Whole:
    kind: str
    parts: tuple[Part, ...]
    spare: Part
    shelves: tuple[tuple[Part, ...], ...]


PART = Record(label=TEXT, data=ARRAY, tags=Rows(TEXT), number=INTEGER)
WHOLE = Record(kind=TEXT, rows=Rows(PART), one=PART, shelves=Rows(Rows(PART)))

texts = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), max_size=5)
arrays = st.tuples(st.integers(0, 3), st.integers(0, 3)).map(lambda s: np.arange(s[0] * s[1], dtype="f4").reshape(s))
parts = st.builds(Part, texts, arrays, st.lists(texts, max_size=2).map(tuple), st.integers(-9, 9))
shelves = st.lists(parts, max_size=3).map(tuple)


@given(st.builds(Whole, texts, shelves, parts, st.lists(shelves, max_size=2).map(tuple)))
def test_a_record_survives_a_round_trip_under_the_names_of_its_format(tmp_path_factory, whole):
    with h5py.File(tmp_path_factory.mktemp("store") / "a.h5", "w") as file:
        write_record(file, whole, WHOLE)
        assert set(file["one"]) == {"data", "tags"} and set(file["one"].attrs) == {"label", "number"}
        assert repr(read_record(file, Whole, WHOLE)) == repr(whole)


def test_dominance_reads_back_and_h5py_alone_reads_it_by_the_documented_layout(tmp_path):
    rng = np.random.default_rng(0)
    given = [
        (name, Dominance(Period(n, n + 0.5), rng.random((n + 2, 3), "f4"))) for n, name in enumerate(["a/b", "é", "é"])
    ]
    write_dominance(tmp_path / "d.h5", given)
    assert repr(list(read_dominance(tmp_path / "d.h5"))) == repr(
        [(n, Dominance(Period(*map(float, d.period)), d.values)) for n, d in given]
    )
    with h5py.File(tmp_path / "d.h5") as file:
        assert (file.attrs["format"], file.attrs["format_version"]) == (b"dinword dominance", 1)
        assert file["utterance"].asstr()[1] == "é" and file["period_s"][1].tolist() == [1, 1.5]
        first, (frames, columns) = file["offset"][1], file["shape"][1]
        assert (file["values"][first : first + frames * columns].reshape(frames, columns) == given[1][1].values).all()


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a").write_text("old")
    with (
        pytest.raises(DinwordError, match="a: cannot be written: No space left"),
        replacing(tmp_path / "a") as unfinished,
    ):
        unfinished.write_text("half")
        raise OSError(28, "")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "old")]


@pytest.mark.parametrize("room", [100, 5000, 100_000, 250_000])
def test_a_full_disk_gives_one_message_and_spares_the_old_model(model, tmp_path, room):
    before, take = model.read_bytes(), write_audio(tmp_path / "ehime.wav", spoken("ehime"))
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room, room))
    _, err = run_dinword("enrol", take, "-o", model, "--add", status=1, preexec_fn=limit)
    assert err == f"error: {model}: cannot be written: File too large\n"
    assert model.read_bytes() == before and set(tmp_path.iterdir()) == {model, take}


@pytest.fixture
def model(tmp_path):
    recogniser().save(tmp_path / "m.h5")
    return tmp_path / "m.h5"


def test_a_foreign_file_is_called_foreign(tmp_path):
    (tmp_path / "text.h5").write_text("hello, world")
    h5py.File(tmp_path / "other.h5", "w").close()
    write_dominance(tmp_path / "ours.h5", [])
    for name in ("text.h5", "other.h5", "ours.h5"):
        with pytest.raises(DinwordError, match=f"{name}: a foreign file"):
            dinword.load(tmp_path / name)


def test_a_newer_model_is_called_newer(model):
    with h5py.File(model, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(DinwordError, match=r"m\.h5: written by a newer release"):
        dinword.load(model)


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.999])
def test_a_cut_model_is_called_damaged(model, share):
    model.write_bytes(model.read_bytes()[: int(share * model.stat().st_size)])
    with pytest.raises(DinwordError, match=r"m\.h5: the file is damaged"):
        dinword.load(model)


def test_a_changed_byte_is_noticed_unless_it_is_padding(model):
    content, test = model.read_bytes(), spoken(*WORDS, take=1)
    expected, noticed = recogniser().recognise(test, rate=RATE), 0
    for at in [*range(8, 4000, 100), *range(4000, len(content), len(content) // 40)]:
        model.write_bytes(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        try:
            assert dinword.load(model).recognise(test, rate=RATE) == expected
        except DinwordError as error:
            assert "damaged" in str(error)
            noticed += 1
    assert noticed > 40 and names(expected) == list(WORDS)


@pytest.mark.parametrize("way", ["external link", "soft link", "external storage", "virtual", "unwritten"])
def test_nothing_outside_the_file_is_read(model, tmp_path, way):
    other = tmp_path / "other.h5"
    other.write_bytes(model.read_bytes())
    name = "enrolment/takes/samples/values"
    with h5py.File(model, "r+") as file:
        file.move(name, "moved")
        size = len(file["moved"])
        if way == "external link":
            file[name] = h5py.ExternalLink(str(other), name)
        elif way == "soft link":
            file[name] = h5py.SoftLink("/moved")
        elif way == "external storage":
            file.create_dataset(name, (size,), "f4", external=[(str(other), 0, 4 * size)])
        elif way == "virtual":
            layout = h5py.VirtualLayout((size,), "f4")
            layout[:] = h5py.VirtualSource(str(other), name, (size,))
            file.create_virtual_dataset(name, layout)
        else:
            file.create_dataset(name, (10**12,), "f4", chunks=True)
    with pytest.raises(DinwordError, match=r"links are not followed|claims more than the file holds"):
        dinword.load(model)
