"""A dashboard served on this machine, and a visitor who uses it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import psutil
from playwright.sync_api import TimeoutError as PlaywrightTimeout
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
LAUNCHER = (sys.executable, "-m", "fiberld_core", "--no-browser", "--port")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# Long enough for a busy machine to start its workers and fit a small trial.
PATIENCE_MS = 150_000
expect.set_options(timeout=PATIENCE_MS)
# An option that cannot be clicked for this long is in a list that has closed.
_OPEN_LIST_MS = 10_000


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("FIBERLD_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def served(command=LAUNCHER, folder=ROOT, port=None, base_path=""):
    """`command` ends with its option for the port. Yields the address and the process."""
    if port is None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}{base_path}"
    server = psutil.Popen([*map(str, command), str(port)], cwd=folder, stdin=subprocess.DEVNULL)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(600):
            try:
                direct.open(f"{address}/_stcore/health", timeout=2).close()
                break
            except OSError:
                assert server.poll() is None, "the server stopped"
                time.sleep(0.2)
        yield address, server
    finally:
        if server.poll() is None:
            for process in [*server.children(recursive=True), server]:
                process.kill()
        server.wait()


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)
        yield browser
        browser.close()


def eventually(check, failure=AssertionError):
    """As Playwright's `expect`, for any assertions: plots are redrawn after the page settles."""
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while True:
        try:
            return check()
        except failure:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.2)


class Visitor:
    def __init__(self, browser, address, path="", size=(1366, 768), **options):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, **options)
        self.address, self.requests = address, []
        self.open_tab(path)

    def open_tab(self, path=""):
        """From now on the visitor works in a new tab of the same browser."""
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(f"{self.address}/{path}")
        self.sees("fiberLD for Python")
        self.settle()

    def settle(self):
        """Until the script has run, and has stayed finished for a moment."""
        self.page.wait_for_timeout(200)
        self.page.wait_for_function(
            """() => {
                const busy = document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
                    || document.querySelector('.chart[aria-busy=true]')
                    || !document.querySelector('[data-test-script-state=notRunning]');
                if (busy || !window.calmSince) window.calmSince = Date.now();
                const calm = Date.now() - window.calmSince > 200;
                if (calm) window.calmSince = 0;
                return calm;
            }"""
        )
        assert not self.page.get_by_test_id("stException").count(), self.text

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    def go(self, title):
        on_phone = self.page.viewport_size["width"] < 700
        if on_phone:
            self.page.get_by_test_id("stExpandSidebarButton").click()
        self.page.get_by_role("link", name=title, exact=True).first.click()
        self.settle()
        if on_phone:
            self._close_menu()

    def _close_menu(self):
        """A phone's menu covers the page until it has slid away."""
        if not self.page.get_by_test_id("stExpandSidebarButton").count():
            self.page.mouse.click(self.page.viewport_size["width"] - 5, 300)
        expect(self.page.get_by_test_id("stSidebarNav")).not_to_be_in_viewport()

    def click(self, text):
        """A button, a tab, a choice or a folded part, by its words."""
        self.page.get_by_test_id("stMain").locator(
            "button, summary, label, [role=tab]", has=self.page.get_by_text(text, exact=True)
        ).locator("visible=true").first.click()
        self.settle()

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true").first

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")
        self.settle()

    def select(self, label, option, settle=True):
        box = self.page.get_by_test_id("stSelectbox").filter(
            has=self.page.get_by_text(label, exact=True)
        )
        self.pick(box.locator("visible=true").first.get_by_role("combobox"), option)
        if settle:
            self.settle()

    def pick(self, box, option):
        """Picks an option. A page that grows may scroll and close the list, so it tries again."""
        listed = self.page.get_by_role("option", name=option, exact=True)

        def open_and_click():
            box.blur()
            box.click()
            # `box` may no longer find it, as an open list hides the other fields' roles.
            self.page.locator("input:focus").fill(option, timeout=_OPEN_LIST_MS)
            listed.click(timeout=_OPEN_LIST_MS)

        eventually(open_and_click, PlaywrightTimeout)

    def upload(self, *paths, place=0):
        self.page.locator("input[type=file]").nth(place).set_input_files(paths)
        self.page.wait_for_timeout(500)
        expect(self.page.get_by_test_id("stFileChip")).to_have_count(0)
        self.settle()

    def paste(self, text):
        self.click("Paste from Excel")
        self.page.locator("textarea").fill(text)
        self.click("Add these")

    def download(self, label, folder):
        with self.page.expect_download() as pending:
            self.page.get_by_role("button", name=label).first.click()
        path = Path(folder) / pending.value.suggested_filename
        pending.value.save_as(path)
        return path

    def traces(self, place=0):
        plot = self.page.locator(".js-plotly-plot:has(.main-svg)").nth(place)
        return plot.evaluate("plot => plot.data.map(trace => trace.name)")

    def screenshot(self, path, whole=False):
        size = self.page.viewport_size
        if whole:
            height = self.page.get_by_test_id("stMain").evaluate("main => main.scrollHeight")
            self.page.set_viewport_size({"width": size["width"], "height": height})
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(600)
        self.page.screenshot(path=path)
        self.page.set_viewport_size(size)
