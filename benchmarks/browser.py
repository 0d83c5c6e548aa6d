"""How long a planner waits in Chromium, with server, workers and browser on one machine."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import cast

import psutil
from playwright.sync_api import Page, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.generate import generate
from benchmarks.process import row
from data.generate import write
from planning_core import read_plant
from planning_core.files.examples import example_folder
from planning_core.mps.options import Options
from planning_core.workspace import Workspace
from tests.browser import driver

# From the key press until the sentence and the schedule have both changed and a frame is drawn.
REDRAW = """() => new Promise(done => {
    const look = () =>
        [document.querySelector('.sp-headline')?.innerHTML, document.querySelector('.sp-grid')?.dataset.shows];
    const before = look();
    document.addEventListener('keydown', () => {
        const start = performance.now();
        const poll = () => {
            const waited = performance.now() - start;
            if (look().every((now, k) => now && now !== before[k]))
                requestAnimationFrame(() => done(performance.now() - start));
            else if (waited > 3000) done(null);
            else requestAnimationFrame(poll);
        };
        poll();
    }, {once: true, capture: true});
})"""

# From the click in the sidebar until the new page's last part is there.
OPEN = """(title, sign) => new Promise(done => {
    const start = performance.now();
    [...document.querySelectorAll('[data-testid=stSidebarNav] a')].find(a => a.innerText.includes(title)).click();
    const poll = () =>
        document.body.textContent.includes(sign) ? done(performance.now() - start) : setTimeout(poll, 30);
    poll();
})"""


def latency(plants: Sequence[Path], scratch: Path) -> None:
    row(
        "Plant",
        "First plan",
        "First curve (3 plans)",
        "Moving λ: median",
        "Slowest",
        "An edit: median",
        "Slowest",
        "Opening Compare",
        header=True,
    )
    for folder in plants:
        workspace = Workspace(scratch / f"workspace-{folder.name}")
        workspace.plants.create("Measured", read_plant(folder), "")
        workspace.plants.create("First", read_plant(example_folder("five-items")), "")
        server = driver.Server(workspace.folder).start()
        try:
            with sync_playwright() as playwright:
                page = driver.new_page(driver.launch(playwright))
                page.set_default_timeout(120_000)
                page.goto(server.url)
                driver.curve_stands(page)
                page.get_by_role("combobox", name="Plant", exact=True).click()
                page.get_by_role("option", name="Measured").click()
                started, waits = time.perf_counter(), []
                page.wait_for_function("document.querySelector('.sp-grid-count')?.innerText !== '5 items'", polling=50)
                for plans in (1, 3):
                    points = "document.querySelector('.scatterlayer .trace')?.querySelectorAll('.point').length"
                    page.wait_for_function(f"{points} >= {plans}", polling=50)
                    waits.append(f"{time.perf_counter() - started:.1f} s")
                page.get_by_text("Click any point of the curve").wait_for()
                moves = []
                for key in ["ArrowRight"] * 4 + ["ArrowLeft"] * 6:
                    page.wait_for_timeout(1000)
                    page.get_by_role("slider", name="Price of change").focus()
                    page.evaluate(f"() => {{ window.redraw = ({REDRAW})() }}")
                    page.keyboard.press(key)
                    moves.append(page.evaluate("window.redraw"))
                redraws = [move for move in moves if move]  # a step that keeps the same plan redraws nothing
                driver.fold_curve(page)
                edits = [_edit(page, k) for k in range(10)]
                page.get_by_role("button", name="Discard edits").click()
                page.wait_for_timeout(1000)
                started = time.perf_counter()
                page.get_by_test_id("stSidebarNav").get_by_text("Compare", exact=True).click()
                page.get_by_test_id("stVegaLiteChart").locator(".marks").wait_for()  # SVG or, when large, a canvas
                compare = f"{time.perf_counter() - started:.1f} s"
                row(
                    folder.name,
                    *waits,
                    *(f"{pick(times):.0f} ms" for times in (redraws, edits) for pick in (median, max)),
                    compare,
                )
        finally:
            server.kill()


def line_chart(folder: Path, scratch: Path) -> None:
    """From the click in the sidebar until the chart's bars are drawn, once the search has ended."""
    workspace = Workspace(scratch / f"workspace-{folder.name}")
    workspace.plants.create("Measured", read_plant(folder), "")
    server = driver.Server(workspace.folder).start()
    try:
        with sync_playwright() as playwright:
            page = driver.new_page(driver.launch(playwright))
            page.set_default_timeout(240_000)
            page.goto(server.url)
            page.get_by_text("Click any point of the curve").wait_for()
            page.wait_for_timeout(1000)
            started = time.perf_counter()
            page.get_by_test_id("stSidebarNav").get_by_text("Line schedule", exact=True).click()
            page.locator(".st-key-gantt .barlayer .point").first.wait_for(state="attached")
            print(f"Opening its chart: {time.perf_counter() - started:.1f} s")
    finally:
        server.kill()


def _edit(page: Page, k: int) -> float:
    """Returns the milliseconds from Enter until the edit is priced and drawn."""
    driver.lot(page, k, 3).click()
    page.keyboard.type(str(100 + k))
    page.wait_for_timeout(1500)
    page.evaluate(f"() => {{ window.redraw = ({REDRAW})() }}")
    page.keyboard.press("Enter")
    return page.evaluate("window.redraw")


def crowd(scratch: Path) -> None:
    """Sessions take turns to change page, first on an idle server and then while ten searches are asked for."""
    workspace = Workspace(scratch / "workspace-crowd")
    workspace.plants.create("Looked at", read_plant(example_folder("sauces")), "")
    write(folder := scratch / "crowd", generate(1000, 26, load=0.97))
    large = workspace.plants.store(read_plant(folder))
    server = driver.Server(workspace.folder).start()
    row("Sessions", "Searches", "Clicking", "Median", "Slowest", "Workers", "Server and workers", header=True)
    try:
        with sync_playwright() as playwright:
            browser, pages = driver.launch(playwright), list[Page]()
            for sessions, searches, together in ((1, 0, 1), (10, 0, 1), (10, 10, 1), (10, 10, 10)):
                while len(pages) < sessions:
                    pages.append(page := driver.new_page(browser))
                    page.set_default_timeout(120_000)
                    page.goto(server.url)
                    driver.curve_stands(page)
                    _changes_of_page([page])  # the browser loads each page's scripts once
                for k in range(searches):
                    workspace.jobs.request("curve", large, Options(gap=0, time_limit=100 + k))
                time.sleep(5)
                groups = [pages[k : k + together] for k in range(0, sessions, together)] * (10 // sessions)
                waits = [wait for group in groups for wait in _changes_of_page(group)]
                parent = psutil.Process(server.process.pid)
                memory = sum(process.memory_info().rss for process in (parent, *parent.children(recursive=True)))
                figures = (f"{median(waits):.1f} s", f"{max(waits):.1f} s", len(workspace.jobs.in_state("running")))
                row(sessions, searches, "at once" if together > 1 else "in turn", *figures, f"{memory / 1e6:,.0f} MB")
            waits = _answers_of_server(server.port, 10)
            row(10, 10, "at once, with no browser", f"{median(waits):.1f} s", f"{max(waits):.1f} s", *figures[2:], "")
    finally:
        server.kill()


def _changes_of_page(pages: Sequence[Page]) -> list[float]:
    waits = []
    for title, sign in (("Review", "Main risks"), ("Master schedule", "Units to make")):
        for page in pages:
            page.evaluate(f"() => {{ window.opened = ({OPEN})({title!r}, {sign!r}) }}")
        waits += [page.evaluate("window.opened") / 1000 for page in pages]
        for page in pages:
            driver.settle(page)
    return waits


def _answers_of_server(port: int, sessions: int) -> list[float]:
    """Returns the waits until each page has been sent whole, as for a team on their own computers."""
    together = threading.Barrier(sessions)

    def session(_: int) -> list[float]:
        waits = []
        with connect(f"ws://127.0.0.1:{port}/_stcore/stream", max_size=None, proxy=None) as socket:
            for page in ("", "review") * 4:
                (request := BackMsg()).rerun_script.page_name = page
                together.wait()
                started, answer = time.perf_counter(), ForwardMsg()
                socket.send(request.SerializeToString())
                while not answer.HasField("script_finished") or answer.script_finished != answer.FINISHED_SUCCESSFULLY:
                    answer.ParseFromString(cast(bytes, socket.recv(60)))
                waits.append(time.perf_counter() - started)
        return waits[2:]

    with ThreadPoolExecutor(sessions) as threads:
        return [wait for waits in threads.map(session, range(sessions)) for wait in waits]
