"""Independent runs, on all cores or on a Dask cluster. Each is kept as it finishes, so an interruption loses little."""

import hashlib
import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from planning_core.plant import InputError
from planning_core.resources import engine_digest

Json = dict[str, Any]
Call = tuple[Any, ...]
_ATTEMPTS = 3
_MOST_KEPT = 3000


class Runner:
    """A run is a module's function of plain data, and returns a dict that JSON can hold."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        store: Path | None = None,
        on_progress: Callable[[int, int], None] = lambda done, total: None,
    ) -> None:
        self.workers = workers or os.cpu_count() or 1
        self._scheduler, self._store, self._on_progress = scheduler, store, on_progress
        self._pool: ProcessPoolExecutor | None = None
        self._client: Any = None
        self._done = self._expected = 0
        self._used: list[Path] = []

    def __enter__(self) -> Self:
        if self._scheduler:
            self._client = _connect(self._scheduler)
            self.workers = max(len(self._client.nthreads()), 1)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if self._pool:
            for process in multiprocessing.active_children() if kind else ():
                process.kill()
            self._pool.shutdown(cancel_futures=True)
        if self._client:
            self._client.close()
        with suppress(OSError):
            kept = sorted(self._store.glob("*.json"), key=lambda path: path.stat().st_mtime) if self._store else []
            for path in kept[: -_MOST_KEPT - len(self._used)]:
                path.unlink()

    def expect(self, runs: int) -> None:
        """Lets progress allow for runs that depend on earlier ones."""
        self._expected = max(self._expected, self._done + runs)

    def map(self, function: Callable[..., Json], calls: Sequence[Call]) -> list[Json]:
        self.expect(len(calls))
        keys = [_fingerprint((function.__module__, function.__name__, engine_digest(), call)) for call in calls]
        found = {key: kept for key in keys if (kept := self._kept(key)) is not None}
        pending = {key: call for key, call in zip(keys, calls, strict=True) if key not in found}
        self._advance(len(calls) - len(pending))
        for key, text in self._run(function, pending):
            found[key] = json.loads(text)
            self._keep(key, text)
            self._advance(1)
        return [found[key] for key in keys]

    def forget(self) -> None:
        """Deletes the runs that were kept for this work."""
        for path in self._used:
            with suppress(OSError):
                path.unlink()

    def _advance(self, runs: int) -> None:
        self._done += runs
        self._on_progress(self._done, max(self._expected, self._done))

    def _run(self, function: Callable[..., Json], pending: dict[str, Call]) -> Iterator[tuple[str, str]]:
        if self._client:
            yield from self._on_cluster(function, pending)
        elif self.workers == 1 or len(pending) <= 1:
            yield from ((key, _call(engine_digest(), function, call)) for key, call in pending.items())
        else:
            yield from self._on_cores(function, dict(pending))

    def _on_cores(self, function: Callable[..., Json], pending: dict[str, Call]) -> Iterator[tuple[str, str]]:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        for _ in range(_ATTEMPTS):
            context = multiprocessing.get_context("spawn")  # forking after a solve can hang
            self._pool = self._pool or ProcessPoolExecutor(self.workers, context, _end_with_parent)
            with suppress(BrokenProcessPool):
                futures = {
                    self._pool.submit(_call, engine_digest(), function, call): key for key, call in pending.items()
                }
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    del pending[futures[future]]
                return
            self._pool = None
        raise InputError.at("Runs", "a solver's process keeps being stopped, perhaps for lack of memory")

    def _on_cluster(self, function: Callable[..., Json], pending: dict[str, Call]) -> Iterator[tuple[str, str]]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker
        from distributed import as_completed as as_they_finish

        futures = [
            self._client.submit(_call, engine_digest(), function, _Sealed(call), key=key)
            for key, call in pending.items()
        ]
        try:
            for future in as_they_finish(futures, loop=self._client.loop):
                yield future.key, future.result()
        except (KilledWorker, CancelledError, OSError) as error:
            raise InputError.at("--scheduler", f"the cluster gave up ({error}); finished runs are kept") from None

    def _kept(self, key: str) -> Json | None:
        if self._store:
            self._used.append(self._store / f"{key}.json")
            with suppress(OSError, ValueError):
                return json.loads(self._used[-1].read_text())
        return None

    def _keep(self, key: str, text: str) -> None:
        if self._store:
            with suppress(OSError):  # the result matters more than the copy
                self._store.mkdir(parents=True, exist_ok=True)
                (partial := self._store / f"{key}.{os.getpid()}.part").write_text(text)
                partial.replace(self._store / f"{key}.json")


class _Sealed:
    """Keeps Dask from taking the arguments apart in search of tasks."""

    def __init__(self, call: Call) -> None:
        self.call = call

    def __iter__(self) -> Iterator[Any]:
        return iter(self.call)


def _call(engine: str, function: Callable[..., Json], call: Call) -> str:
    if engine != engine_digest():
        raise InputError.at("--scheduler", "its workers run another version of Steadyplan; install this one there")
    return json.dumps(function(*call), default=lambda value: value.tolist())


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError.at("--scheduler", "this needs Dask: pip install 'steadyplan[dask]'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError.at("--scheduler", f"no Dask scheduler answers at {address} ({error})") from None


def _end_with_parent() -> None:
    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _fingerprint(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return hashlib.sha256(str(value.shape).encode() + value.tobytes()).hexdigest()
    if is_dataclass(value):
        value = [getattr(value, field.name) for field in fields(value)]
    elif isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple):
        return hashlib.sha256(",".join(map(_fingerprint, value)).encode()).hexdigest()
    return repr(value)
