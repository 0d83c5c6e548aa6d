"""Follows the tutorial in a browser and takes its pictures: python -m docs.pictures

Name another command, such as that of an installed wheel, to follow it there: python -m docs.pictures steadyplan
"""

import io
import os
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tests.browser import driver as ui
from tests.browser.driver import expect

FOLDER = Path(__file__).with_name("pictures")
_SEARCH_PATIENCE = 180_000  # milliseconds; the first search after installing waits for compiling
_AT_REST = 700  # milliseconds, for charts and tooltips


def follow_tutorial(page: Page, scratch: Path, picture: Callable[[str], None]) -> list[list[str]]:
    """Returns the names of the files that each of the two weeks has to post."""
    ui.press(page, "Use your own data")
    zipfile.ZipFile(io.BytesIO(ui.download(page, "The tutorial's exports"))).extractall(scratch)
    ui.upload(page, sorted((scratch / "week-1").iterdir()))
    ui.enter(page, "Name of the plant", "Jam works")
    picture("check")
    ui.press(page, "Import")
    _searched(page)
    picture("plan")
    ui.go(page, "Master schedule")
    _searched(page)
    picture("master-schedule")
    ui.go(page, "This week")
    posted = [_release_and_export(page, picture)]

    ui.upload(page, sorted((scratch / "week-2").iterdir()))
    expect(page.get_by_text("Largest moves in the forecast")).to_be_visible()
    ui.press(page, "Import")
    _searched(page)
    ui.go(page, "Scenarios")
    ui.press(page, "New scenario")
    with ui.a_run(page):
        page.get_by_role("combobox", name="To", exact=True).click()
        page.get_by_role("option", name="2027-W11").click()
    ui.press(page, "Save scenario")
    expect(page.get_by_role("table").first).to_be_visible()
    _searched(page)
    picture("breakdown")
    ui.press(page, "Adopt")
    ui.go(page, "This week")
    _searched(page)
    ui.press(page, "See what to do")
    _searched(page)
    picture("attention")
    ui.press(page, "Acknowledge")
    ui.tab(page, "Import, plan and export")
    posted.append(_release_and_export(page, lambda _: None))
    ui.go(page, "Review")
    ui.tab(page, "History")
    _searched(page)
    picture("history")
    return posted


def _searched(page: Page) -> None:
    """Waits until no search has shown its progress for a while."""
    while True:
        page.wait_for_timeout(2 * _AT_REST)
        if not page.get_by_role("progressbar").count():
            return ui.settle(page)
        page.get_by_role("progressbar").first.wait_for(state="detached", timeout=_SEARCH_PATIENCE)


def _release_and_export(page: Page, picture: Callable[[str], None]) -> list[str]:
    _searched(page)
    with ui.a_run(page):
        page.get_by_role("button", name="Release", exact=True).click()
    expect(page.get_by_role("button", name="Download changes")).to_be_visible()
    picture("export")
    return zipfile.ZipFile(io.BytesIO(ui.download(page, "Download changes"))).namelist()


def main(command: list[str]) -> None:
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        scratch, page = Path(temporary), ui.new_page(ui.launch(playwright))

        def picture(name: str) -> None:
            page.mouse.move(0, 0)
            page.get_by_test_id("stToast").first.wait_for(state="detached")
            page.wait_for_timeout(_AT_REST)
            page.screenshot(path=FOLDER / f"{name}.png")

        os.environ["LOGNAME"] = "Planning"  # who the history names
        where = (command, scratch) if command else ()
        with ui.Server(scratch / "workspace", *where) as server:
            page.goto(server.url)
            print("To post:", follow_tutorial(page, scratch, picture))


if __name__ == "__main__":
    main(sys.argv[1:])
