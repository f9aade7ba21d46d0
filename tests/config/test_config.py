import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from material import write_tables

from dinword.chain.validate_config import for_directory, validate
from dinword.config.loading import defaults, merged, with_assignments
from dinword.config.settings import Reading, Task, picked
from dinword.core.errors import DinwordError
from dinword.systems.registry import build_system


def in_dir(directory, content):
    return for_directory(defaults(), write_tables(directory, config_yaml=content))


def test_the_defaults_are_valid_and_every_system_builds():
    validate(defaults())
    for name in defaults()["recognisers"]:
        system = build_system(name, defaults())
        assert isinstance(system.settings, system.settings_type)


@pytest.mark.parametrize(
    "content",
    [
        b"grammar: word\nskip_unreadable: true\n",
        b"grammar:\tWord  # one each\r\nskip_unreadable: Yes",
        "---\ngrammar: 'word'\nskip_unreadable: on\n".encode("utf-16"),
        "grammar: ｗｏｒｄ\nskip_unreadable: true\nexpect:\n\ta: 1\n    b: 2\n".encode(),
        '{"grammar": "word", "skip_unreadable": true}'.encode("utf-8-sig"),
    ],
)
def test_a_config_as_people_write_it(tmp_path, content):
    config = in_dir(tmp_path, content)
    assert (picked(Task, config).grammar, picked(Reading, config).skip_unreadable) == ("word", True)


def test_yes_no_and_numbers_stay_words(tmp_path):
    assert picked(Task, in_dir(tmp_path, "expect: {yes: 2, no: 1, 007: 1}")).expect == {"yes": 2, "no": 1, "007": 1}
    assert picked(Task, in_dir(tmp_path, "expect: [on, off]")).expect == {"on": 1, "off": 1}


def test_the_most_specific_setting_wins(tmp_path):
    write_tables(tmp_path, config_yaml="threshold: 0.2\ngrammar: word\nexpect: [a]")
    (tmp_path / "train").mkdir()
    run = with_assignments(defaults(), ["threshold=0.1", "channels=left"])
    config = for_directory(run, write_tables(tmp_path / "test", config_yaml="threshold: 0.3\nexpect: [b]"))
    assert picked(Task, config) == Task("word", 0.3, {"b": 1})
    assert picked(Reading, config).channels == "left"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# note\ngramar: word", "config.yaml:2: unknown config key 'gramar'; the nearest is 'grammar'"),
        (
            "segment:\n  paus_s: 1",
            "config.yaml:2: unknown config key 'segment.paus_s'; the nearest is 'segment.pause_s'",
        ),
        ("recognisers:\n  dtw:\n    decod: {}", ":3: unknown config key 'recognisers.dtw.decod'; the nearest is"),
        ("recognisers:\n  prefets: {decode: {}}", "unknown system 'prefets'; the nearest is 'prefest'"),
        ("recognisers: {a: {like: b}, b: {like: a}}", "leads back"),
        ("recognisers: {base: {}}", "unknown system 'base'"),
        ("recognisers: 3", "expected a block"),
        ("grammar: wrod", "config.yaml:1: config key 'grammar': unknown value 'wrod'; the nearest is 'word'"),
        ("threshold: 2", "config.yaml:1: config key 'threshold'"),
        ("threshold: nan", "config.yaml:1: config key 'threshold'"),
        ("grammar: word\ngrammar: loop", "config.yaml:2: the key 'grammar' is repeated"),
        ("grammar=word", "expected lines of 'key: value'"),
        ("grammar: [word", "not valid YAML"),
        ("grammar: !!python/object/apply:os.getcwd []", "tags such as"),
        ("a: &a [*a]", "config.yaml"),
        ("a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "limit of 100,000"),
        ("format_version: 2", "newer release"),
    ],
)
def test_a_fault_names_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(DinwordError) as caught:
        in_dir(tmp_path, content)
    assert message in str(caught.value) and "config.yaml" in str(caught.value)


def test_a_set_cannot_change_the_bank_that_all_sets_share(tmp_path):
    (tmp_path / "train").mkdir()
    with pytest.raises(DinwordError, match="corpus's config"):
        in_dir(tmp_path / "test", "recognisers: {dtw: {bank: {cepstra: 9}}}")


keys = st.sampled_from([*defaults(), *defaults()["recognisers"], "like", "bank", "decode", "pause_s"])
values = st.recursive(
    st.sampled_from(["", "1", "-1", "x", "true", "null", "dtw"]), lambda v: st.lists(v) | st.dictionaries(keys, v)
)


@given(st.dictionaries(keys, values))
def test_any_config_is_valid_or_gives_our_own_error(changes):
    config = merged(defaults(), changes)
    try:
        validate(config)
    except DinwordError as error:
        assert "config key" in str(error) or "system" in str(error)
    else:
        assert 0 <= picked(Task, config).threshold <= 1


def test_a_variant_inherits_what_it_does_not_change():
    config = with_assignments(defaults(), ["recognisers.mine.like=dtw", "recognisers.mine.decode.reach_frames=3"])
    mine, base = build_system("mine", config), build_system("dtw", config)
    assert type(mine) is type(base) and mine.settings.bank == base.settings.bank
    assert mine.settings.decode.reach_frames == 3 != base.settings.decode.reach_frames


def test_expected_words_become_log_weights():
    vocabulary = ["fail", "other", "pass"]
    assert Task("loop", 0.5, {"PASS": 4, "fail": 1}).log_prior(vocabulary).tolist() == [np.log(0.25), -np.inf, 0]
    assert Task("loop", 0.5, {"pass": 2, "*": 1}).log_prior(vocabulary).tolist() == [np.log(0.5), np.log(0.5), 0]
    with pytest.raises(DinwordError, match="unknown word 'pas'; the nearest is 'pass'"):
        Task("loop", 0.5, {"pas": 1}).log_prior(vocabulary)
