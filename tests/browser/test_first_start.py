"""The built package on an empty workspace, with real workers."""

import os
import subprocess
import sys
import zipfile

import psutil
import pytest

from docs.pictures import follow_tutorial
from tests.browser import driver as ui
from tests.browser.driver import expect

COMPILING = 300_000  # milliseconds; a new installation first compiles the search's loops


@pytest.fixture
def installed(tmp_path, monkeypatch):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(tmp_path)]
    subprocess.run(build, cwd=ui.ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    with ui.Server(tmp_path / "workspace", cwd=tmp_path) as server:
        yield server


def test_the_wheel_needs_no_click_and_outlives_a_killed_worker(installed, page, tmp_path):
    page.goto(installed.url)
    expect(ui.headline(page)).to_contain_text("Provisional")
    expect(ui.headline(page)).not_to_contain_text("Provisional", timeout=COMPILING)
    expect(ui.headline(page)).to_contain_text("orders alone")
    expect(page.locator(".sp-grid")).to_contain_text("Tomato and basil")
    process = psutil.Process(installed.process.pid)
    assert {connection.laddr.ip for connection in process.net_connections()} == {"127.0.0.1"}
    assert process.children()[-1].cwd() == str((tmp_path / "site").resolve())
    assert (installed.handshake("localhost"), installed.handshake("plan.test")) == (101, 403)

    page.get_by_role("button", name="Settings").click()
    ui.enter(page, "Search for at most (seconds)", "600")
    page.keyboard.press("Escape")
    expect(page.get_by_text("of at most 600 s")).to_contain_text("Improving the curve")
    for worker in process.children():
        worker.kill()
    expect(page.get_by_text("process was stopped")).to_be_visible()
    expect(page.locator(".sp-grid")).to_be_visible()
    ui.press(page, "Search again")
    expect(ui.headline(page)).to_contain_text("orders alone")
    ui.press(page, "Cancel")
    expect(page.get_by_text("Search cancelled")).to_be_visible()

    for name, sign in [
        ("Stock and cost", "Closing stock"),
        ("Stock and cost", "Holding"),
        ("Lines", "Regular capacity"),
        ("Details", "proven gap"),
    ]:
        ui.tab(page, name)
        expect(page.get_by_role("tabpanel").get_by_text(sign).first).to_be_visible()


def test_the_tutorial_can_be_followed(server, page, tmp_path):
    def look(name):
        if name == "master-schedule":
            eighth = ui.lot(page, 7, 0).bounding_box()
            assert eighth["y"] + eighth["height"] <= page.viewport_size["height"]
            expect(ui.field(page, "Extra cost allowed (ε), exact value")).to_be_in_viewport()
        if name == "attention":
            expect(page.get_by_text("Overloaded line").first).to_be_visible()

    page.goto(server.url)
    assert follow_tutorial(page, tmp_path, look) == [["order_changes/make.csv", "order_changes/buy.csv"]] * 2
