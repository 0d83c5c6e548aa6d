"""A real server and a real browser, for the tests and the benchmarks."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from playwright import sync_api
from playwright.sync_api import Error

ROOT = Path(__file__).parents[2]
PATIENCE = 30_000  # milliseconds; generous, since no test here measures speed
_WATCH_FOR_A_RUN = """() => {
    window.ran = false;
    new MutationObserver(() => window.ran = true)
        .observe(document.body, {subtree: true, attributeFilter: ['data-test-script-state']});
}"""


class Server:
    def __init__(self, workspace, command=(sys.executable, "-m", "planning_core"), cwd=ROOT):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.workspace, self.log = workspace, workspace.with_suffix(".log")
        self._command = [*command, "--port", str(self.port), "--workspace", str(workspace), "--no-browser"]
        self._cwd = cwd

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self._command, cwd=self._cwd, stdout=log, stderr=log)
        for _ in range(600):
            try:
                socket.create_connection(("127.0.0.1", self.port)).close()
                return self
            except OSError:
                assert self.process.poll() is None, self.log.read_text()
                time.sleep(0.1)
        raise TimeoutError("the server did not start")

    def kill(self):
        self.process.kill()
        self.process.wait()


class _Patient:
    def __init__(self, target):
        self._assertions = sync_api.expect(target)

    def __getattr__(self, name):
        def check(*args, **options):
            deadline = time.monotonic() + PATIENCE / 1000
            while True:
                try:
                    return getattr(self._assertions, name)(*args, **options)
                except AssertionError as error:
                    if "strict mode violation" not in str(error) or time.monotonic() > deadline:
                        raise
                    time.sleep(0.1)

        return check


def expect(target):
    """Waits for a single match too: until a run ends, Streamlit keeps the elements that it has moved or replaced."""
    return _Patient(target)


def launch(playwright, **options):
    installed = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    sync_api.expect.set_options(timeout=PATIENCE)
    return playwright.chromium.launch(executable_path=installed, **options)


def new_page(browser, **options):
    page = browser.new_context(viewport={"width": 1366, "height": 768}, **options).new_page()
    page.set_default_timeout(PATIENCE)
    return page


def settle(page):
    """Waits until the page has been still for a moment."""
    page.wait_for_function(
        """() => {
            const idle = document.querySelector('[data-test-script-state="notRunning"]');
            const now = performance.now();
            if (!idle || now - (window.lastLook ?? 0) > 200) window.busyAt = now;
            window.lastLook = now;
            return now - window.busyAt > 250;
        }""",
        polling=20,
    )


def curve_stands(page):
    expect(page.get_by_text("Click any point of the curve")).to_be_visible()
    settle(page)


def press(page, name, nth=0):
    """A busy browser can be slow to ask for the run that a click causes, and would seem settled until then."""
    button = page.get_by_role("button", name=name).locator("visible=true").nth(nth)
    opens_menu = button.get_attribute("aria-expanded") is not None
    page.evaluate(_WATCH_FOR_A_RUN)
    button.click()
    if not opens_menu:
        with suppress(Error):
            page.wait_for_function("window.ran", timeout=5000, polling=20)
    settle(page)


def go(page, title):
    page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
    expect(page.get_by_role("heading", name=title)).to_be_visible()
    settle(page)


def tab(page, name):
    page.get_by_role("tab", name=name).click()
    settle(page)


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).click()
    settle(page)


def field(page, label):
    """A widget that a run replaces stays on the page, hidden, until that run ends."""
    return page.get_by_label(label, exact=True).locator("visible=true")


def enter(page, label, text):
    settle(page)
    field(page, label).fill(text)
    field(page, label).press("Enter")
    settle(page)


def upload(page, paths):
    go(page, "Plant data")
    tab(page, "Import")
    page.locator("input[type=file]").set_input_files([str(path) for path in paths])


def edit_cell(page, row, column, text, markers=True):
    """The grid is a canvas, so the cell is reached from the first by keyboard."""
    target, editor = cell(page, row, column, markers), page.locator("textarea.gdg-input")
    expect(target).to_be_attached()
    settle(page)
    for _ in range(5):  # a grid that has only just been drawn can miss a click or a key
        page.keyboard.press("Escape")
        page.get_by_test_id("stDataFrame").first.click(position={"x": 55 if markers else 20, "y": 45}, delay=80)
        for key in ["ArrowRight"] * column + ["ArrowDown"] * row:
            page.wait_for_timeout(200)
            page.keyboard.press(key)
        page.wait_for_timeout(600)
        with suppress(AssertionError):
            assert target.get_attribute("aria-selected") == "true"
            page.keyboard.press("Enter")
            expect(editor).to_be_focused(timeout=3000)
            editor.fill(text)
            page.wait_for_timeout(200)
            page.keyboard.press("Enter")
            expect(target).to_have_text(text, timeout=3000)
            break
    expect(target).to_have_text(text)
    settle(page)


def cell(page, row, column, markers=True):
    """The grid keeps a hidden table for screen readers; where rows can be added, its column 0 holds their markers."""
    return page.get_by_test_id("stDataFrame").first.get_by_test_id(f"glide-cell-{column + markers}-{row}")


def click_point(page, number):
    box = page.locator(".scatterlayer .trace").first.locator(".point").nth(number).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x - 2, y)
    page.wait_for_timeout(150)
    page.mouse.click(x, y)
    settle(page)


def headline(page):
    return page.locator(".sp-headline")


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("button", name=name).locator("visible=true").first.click()
    return Path(started.value.path()).read_bytes()
