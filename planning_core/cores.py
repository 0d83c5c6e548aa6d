"""How many cores this process may use."""

import os
import sys

_MOST = 61  # Windows cannot wait for more processes at once


def usable_cores() -> int:
    """Returns the cores that this process's affinity allows, where the system tells, and no more than Windows takes."""
    if hasattr(os, "process_cpu_count"):  # from Python 3.13, and on Windows too
        cores = os.process_cpu_count()
    else:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return workers_allowed(cores or 1)


def workers_allowed(wanted: int) -> int:
    return min(wanted, _MOST) if sys.platform == "win32" else wanted
