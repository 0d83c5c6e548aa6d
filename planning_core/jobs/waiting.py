"""Which tabs wait for which jobs, so that none ends a search that another is watching."""

import threading
import time

_PATIENCE = 10  # seconds after which a tab that has not asked again is taken to have left


class Waiting:
    def __init__(self) -> None:
        self._asked: dict[tuple[int, str], float] = {}
        self._lock = threading.Lock()

    def note(self, job_id: int, tab_id: str) -> None:
        with self._lock:
            self._asked = {key: asked for key, asked in self._asked.items() if time.monotonic() - asked < _PATIENCE}
            self._asked[job_id, tab_id] = time.monotonic()

    def leave(self, job_id: int, tab_id: str) -> bool:
        """Returns whether this tab was the last to wait for the job."""
        with self._lock:
            self._asked.pop((job_id, tab_id), None)
            return not any(
                job == job_id and time.monotonic() - asked < _PATIENCE for (job, _), asked in self._asked.items()
            )
