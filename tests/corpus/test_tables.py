"""Tables as people save them."""

import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dinword.core import limits
from dinword.core.errors import DinwordError
from dinword.corpus.tables import read_table, table_text

ROWS = {"1_2": "één twee", "13_1": "三", "a.b/c": "نعم لا", "silent": ""}
TEXT = table_text(ROWS.items())
FORMS = {
    "plain": lambda text: text.encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "joined files with boms": lambda text: b"".join(line.encode("utf-8-sig") for line in text.splitlines(True)),
    "notepad unicode": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "several blanks": lambda text: text.replace(" ", "   ").replace("\n", " \n ").encode(),
    "no-break and wide blanks": lambda text: text.replace(" ", "\u00a0\u3000").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n\n")).encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "any order": lambda text: "".join(reversed(text.splitlines(True))).encode(),
    "direction marks": lambda text: text.replace(" ", "\u200f \u200e").encode(),
}


def read(tmp_path, content, encoding="utf-8"):
    (tmp_path / "text").write_bytes(content)
    return {key: " ".join(row.value.split()) for key, row in read_table(tmp_path / "text", encoding).items()}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows(tmp_path, form):
    assert read(tmp_path, FORMS[form](TEXT)) == ROWS


def test_utf16_needs_no_mark(tmp_path):
    assert read(tmp_path, TEXT.encode("utf-16-le")) == read(tmp_path, TEXT.encode("utf-16-be")) == ROWS


tokens = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8).map(
    lambda token: unicodedata.normalize("NFC", token)
)


@given(st.dictionaries(tokens, st.lists(tokens, max_size=3).map(" ".join), min_size=1), st.sampled_from(list(FORMS)))
def test_any_table_survives_a_round_trip_in_any_form(tmp_path_factory, rows, form):
    assert read(tmp_path_factory.mktemp("table"), FORMS[form](table_text(rows.items()))) == rows


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", b"\0\0\xfe\xff"]), st.binary(max_size=200))
def test_any_bytes_give_rows_or_an_error_that_names_the_file(tmp_path_factory, mark, content):
    folder = tmp_path_factory.mktemp("table")
    try:
        rows = read(folder, mark + content)
    except DinwordError as error:
        assert str(folder / "text") in str(error)
    else:
        assert all(key.split() == [key] and "\0" not in key + value for key, value in rows.items())


def test_a_repeated_id_names_both_lines_even_if_composed_differently(tmp_path):
    with pytest.raises(DinwordError, match=r"text:3: .* repeated, on line 1 and line 3"):
        read(tmp_path, "\u00e9 one\nb two\ne\u0301 three\n".encode())


def test_a_legacy_code_page_is_refused_until_it_is_named(tmp_path):
    content = "a one\nb zwölf\n".encode("cp1252")
    with pytest.raises(DinwordError, match=r"text:2: the text is not UTF-8.*'encoding'"):
        read(tmp_path, content)
    assert read(tmp_path, content, "cp1252")["b"] == "zwölf"
    assert read(tmp_path, "b zwölf".encode(), "cp1252")["b"] == "zwölf"


@pytest.mark.parametrize("encoding", ["no-such", "base64"])
def test_an_unknown_encoding_is_named(tmp_path, encoding):
    with pytest.raises(DinwordError, match=f"'{encoding}' is no text encoding"):
        read(tmp_path, b"a \xe9", encoding)


def test_an_endless_line_gives_the_limit(tmp_path):
    with pytest.raises(DinwordError, match=r"text:1: .*limit of 1,000,000 characters"):
        read(tmp_path, b"x" * (limits.LINE_CHARACTERS + 1))
