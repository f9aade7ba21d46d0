"""A phone and a tablet at once, in Chromium over HTTPS: from the first code to finished parts, and a revocation."""

import base64
import hashlib
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from browsing import PATIENCE_S, browsing
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from inspecting import said
from lining import PASSWORD, running_line
from material import write_audio

from dinword.station import switchboard
from dinword.station.access import codes

PHONE, TABLET = (390, 844), (820, 1180)
SHEET = "item,answers\nweld seam,pass fail\npaint,pass fail\n"


@pytest.fixture
def opening(tmp_path, monkeypatch):
    """Where NSS's certutil is installed, a browser trusts the station's authority as a device would. Else, its key."""

    @contextmanager
    def opened(line, name, size):
        served, store, flags = line.certificates.served, tmp_path / name / ".pki/nssdb", []
        store.mkdir(parents=True)
        monkeypatch.setenv("HOME", str(tmp_path / name))
        if shutil.which("certutil"):
            for options in (["-N", "--empty-password"], ["-A", "-n", "line", "-t", "C,,"]):
                subprocess.run(["certutil", "-d", f"sql:{store}", *options], input=served.authority.der, check=True)
        else:
            key = served.certificate.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
            flags = [f"ignore-certificate-errors-spki-list={base64.b64encode(hashlib.sha256(key).digest()).decode()}"]
        with browsing(tmp_path / name, *flags) as browser:
            browser.resize(*size)
            browser.speak([])
            yield browser

    return opened


def fill_in(browser, form, **fields):
    for name, text in fields.items():
        browser.until(lambda name=name: browser.find(f"{form} [name={name}]").is_displayed())
        (field := browser.find(f"{form} [name={name}]")).clear()
        field.send_keys(text)
    browser.tap(f"{form} .primary")


def answer(browser, word, voice, selector, text):
    """And again, as a worker does who was not heard."""
    for _ in range(3):
        browser.say(said(word, voice=voice))
        is_shown = browser.comes_to_show(selector, text)
        browser.speak([])  # or a microphone that is opened anew, after a lost link, would say it once more
        if is_shown:
            return
    raise AssertionError(f"'{word}' did not bring up '{text}', on: {browser.find('body').text}")


def test_from_pairing_to_finished_parts_on_two_devices_at_once(tmp_path, opening, monkeypatch):
    for limit in ("STALE_S", "SILENT_S"):  # which a busy machine would run into. They have tests of their own
        monkeypatch.setattr(switchboard, limit, PATIENCE_S)
    for voice, worker in enumerate(["Ann", "Bob"]):
        for word in ("pass", "fail"):
            write_audio(tmp_path / "Line 1/takes" / worker / word / "quiet.wav", said(word, 0, voice))
    (tmp_path / "Bracket.csv").write_text(SHEET)
    with (
        running_line(tmp_path / "Line 1") as line,
        opening(line, "tablet", TABLET) as tablet,
        opening(line, "phone", PHONE) as phone,
    ):
        address = f"https://127.0.0.1:{line.port}/"
        tablet.driver.get(address)
        tablet.find("[name=code]").send_keys(codes.supervisor_code(line.root), "\n")
        tablet.until(lambda: tablet.find("#choosing").is_displayed())
        tablet.find("[name=password]").send_keys(PASSWORD)
        tablet.find("[name=again]").send_keys(PASSWORD, "\n")
        tablet.tap("#crew .pin")
        fill_in(tablet, "#form", pin="4711", again="4711")
        tablet.shows("#crew", "Has a PIN")
        tablet.tap("#pair")
        fill_in(tablet, "#form", name="Phone 1")
        tablet.until(lambda: tablet.run("return document.getElementById('picture')?.naturalWidth"))
        phone.driver.get(f"{address}pair#{tablet.find('#code').text.replace(' ', '')}")
        phone.find("#pairing .primary").click()
        tablet.shows("#toast", "Phone 1 is paired")

        phone.tap("#new-checklist")
        fill_in(phone, "#form", password="a guess")
        phone.shows("#form", "not the supervisor's password")
        phone.press("\x1b")
        phone.tap("#workers button")
        fill_in(phone, "#form", pin="1111")
        phone.shows("#form", "That PIN is wrong")
        fill_in(phone, "#form", pin="4711")
        phone.shows("#sign-out", "Sign out")

        tablet.tap("header a")
        tablet.tap("#workers button:nth-child(2)")
        tablet.find("#checklist-file").send_keys(str(tmp_path / "Bracket.csv"))
        tablet.tap("#take-sheet")
        tablet.shows(".card", "Bracket")
        phone.shows(".card", "Bracket")
        phone.driver.refresh()
        for browser in (phone, tablet):
            browser.run("(await import('./store.js')).update({ speak: false })")
            browser.tap(".card .primary")
            browser.shows("#item", "weld seam")
        for browser, part in ((phone, "A-1"), (tablet, "B-1")):
            browser.scan(part)
            browser.shows("#part", part)
        answer(phone, "fail", 0, "#item", "paint")
        answer(tablet, "pass", 1, "#item", "paint")
        answer(tablet, "pass", 1, "#verdict", "Pass")
        tablet.tap("#to-home")
        tablet.tap("a[href=supervisor]")
        tablet.shows("#devices", "Inspecting\nAnn\nBracket · A-1 Fail\nAt paint\nMicrophone OK")
        tablet.shows("#failed", "A-1\nweld seam: fail")
        answer(phone, "pass", 0, "#verdict", "Fail")

        tablet.tap("#add-token")
        fill_in(tablet, "#form", name="MES")
        token = tablet.until(lambda: tablet.find("#token").get_attribute("value"))
        tablet.press("\x1b")
        parts = line.stranger().get("/parts", authorization=f"Bearer {token}")["parts"]
        assert [
            (part["serial"], [(r["worker"], r["answer"], r["method"]) for r in part["readings"]]) for part in parts
        ] == [
            ("B-1", [("Bob", "pass", "voice"), ("Bob", "pass", "voice")]),
            ("A-1", [("Ann", "fail", "voice"), ("Ann", "pass", "voice")]),
        ]

        tablet.tap("#devices button:nth-child(2)")
        tablet.tap("#form .primary + button")
        tablet.shows("#form", "Revoke Phone 1?")
        tablet.tap("#form .primary")
        phone.shows("main", "Pair this device")
        for browser in (phone, tablet):
            assert [
                each for each in browser.driver.get_log("browser") if each["source"] in ("javascript", "security")
            ] == []
