"""How long a planner waits in Chromium, with server, workers and browser on one machine."""

import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks.process import row
from planning_core import read_plant
from planning_core.files.examples import example_folder
from planning_core.workspace import Workspace
from tests.browser import driver

# From the key press until the sentence and the schedule have both changed and a frame is drawn.
REDRAW = """() => new Promise(done => {
    const look = () => ['.sp-headline', '.sp-table'].map(name => document.querySelector(name)?.innerHTML);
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


def latency(plants: Sequence[Path], scratch: Path) -> None:
    row("Plant", "First plan", "First curve (3 plans)", "Moving λ: median", "Slowest", "Opening Compare", header=True)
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
                page.wait_for_function("!document.querySelector('.sp-table')?.innerText.includes('P5\\t')", polling=50)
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
                started = time.perf_counter()
                page.get_by_test_id("stSidebarNav").get_by_text("Compare", exact=True).click()
                page.get_by_text("Units fewer or more").wait_for()
                compare = f"{time.perf_counter() - started:.1f} s"
                row(folder.name, *waits, f"{median(redraws):.0f} ms", f"{max(redraws):.0f} ms", compare)
        finally:
            server.kill()
