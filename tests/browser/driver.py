"""A real server and a real browser, for the tests and the benchmarks."""

import http.client
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

from playwright import sync_api
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).parents[2]
PATIENCE = 30_000  # milliseconds; generous, since no test here measures speed
_IS_IDLE = """document.querySelector('[data-test-script-state="notRunning"]')
    && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')"""


class _Runs:
    """Counts the runs that the user has asked for, and those that have ended, from the messages on the wire.

    The page cannot tell: a short run may never show as under way, and a run that polls a job looks like the user's.
    """

    def __init__(self, page):
        self.asked = self.started = self.ended = 0
        self._fragment = ""
        page.on("websocket", self._listen)

    def _listen(self, socket):
        socket.on("framesent", self._sent)
        socket.on("framereceived", self._received)

    def _sent(self, data):
        message = BackMsg.FromString(data)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.asked, self._fragment = self.asked + 1, message.rerun_script.fragment_id

    def _received(self, data):
        message = ForwardMsg.FromString(data)
        if message.HasField("new_session"):
            fragments = message.metadata.run.fragment_ids
            if not fragments or self._fragment in fragments:
                self.started = self.asked
        elif message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            self.ended = self.started


class Server:
    def __init__(self, workspace, command=(sys.executable, "-m", "planning_core"), cwd=ROOT, flags=()):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.workspace, self.log = workspace, workspace.with_suffix(".log")
        self._command = [
            *command,
            "--port",
            str(self.port),
            "--workspace",
            str(workspace),
            "--no-browser",
            *map(str, flags),
        ]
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

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        assert "Traceback" not in self.log.read_text(), self.log.read_text()

    def handshake(self, name, origin=None):
        """Returns the status with which the server meets a page that reached it under this name."""
        headers = {"Host": name, "Origin": f"http://{origin or name}", "Connection": "Upgrade", "Upgrade": "websocket"}
        headers |= {"Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "=="}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)) as connection:
            connection.request("GET", "/_stcore/stream", headers=headers)
            return connection.getresponse().status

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
    return new_tab(browser.new_context(viewport={"width": 1366, "height": 768}, **options))


def new_tab(context):
    page = context.new_page()
    page.set_default_timeout(PATIENCE)
    page.runs = _Runs(page)
    return page


def settle(page):
    """Waits until no run is under way and every element is drawn."""
    page.wait_for_function(_IS_IDLE)


@contextmanager
def a_run(page):
    """Waits for the run that the action inside causes, from its start to its end."""
    settle(page)
    runs, before = page.runs, page.runs.asked
    yield
    deadline = time.monotonic() + PATIENCE / 1000
    while not before < runs.asked == runs.ended:
        assert time.monotonic() < deadline, "no run was asked for" if runs.asked == before else "the run did not end"
        page.wait_for_timeout(20)  # which lets the messages in
    page.evaluate("new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
    settle(page)


def curve_stands(page):
    expect(page.get_by_text("Click any point of the curve")).to_be_visible()
    settle(page)


def press(page, name, nth=0):
    with a_run(page):
        page.get_by_role("button", name=name).locator("visible=true").nth(nth).click()


def go(page, title):
    page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
    expect(page.get_by_role("heading", name=title)).to_be_visible()
    settle(page)


def tab(page, name):
    settle(page)
    if (header := page.get_by_role("tab", name=name)).get_attribute("aria-selected") != "true":
        with a_run(page):
            header.click()


def choose(page, label, option):
    with a_run(page):
        page.get_by_role("combobox", name=label).click()
        page.get_by_role("option", name=option).click()


def field(page, label):
    """A widget that a run replaces stays on the page, hidden, until that run ends."""
    return page.get_by_label(label, exact=True).locator("visible=true")


def enter(page, label, text):
    with a_run(page):
        field(page, label).fill(text)
        field(page, label).press("Enter")


def upload(page, paths):
    go(page, "This week")
    page.locator("input[type=file]").set_input_files([str(path) for path in paths])


def edit_cell(page, column, text):
    """Types into the first row. The grid is a canvas, so its hidden table for screen readers tells where we are."""
    grid, editor = page.get_by_test_id("stDataFrame").first, page.locator("textarea.gdg-input")
    cells = [grid.get_by_test_id(f"glide-cell-{k + 1}-0") for k in range(column + 1)]  # column 0 holds row markers
    expect(cells[-1]).to_be_attached()
    settle(page)
    grid.click(position={"x": 55, "y": 45})
    expect(cells[0]).to_have_attribute("aria-selected", "true")
    for cell in cells[1:]:
        page.keyboard.press("ArrowRight")
        expect(cell).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Enter")
    expect(editor).to_be_focused()
    with a_run(page):
        editor.fill(text)
        editor.press("Enter")
    expect(cells[-1]).to_have_text(text)


def click_point(page, number):
    box = page.locator(".scatterlayer .trace").first.locator(".point").nth(number).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x - 2, y)
    expect(page.locator(".hoverlayer .hovertext")).to_be_visible()
    with a_run(page):
        page.mouse.click(x, y)


def headline(page):
    return page.locator(".sp-headline")


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("button", name=name).locator("visible=true").first.click()
    return Path(started.value.path()).read_bytes()


def lot(page, row, period):
    """Returns a cell of the working grid, by its position among the rows drawn and the periods."""
    return page.locator(".sp-grid .tabulator-row").nth(row).locator(f'[tabulator-field="t{period}"]')


def type_lot(page, row, period, text):
    lot(page, row, period).click()
    with a_run(page):
        page.keyboard.type(text)
        page.keyboard.press("Enter")


def fold_curve(page):
    with a_run(page):
        page.locator(".st-key-curve_shown").get_by_text("Curve", exact=True).click()
