"""Independent runs, on all cores or on a Dask cluster. Each is cached as it ends, so an interruption loses little."""

import math
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, Self, TypeVar, get_type_hints

from planning_core.cache import ResultCache, cache_key
from planning_core.cores import usable_cores, workers_allowed
from planning_core.plant import InputError
from planning_core.resources import engine_digest

T = TypeVar("T")
Arguments = tuple[object, ...]
_ATTEMPTS = 3
_WAIT_FOR_WORKERS = 60.0  # seconds; a cluster may start them on demand
_CLUSTER_GRACE = 30.0


class Runner:
    """A run is a call of a module's function, whose annotated result can be written as JSON."""

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        cache: ResultCache | None = None,
        on_progress: Callable[[int, int], None] = lambda done, total: None,
        time_limit: float | None = None,
    ) -> None:
        """`time_limit` is that of all the runs, which keep it themselves. A cluster is given up on well after it."""
        self._time_limit, self._began = time_limit or math.inf, time.monotonic()
        self.workers = workers_allowed(workers or usable_cores())
        self._scheduler, self._cache, self._on_progress = scheduler, cache, on_progress
        self._pool: ProcessPoolExecutor | None = None
        self._client: Any = None
        self._done = self._expected = 0
        self._keys: list[str] = []

    def __enter__(self) -> Self:
        if self._scheduler:
            self._client = _connect(self._scheduler)
            self.workers = max(len(self._client.nthreads()), 1)
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if self._pool:
            for process in multiprocessing.active_children() if error_type else ():
                process.kill()
            self._pool.shutdown(cancel_futures=True)
        if self._client:
            self._client.close()

    def expect(self, runs: int) -> None:
        """Lets progress allow for runs that depend on earlier ones."""
        self._expected = max(self._expected, self._done + runs)

    def map(self, function: Callable[..., T], calls: Sequence[Arguments]) -> list[T]:
        """Returns the function's result for each tuple of arguments, in their order."""
        self.expect(len(calls))
        result_type = get_type_hints(function)["return"]
        keys = [cache_key(function.__module__, function.__name__, arguments) for arguments in calls]
        self._keys += keys
        results: dict[str, T] = {}
        with suppress(InputError):  # a cache that cannot be used must not stop the work
            if self._cache:
                results = {key: kept for key in keys if (kept := self._cache.get(key, result_type)) is not None}
        pending = {key: arguments for key, arguments in zip(keys, calls, strict=True) if key not in results}
        self._advance(len(calls) - len(pending))
        for key, result in self._run(function, pending):
            results[key] = result
            with suppress(InputError):
                if self._cache:
                    self._cache.put(key, result)
            self._advance(1)
        return [results[key] for key in keys]

    def forget(self) -> None:
        """Removes this work's runs from the cache."""
        with suppress(InputError):
            if self._cache:
                self._cache.forget(self._keys)

    def _advance(self, runs: int) -> None:
        self._done += runs
        self._on_progress(self._done, max(self._expected, self._done))

    def _run(self, function: Callable[..., T], pending: dict[str, Arguments]) -> Iterator[tuple[str, T]]:
        """Yields each key with its result, as the runs end."""
        if self._client:
            yield from self._on_cluster(function, pending)
        elif self.workers == 1 or len(pending) <= 1:
            yield from ((key, function(*arguments)) for key, arguments in pending.items())
        else:
            yield from self._on_cores(function, dict(pending))

    def _on_cores(self, function: Callable[..., T], pending: dict[str, Arguments]) -> Iterator[tuple[str, T]]:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        for _ in range(_ATTEMPTS):
            context = multiprocessing.get_context("spawn")  # forking after a solve can hang
            self._pool = self._pool or ProcessPoolExecutor(self.workers, context, _end_with_parent)
            with suppress(BrokenProcessPool):
                futures = {self._pool.submit(function, *arguments): key for key, arguments in pending.items()}
                for future in as_completed(futures):
                    yield futures[future], future.result()
                    del pending[futures[future]]
                return
            self._pool = None
        raise InputError.at("Runs", "a solver's process keeps being stopped, perhaps for lack of memory")

    def _on_cluster(self, function: Callable[..., T], pending: dict[str, Arguments]) -> Iterator[tuple[str, T]]:
        import distributed

        futures = [
            self._client.submit(_call_on_cluster, engine_digest(), function, _Opaque(arguments), key=key)
            for key, arguments in pending.items()
        ]
        finished, last_worker = distributed.as_completed(futures, loop=self._client.loop), time.monotonic()
        try:
            while not finished.is_empty():
                if finished.has_ready():
                    yield (future := next(finished)).key, future.result()
                    last_worker = time.monotonic()
                    continue
                time.sleep(0.1)
                last_worker = time.monotonic() if self._client.nthreads() else last_worker
                if time.monotonic() - last_worker > min(self._time_limit, _WAIT_FOR_WORKERS):
                    raise InputError.at("--scheduler", "it has no workers; start some. Finished runs are kept")
                if time.monotonic() - self._began > 2 * self._time_limit + _CLUSTER_GRACE:
                    raise InputError.at(
                        "--scheduler", "its workers are too busy for the time limit; finished runs are kept"
                    )
        except (distributed.KilledWorker, CancelledError, OSError) as error:
            raise InputError.at("--scheduler", f"the cluster gave up ({error}); finished runs are kept") from None


class _Opaque:
    """Keeps Dask from taking the arguments apart in search of tasks."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments


def _call_on_cluster(engine: str, function: Callable[..., T], call: _Opaque) -> T:
    if engine != engine_digest():
        raise InputError.at("--scheduler", "its workers run another version of Steadyplan; install this one there")
    return function(*call.arguments)


def _connect(address: str) -> Any:
    """Returns a Dask client."""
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
