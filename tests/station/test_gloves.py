"""The page in the hands of a hurried worker: double taps, stray keys, reloads and a link that drops."""

import pytest
from inspecting import said
from material import write_audio
from paging import table

SHEET = "a: pass fail\nb: pass fail\nc: pass fail\ngap: ##.#\nbore: ##.#\ndepth: ##.#\nd: pass fail\n"
PASS = "#choices .words button"


@pytest.fixture
def root(tmp_path):
    for word in ["pass", "fail", *"0123456789"]:
        write_audio(tmp_path / "dir/takes/Ann" / word / "quiet.wav", said(word, 0))
    (tmp_path / "dir/checklists").mkdir()
    (tmp_path / "dir/checklists/welds.txt").write_text(SHEET)
    return tmp_path / "dir"


def begin(browser, port):
    browser.speak([])
    browser.resize(390, 750)
    browser.driver.get(f"http://127.0.0.1:{port}/")
    browser.tap("#workers button")
    browser.shows(".card .primary", "Start")
    browser.tap(".card .primary", again_after_s=0.2)
    browser.shows("#item", "a")


def values(browser, root):
    """Of the run that is shown, once the page has come to rest."""
    browser.settle()
    run = browser.run("return (await import('./store.js')).state.run")
    return [value for _, value, _ in table(root / "results/welds" / f"{run}.csv")]


def test_a_tap_or_a_key_acts_once_and_on_what_was_shown(browser, serving, root):
    with serving() as port:
        begin(browser, port)
        browser.tap(PASS, again_after_s=0.06)
        browser.tap("#skip", again_after_s=0.2)
        browser.press("\n ")  # on the button that was tapped last
        assert values(browser, root) == ["pass", ""]
        browser.press("21.5\n")  # a number for an item of words picks one, and its rest goes no further
        assert values(browser, root) == ["pass", "", "fail"]
        browser.shows("#work .problem", "for this item?")
        browser.press("\x1b")

        lowest = "return document.querySelector('.keypad').getBoundingClientRect().bottom"
        assert browser.run(lowest) <= browser.run("return question.getBoundingClientRect().bottom") < 750
        browser.press("9.5\n10,2\n")
        assert values(browser, root)[3:] == ["9.5", "10.2"]
        browser.press("12.52\n")
        browser.shows("#work .problem", "more decimals")
        browser.press("\b" * 6)  # one too many
        assert values(browser, root)[3:] == ["9.5", "10.2"]
        for key in ("1", "2", ".", "5", "Enter"):
            browser.tap(f"#choices [aria-label='{key}']", again_after_s=0.12)
        assert values(browser, root)[3:] == ["9.5", "10.2", "12.5"]

        browser.tap("#last", again_after_s=0.15)
        browser.press("\ns")
        browser.press("7\n")
        assert values(browser, root)[3:] == ["9.5", "10.2", "7.0"]
        browser.tap(PASS)
        browser.tap("#next-run", again_after_s=0.2)
        browser.shows("#item", "a")
        assert values(browser, root) == []

        browser.scan("21sap", end="Tab")  # each of these keys would act if a hand pressed it
        browser.shows("#part", "21sap")
        browser.tap(PASS)
        browser.tap("#last")
        browser.tap("#answer-note")
        browser.scan("the rim", times_ms=[-900, -870, -840, -700, -560, -420, -280, -140])  # a hand's flying start
        browser.press("dull\n")
        browser.shows("#sheet", "dull")
        browser.tap("#last")
        browser.scan("1212121", end=None)
        browser.shows("#part", "1212121")
        for _ in range(3):
            browser.tap(PASS)
        browser.settle()
        browser.scan("12.5")  # as a gauge types
        browser.shows("#work .problem", "gauge")
        assert values(browser, root) == ["pass"] * 3
        browser.press("\n")
        assert values(browser, root)[3:] == ["12.5"]

        browser.driver.back()
        browser.shows("#runs", "1212121")
        assert [each.text for each in browser.driver.find_elements("css selector", "#runs b")] == [
            "1212121",
            "21sap",
            "1",
        ]
        assert browser.driver.get_log("browser") == []


def test_a_dialog_a_pause_and_a_correction_outlast_a_lost_link(browser, serving, root):
    with serving() as port:
        begin(browser, port)
        browser.tap(PASS)
        browser.tap("#last")
    browser.shows("#alarm", "No connection")
    browser.tap("#correction-choices button:last-child")
    browser.shows("#correction .problem", "Not saved yet")
    assert values(browser, root) == ["pass"]
    with serving(port):
        browser.shows("#last", "fail")
        assert values(browser, root) == ["fail"]
        browser.tap("#last")
        browser.until(lambda: browser.run("return sent.findLast((each) => each.type === 'Hold').on"))
        browser.driver.back()
        browser.until(lambda: not browser.run("return sent.findLast((each) => each.type === 'Hold').on"))
        browser.tap("#pause", again_after_s=0.1)
        browser.shows("#hearing", "Paused")
    with serving(port):
        browser.driver.refresh()
        browser.shows("#hearing", "Paused")


@pytest.mark.parametrize(("opener", "dialog"), [("#last", "correction"), ("#part", "entry")])
def test_a_reply_just_as_a_dialog_is_closed_does_not_open_it_again(browser, serving, root, opener, dialog):
    with serving() as port:
        begin(browser, port)
        browser.tap(PASS)
        for _ in range(2):
            browser.tap(opener)
            browser.until(browser.find(f"#{dialog}").is_displayed)
            script = f"""const {{ update }} = await import("./store.js"), dialog = document.getElementById("{dialog}");
                dialog.close();
                update({{}});
                return dialog.open;"""
            assert not browser.run(script)
            browser.until(lambda: not browser.run("return sent.findLast((each) => each.type === 'Hold').on"))


def test_typed_words_are_one_workers_and_can_be_removed(browser, serving, root):
    def words():
        browser.settle()
        return browser.run("return [...document.querySelectorAll('#words bdi')].map((each) => each.textContent)")[12:]

    with serving() as port:
        browser.driver.get(f"http://127.0.0.1:{port}/")
        browser.tap("#workers button")
        browser.tap("#to-voice")
        browser.settle()
        browser.find("#typed-words").send_keys("sık sik dent PASS\n")
        assert browser.until(words) == ["sık", "sik", "dent"]
        browser.tap("[aria-label='Remove dent']", again_after_s=0.1)
        assert words() == ["sık", "sik"]
        browser.tap("#to-home")
        browser.settle()
        browser.find("#worker-name").send_keys("Bo\n")
        browser.tap("#to-voice")
        browser.shows("#voice-step", "Say each word")
        assert browser.find("#words").text == ""


def test_words_and_workers_are_renamed_and_removed_also_over_a_lost_link(browser, serving, root):
    def rename(to):
        browser.until(lambda: browser.find("#asking input").is_displayed())
        browser.find("#asking input").clear()
        browser.find("#asking input").send_keys(to)
        browser.tap("#asking .primary", again_after_s=0.1)

    with serving() as port:
        browser.resize(390, 750)
        browser.driver.get(f"http://127.0.0.1:{port}/")
        browser.tap("#workers button")
        browser.tap("#to-voice")
        browser.tap("[aria-label='Rename pass']", again_after_s=0.1)
    browser.shows("#alarm", "No connection")
    rename("good")
    browser.shows("#toast", "Not saved yet")
    with serving(port):
        browser.shows("#words", "good")
        browser.tap("#to-home")
        browser.tap("#change-worker")
        rename("Ann Park")
        browser.shows("#who", "Ann Park")
        assert (root / "takes/Ann Park/good/quiet.wav").exists()
        browser.tap("#change-worker")
        browser.tap("#asking [type=button]", again_after_s=0.1)
        browser.shows("#asking", "cannot be brought back")
        browser.tap("#asking .primary")
        browser.until(lambda: not browser.find("#workers").text)
    assert not list(root.rglob("*.wav"))


def test_a_page_that_was_frozen_leaves_its_socket_with_the_audio_that_waited(browser, serving, root):
    with serving() as port:
        begin(browser, port)
        browser.run("sent.length = 0; const now = Date.now; Date.now = () => now() + 60000")
        browser.until(lambda: browser.run("return sent.some((each) => each.type === 'Inspect')"))
        browser.tap(PASS)
        assert values(browser, root) == ["pass"]
