"""Times a whole command from outside, start-up included."""

import json
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Run:
    lines: list[tuple[float, Any]]  # seconds since the start, and the JSON printed then
    seconds: float
    megabytes: float  # peak resident memory, sampled every 20 ms

    @property
    def last(self) -> Any:
        return self.lines[-1][1]


def measured(module: str, *arguments: object, checkout: Path = ROOT) -> Run:
    command, started, peak = [sys.executable, "-m", module, *map(str, arguments)], time.perf_counter(), 0
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=checkout) as process:

        def sample() -> None:
            nonlocal peak
            with suppress(psutil.Error):
                while process.returncode is None:
                    peak = max(peak, psutil.Process(process.pid).memory_info().rss)
                    time.sleep(0.02)

        threading.Thread(target=sample, daemon=True).start()
        lines = [(time.perf_counter() - started, line) for line in process.stdout or ()]
    seconds = time.perf_counter() - started
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} ended with code {process.returncode}")
    return Run([(at, json.loads(line)) for at, line in lines], seconds, peak / 1e6)


def row(*cells: object, header: bool = False) -> None:
    """A line of a Markdown table."""
    print(f"| {' | '.join(map(str, cells))} |" + f"\n|{'---|' * len(cells)}" * header, flush=True)
