"""A real browser for the tests of web pages: `from browser import page  # noqa: F401`."""

import shutil

import pytest

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def page():
    """A Playwright page in headless Chromium. An error in one of the page's scripts fails the test."""
    playwright = pytest.importorskip("playwright.sync_api")
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None) or pytest.skip("needs chromium on PATH")
    errors = []
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=program, args=_OFFLINE) as browser,
    ):
        opened = browser.new_page()
        opened.on("pageerror", errors.append)
        yield opened
    assert errors == []
