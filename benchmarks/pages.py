"""How long pages take to open: beside an earlier release, after a year of releases, and in a bad week."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.generate import generate
from benchmarks.generate_factory import generate_factory
from benchmarks.process import row
from data.generate import build, write
from planning_core.attention.matters import exception_rows, matters_of
from planning_core.mps.options import Options
from planning_core.mps.result import Result
from planning_core.plant import Plant
from planning_core.plant.periods import parse_period
from planning_core.schedule.audit import audit
from planning_core.schedule.construction import constructed
from planning_core.schedule.lot_rules import silver_meal
from planning_core.tables import build_plant, to_sheets
from planning_core.tables.rolling import tables_from
from planning_core.workspace import Workspace
from planning_core.workspace.plans import PlanWithInputs
from tests.browser import driver

ITEMS, WEEKS, RELEASES = 1000, 26, 52
_ROUNDS = 5
_PATIENCE = 240_000  # milliseconds
_PAGES = (
    "This week",
    "Compare",
    "Parts",
    "Forecast",
    "Aggregate plan",
    "Families and items",
    "Review",
    "Scenarios",
    "Capacity risk",
    "Replay",
    "Plant data",
    "Master schedule",
)


def _by_rule(plant: Plant) -> Result:
    return Result.unsearched(plant, "change", audit(plant, constructed(plant, silver_meal)))


def attention(_: Path) -> None:
    """The list for a plan by Silver and Meal's rule, beside the time that this plan took."""
    row("Hours", "The plan", "Its list", "Entries", "Causes", header=True)
    tables = build(generate_factory(ITEMS, WEEKS)).tables
    for share in (1.0, 0.6):
        capacity = [{**own, "regular": share * own["regular"]} for own in tables["capacity"]]
        orders = [{**own, "order": f"SO-{k}"} for k, own in enumerate(tables["demand"]) if own["quantity"]]
        plant = build_plant(to_sheets({**tables, "capacity": capacity, "orders": orders}))
        started = time.perf_counter()
        result = _by_rule(plant)
        planned = time.perf_counter()
        entries = exception_rows(matters := matters_of(result))
        seconds = planned - started, time.perf_counter() - planned
        row(f"{share:.0%}", *(f"{each:.2f} s" for each in seconds), len(entries), len(matters))


@contextmanager
def _opened(server: driver.Server) -> Iterator[Page]:
    """Yields a page whose search has ended."""
    with server, sync_playwright() as playwright:
        page = driver.new_page(driver.launch(playwright))
        page.set_default_timeout(_PATIENCE)
        page.goto(server.url)
        page.locator(".sp-grid .tabulator-row").first.wait_for()
        _until_idle(page)
        yield page


def _until_idle(page: Page) -> None:
    page.wait_for_timeout(1000)
    while page.get_by_role("progressbar").count():
        page.wait_for_timeout(1000)
    driver.settle(page)


def _seconds_to_open(page: Page, title: str) -> float:
    started = time.perf_counter()
    with driver.a_run(page):
        page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
    seconds = time.perf_counter() - started
    _until_idle(page)
    return seconds


def review(scratch: Path) -> None:
    row("Releases", "Review, first opened", "Again", "Its history", "Its money", header=True)
    workspace = Workspace(scratch / "workspace-review")
    tables = build(generate(ITEMS, WEEKS, load=0.9)).tables
    priced = [{**item, "price": 30, "family": f"Family {k % 20}"} for k, item in enumerate(tables["items"])]
    plant_id = workspace.plants.create("Measured", build_plant(to_sheets({**tables, "items": priced})), "")
    sold = []
    for number in range(1, RELEASES + 1):
        head = workspace.plants.head(plant_id)
        plant = workspace.plants.load(head.inputs)
        workspace.releases.release(head, "By rule", "", PlanWithInputs.solved(_by_rule(plant), head.inputs, Options()))
        head, first = workspace.plants.head(plant_id), parse_period(plant.periods[0])
        sold += [own for own in plant.tables["demand"] if own["period"] == first]
        rolled = tables_from(workspace.plants.load(head.inputs), first.shifted(1), "average")
        rolled = {**rolled, "actuals": sold, "plans": [own for own in rolled["plans"] if own["issued"] == first]}
        workspace.plants.advance(head, workspace.plants.store(build_plant(to_sheets(rolled))), "Rolled")
        if number in (1, RELEASES):
            with _opened(driver.Server(workspace.folder)) as page:
                seconds = [_seconds_to_open(page, title) for title in ("Review", "Compare", "Review")][::2]
                for name in ("History", "Money and load"):
                    started = time.perf_counter()
                    driver.tab(page, name)
                    seconds.append(time.perf_counter() - started)
            row(number, *(f"{each:.2f} s" for each in seconds))


def beside_earlier(earlier: Path, scratch: Path) -> None:
    """The median time of each page that both releases have, once their searches have ended."""
    write(folder := scratch / "pages", generate(ITEMS, WEEKS, load=0.9))
    seconds = []
    for k, checkout in enumerate((earlier, driver.ROOT)):
        workspace = scratch / f"workspace-pages-{k}"
        command = [sys.executable, "-m", "planning_core", "import", folder, "--plant", "Measured"]
        subprocess.run([*map(str, command), "--workspace", workspace], cwd=checkout, check=True, capture_output=True)
        with _opened(driver.Server(workspace, cwd=checkout)) as page:
            rounds = [[_seconds_to_open(page, title) for title in _PAGES] for _ in range(_ROUNDS)]
        seconds.append([median(own) for own in zip(*rounds, strict=True)])
    row("Page", "Earlier release", "This one", header=True)
    for title, *both in zip(_PAGES, *seconds, strict=True):
        row(title, *(f"{each:.2f} s" for each in both))
