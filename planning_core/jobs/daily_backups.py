"""A running server's backups: the first of each day, and the latest hour's."""

import logging
import threading
from itertools import chain, repeat
from pathlib import Path

from planning_core.plant import InputError
from planning_core.workspace.backup import back_up_daily

_FIRST_LOOKS, _LATER_LOOKS = (300, 900), 3600  # seconds apart; a first day's work begins right after the start


class DailyBackups:
    def __init__(self, folder: Path) -> None:
        self.problem = ""  # with the last attempt
        self._folder, self._closing = folder, threading.Event()
        threading.Thread(target=self._run, name="steadyplan-backups", daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def _run(self) -> None:
        for look, pause in enumerate(chain(_FIRST_LOOKS, repeat(_LATER_LOOKS))):
            try:
                self.problem = back_up_daily(self._folder, hourly_too=look > 0)
            except InputError as error:
                self.problem = str(error)
            if self.problem:
                logging.getLogger(__name__).warning(self.problem)
            if self._closing.wait(pause):
                return
