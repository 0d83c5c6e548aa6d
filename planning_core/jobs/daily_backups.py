"""A running server's daily backups."""

import logging
import threading
from pathlib import Path

from planning_core.plant import InputError
from planning_core.workspace.backup import back_up_daily

_LOOK_EVERY = 600  # seconds


class DailyBackups:
    def __init__(self, folder: Path) -> None:
        self.problem = ""  # with the last attempt
        self._folder, self._closing = folder, threading.Event()
        threading.Thread(target=self._run, name="steadyplan-backups", daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def _run(self) -> None:
        while not self._closing.is_set():
            try:
                self.problem = back_up_daily(self._folder)
            except InputError as error:
                self.problem = str(error)
            if self.problem:
                logging.getLogger(__name__).warning(self.problem)
            self._closing.wait(_LOOK_EVERY)
