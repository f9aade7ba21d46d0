"""The whole path in Chromium, with WAV files of synthetic speech as its microphone."""

import numpy as np
import pytest
from chromium import chromium
from inspecting import DIGITS, said, table
from material import RATE, write_audio

import dinword

MARKUP = "<img src=x onerror=alert(1)>"
CHECKLIST = (
    f"Line 3;;;\nItem;Answers;Min;Max\nweld seam;pass fail;;\ngap in mm;##,#;10;14\n{MARKUP};pass fail;;\nroof;pass;;"
)
PATIENCE_S = 90


class Browser:
    def __init__(self, driver, folder):
        self.driver, self.folder = driver, folder

    def speak(self, samples):
        """What the microphone gives from when it is next opened: this, and then a quiet room."""
        room = np.random.default_rng(0).normal(0, 1e-4, 60 * RATE)
        write_audio(self.folder / "microphone.wav", np.concatenate([room[: 2 * RATE], samples, room]), subtype="PCM_16")

    def until(self, condition):
        from selenium.common.exceptions import WebDriverException
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, PATIENCE_S, 0.2, [WebDriverException]).until(lambda _: condition())

    def run(self, script):
        return self.driver.execute_script(script)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def shows(self, selector, text):
        self.until(lambda: text in self.find(selector).text)

    def tap(self, selector):
        self.until(lambda: self.find(selector).click() or True)

    def press(self, keys):
        from selenium.webdriver import ActionChains

        ActionChains(self.driver).send_keys(keys).perform()


@pytest.fixture
def browser(tmp_path):
    flags = ["window-size=1024,768", "use-fake-ui-for-media-stream", "use-fake-device-for-media-stream"]
    flags += [f"use-file-for-fake-audio-capture={tmp_path / 'microphone.wav'}"]
    flags += ["disable-features=AudioServiceSandbox"]  # which could not read that file
    with chromium(flags, ["browser"], {"download.default_directory": str(tmp_path / "downloads")}) as session:
        yield Browser(session, tmp_path)


# Notes what the page does with its microphone, socket and tones, and lends it a voice, which Chromium here lacks.
WATCH = """
const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
navigator.mediaDevices.getUserMedia = async (wanted) => {
  const stream = await ask(wanted);
  window.track = stream.getAudioTracks()[0];
  return stream;
};
Object.assign(window, { spoken: [], sent: [], notes: [] });
const watch = (owner, name, note) => {
  const original = owner[name];
  owner[name] = function (...values) { note(values[0]); return original.apply(this, values); };
};
watch(WebSocket.prototype, "send", (data) => typeof data === "string" && sent.push(JSON.parse(data)));
watch(AudioParam.prototype, "setValueAtTime", (hz) => notes.push(hz));
window.SpeechSynthesisUtterance = function (text) { this.text = text; };
speechSynthesis.getVoices = () => [{ lang: "en", localService: true }];
speechSynthesis.speak = (utterance) => { spoken.push(utterance.text); setTimeout(utterance.onend, 100); };
"""


def test_enrol_inspect_correct_reload_and_download(browser, serving, tmp_path):
    root = tmp_path / "dir"
    for word in ["fail", *map(str, range(len(DIGITS)))]:  # recording them all in real time would take a minute
        for voice in ("quiet", "loud"):
            write_audio(root / "takes" / "Ann" / word / f"{voice}.wav", said(word, 2 * (voice == "loud")))
    (tmp_path / "Welds.csv").write_text(CHECKLIST, encoding="utf-16")
    browser.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": WATCH})

    with serving() as port:
        browser.driver.get(f"http://127.0.0.1:{port}/")
        browser.tap("#workers button")
        browser.tap("#headset")
        browser.tap("#new-checklist")
        browser.find("#checklist-file").send_keys(str(tmp_path / "Welds.csv"))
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
        browser.shows("#voice-step", "knows your words")

        browser.speak(said("pass 1 5 0 fail", pause_s=0.7))
        browser.tap("#voice-actions .primary")
        browser.shows("#item", "roof")
        assert browser.find("#sheet .out-of-range").text == "⚠ 15.0" and MARKUP in browser.find("#last").text
        [results] = root.glob("results/Welds/*.csv")
        assert [answer for _, answer, _ in table(results)] == ["pass", "15.0", "fail"]

        browser.until(lambda: "fail, roof" in browser.run("return spoken"))
        assert f"15.0, out of range, {MARKUP}" in browser.run("return spoken")
        assert {1320, 294} <= set(browser.run("return notes"))  # the last notes of "recorded" and of "out of range"

        browser.speak([])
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
        assert "25 takes" in repr(dinword.load(root / "model.h5"))

        browser.until(lambda: browser.run("track.enabled = false; return true"))
        browser.shows("#alarm", "microphone gives no sound")
        assert browser.driver.get_log("browser") == []
    browser.shows("#alarm", "No connection")

    with serving(port):
        browser.until(lambda: not browser.find("#alarm").is_displayed() and not browser.find("#busy").is_displayed())
        browser.tap("#sheet li:nth-child(2) button")
        browser.press("130")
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
