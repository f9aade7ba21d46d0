"""The whole path in Chromium, with WAV files of synthetic speech as its microphone."""

import time

import numpy as np
from inspecting import DIGITS, said, table
from material import write_audio

import dinword

MARKUP = "<img src=x onerror=alert(1)>"
CHECKLIST = (
    f"Line 3;;;\nItem;Answers;Min;Max\nweld seam;pass fail;;\ngap in mm;##,#;10;14\n{MARKUP};pass fail;;\nroof;pass;;"
)


def test_enrol_inspect_correct_reload_and_download(browser, serving, tmp_path):
    root = tmp_path / "dir"
    for word in ["fail", *map(str, range(len(DIGITS)))]:  # recording them all in real time would take a minute
        for voice in ("quiet", "loud"):
            write_audio(root / "takes" / "Ann" / word / f"{voice}.wav", said(word, 2 * (voice == "loud")))
    (tmp_path / "Welds.csv").write_text(CHECKLIST, encoding="utf-16")

    with serving() as port:
        browser.driver.get(f"http://127.0.0.1:{port}/")
        browser.tap("#workers button")
        browser.tap("#headset")
        browser.find("#checklist-file").send_keys(str(tmp_path / "Welds.csv"))
        browser.shows("#rows", MARKUP)
        browser.tap("#take-sheet")
        browser.shows(".card", "Teach 1 word")
        browser.tap(".card .primary")
        browser.tap("#with-commands")

        browser.speak(np.concatenate([(9 * said("pass")).clip(-1, 1), said("pass", 0, pause_s=2.0)]))
        browser.tap("#voice-actions .primary")
        browser.shows("#record-note", "Too loud")
        settings = browser.run("return track.getSettings()")
        assert [settings[name] for name in ("echoCancellation", "noiseSuppression", "autoGainControl")] == [False] * 3
        browser.shows("#voice-step", "Once more, loudly")
        browser.speak(2 * said("pass", 2))
        browser.tap("#voice-actions .primary")
        browser.shows("#voice-step", "Digits in one breath")

        browser.speak(said("pass 1 5 0 fail", pause_s=0.7))
        browser.tap("#voice-actions :last-child")
        browser.shows("#item", "roof")
        assert browser.find("#sheet .fail").text == "⚠ 15.0" and MARKUP in browser.find("#last").text
        [results] = root.glob("results/Welds/*.csv")
        assert [answer for _, answer, _ in table(results)] == ["pass", "15.0", "fail"]

        browser.until(lambda: "fail, roof" in browser.run("return spoken"))
        assert f"15.0, out of range, {MARKUP}" in browser.run("return spoken")
        assert {1320, 294} <= set(browser.run("return notes"))  # the last notes of "recorded" and of "out of range"

        browser.speak([])
        browser.settle()
        browser.run("document.getElementById('headset').click()")
        browser.driver.refresh()
        browser.shows("#item", "roof")
        marks = "return sent.filter((each) => each.type === 'Prompting').map((each) => each.aloud)"
        browser.until(lambda: browser.run(marks)[:2] == [True, False])
        browser.tap("#sheet li:nth-child(3) button")
        browser.tap("#correction-choices button")
        browser.shows("#toast", "too unlike that word")  # it was a clear "fail"
        browser.tap("#sheet li:nth-child(1) button")
        browser.tap("#correction-choices button")
        browser.shows("#toast", "Learnt from 1 word")
        assert "25 takes" in repr(dinword.load(root / "models/Ann/model.h5"))

        browser.until(lambda: browser.run("track.enabled = false; return true"))
        browser.shows("#alarm", "microphone gives no sound")
        assert browser.driver.get_log("browser") == []
    browser.shows("#alarm", "No connection")

    with serving(port):
        for _ in range(2):  # after a slow start the next heartbeat may bring a bar, which moves the rows under the tap
            time.sleep(1)
            browser.until(lambda: not (browser.find("#alarm").is_displayed() or browser.find("#busy").is_displayed()))
        browser.tap("#sheet li:nth-child(2) button")
        browser.press("13\n")
        browser.shows("#sheet", "13.0")
        browser.press("s")
        browser.tap("#download")
        download = browser.until(lambda: next((tmp_path / "downloads").glob("*.csv"), None))
    assert table(download) == [
        ("weld seam", "pass", "ok"),
        ("gap in mm", "13.0", "ok"),
        (MARKUP, "pass", "ok"),
        ("roof", "", "skipped"),
    ]
