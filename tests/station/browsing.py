"""The station's page in Chromium, with a WAV file as its microphone."""

import time
from contextlib import contextmanager

import numpy as np
from chromium import chromium
from material import RATE, write_audio

PATIENCE_S = 90
KEY_S = 0.07
APART_S = 0.4  # or the page takes two taps on a control for one


class Browser:
    def __init__(self, driver, folder):
        self.driver, self.folder, self._tapped_at = driver, folder, {}

    def speak(self, samples, after_s=2):
        """What the microphone gives from when it is next opened: this, and then a quiet room."""
        room = np.random.default_rng(0).normal(0, 1e-4, 60 * RATE)
        write_audio(
            self.folder / "microphone.wav", np.concatenate([room[: after_s * RATE], samples, room]), subtype="PCM_16"
        )

    def say(self, samples):
        """Now, by opening the microphone anew."""
        self.speak(samples, after_s=1)
        self.run("await (await import('./microphone.js')).open(); window.chunks = 0")

    def comes_to_show(self, selector, text, within_chunks=200):
        """Whether it does before so much audio has been sent: about 15 s."""
        self.until(lambda: text in self.find(selector).text or self.run(f"return chunks > {within_chunks}"))
        return text in self.find(selector).text

    def scan(self, code, end="Enter", times_ms=()):
        """All at once, since a driver's keys come too slowly on a busy machine. Keys may bear other times than now."""
        keys = [
            {"key": "]", "ctrlKey": True} if key == "\x1d" else {"key": key} for key in [*code, *filter(None, [end])]
        ]
        script = """const [keys, times] = arguments, now = performance.now();
            keys.forEach((key, n) => {
              const event = new KeyboardEvent("keydown", { ...key, bubbles: true, cancelable: true });
              Object.defineProperty(event, "timeStamp", { value: now + (times[n] ?? 0) });
              document.activeElement.dispatchEvent(event);
            });"""
        self.driver.execute_script(script, keys, list(times_ms))

    def until(self, condition):
        from selenium.common.exceptions import WebDriverException
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, PATIENCE_S, 0.1, [WebDriverException]).until(lambda _: condition())

    def run(self, script):
        return self.driver.execute_script(script)

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def shows(self, selector, text):
        self.until(lambda: text in self.find(selector).text)

    def settle(self):
        """Wait until the page has been still for long enough to take a tap."""
        script = """const [{ state }, { isSettled }] = await Promise.all([import("./store.js"), import("./guard.js")]);
            const isBusy = document.querySelector("#busy:not([hidden])");
            return isSettled(performance.now() - 50) && !isBusy && !(state.pending && state.online);"""
        self.until(lambda: self.run(script))

    def tap(self, selector, again_after_s=None):
        """A second tap falls on the same spot, whatever is there by then. It bears its time, however late it comes."""
        self.until(lambda: self.find(selector).is_displayed())
        time.sleep(max(self._tapped_at.get(selector, 0) + APART_S - time.time(), 0))
        self.settle()
        script = "arguments[0].scrollIntoView({ block: 'nearest' }); return arguments[0].getBoundingClientRect()"
        box = self.driver.execute_script(script, self.find(selector))
        spot, now = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}, time.time()
        for delay_s in [0, *filter(None, [again_after_s])]:
            time.sleep(delay_s)
            for kind in ("mousePressed", "mouseReleased"):
                event = {"type": kind, "button": "left", "clickCount": 1, "timestamp": now + delay_s}
                self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event | spot)
        self._tapped_at[selector] = time.time()

    def press(self, keys, settled=True):
        """A new line is Enter. They bear the times of a fast typist's."""
        if settled:
            self.settle()
        now = time.time()
        for number, letter in enumerate(keys):
            name, code = {"\n": ("Enter", 13), "\b": ("Backspace", 8), "\x1b": ("Escape", 27)}.get(letter, (letter, 0))
            event = {"key": name, "windowsVirtualKeyCode": code, "timestamp": now + number * KEY_S}
            time.sleep(max(event["timestamp"] - time.time(), 0))
            text = {"text": letter.replace("\n", "\r")} if letter not in "\b\x1b" else {}
            self.driver.execute_cdp_cmd("Input.dispatchKeyEvent", {"type": "keyDown"} | event | text)
            self.driver.execute_cdp_cmd("Input.dispatchKeyEvent", {"type": "keyUp"} | event)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)


@contextmanager
def browsing(tmp_path, *more_flags):
    flags = [*more_flags, "window-size=1024,768", "use-fake-ui-for-media-stream", "use-fake-device-for-media-stream"]
    flags += [f"use-file-for-fake-audio-capture={tmp_path / 'microphone.wav'}"]
    flags += ["disable-features=AudioServiceSandbox"]  # which could not read that file
    with chromium(flags, ["browser"], {"download.default_directory": str(tmp_path / "downloads")}) as session:
        session.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": WATCH})
        yield Browser(session, tmp_path)


# Notes what the page does with its microphone, socket and tones, and lends it a voice, which Chromium here lacks.
WATCH = """
const ask = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
navigator.mediaDevices.getUserMedia = async (wanted) => {
  const stream = await ask(wanted);
  window.track = stream.getAudioTracks()[0];
  return stream;
};
Object.assign(window, { spoken: [], sent: [], notes: [], chunks: 0 });
const watch = (owner, name, note) => {
  const original = owner[name];
  owner[name] = function (...values) { note(values[0]); return original.apply(this, values); };
};
watch(WebSocket.prototype, "send", (data) => (typeof data === "string" ? sent.push(JSON.parse(data)) : chunks++));
watch(AudioParam.prototype, "setValueAtTime", (hz) => notes.push(hz));
window.SpeechSynthesisUtterance = function (text) { this.text = text; };
speechSynthesis.getVoices = () => [{ lang: "en", localService: true }];
speechSynthesis.speak = (utterance) => { spoken.push(utterance.text); setTimeout(utterance.onend, 100); };
"""
