"""A headless browser for the tests of the report and the station."""

import os
import shutil

import pytest

QUIET = "headless disable-gpu disable-quic no-first-run disable-background-networking mute-audio"


def chromium(flags, logs, preferences=None):
    """A session that keeps the `logs` of these kinds. The test is skipped where there is no browser."""
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("pages are not tested in a browser: install chromium and chromium-driver")
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = ["no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*QUIET.split(), "disable-component-update", "disable-sync", *as_root, *flags):
        options.add_argument(f"--{flag}")
    options.add_experimental_option("prefs", preferences or {})
    options.set_capability("goog:loggingPrefs", dict.fromkeys(logs, "ALL"))
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
