import os
import subprocess
import sys
import zipfile

import psutil

from tests.browser import driver as ui
from tests.browser.driver import expect


def test_the_wheel_runs_outside_the_checkout_on_loopback_only(page, tmp_path, monkeypatch):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(tmp_path)]
    subprocess.run(build, cwd=ui.ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    server = ui.Server(tmp_path / "workspace", cwd=tmp_path).start()
    try:
        page.goto(server.url)
        expect(ui.headline(page)).to_contain_text("off the shop floor")
        process = psutil.Process(server.process.pid)
        assert {connection.laddr.ip for connection in process.net_connections()} == {"127.0.0.1"}
        assert process.children()[-1].cwd() == str((tmp_path / "site").resolve())
    finally:
        server.kill()
