"""Our curve as it grows: python -m benchmarks.traced PLANT SECONDS   prints a JSON line per improvement."""

import json
import sys
import time

from planning_core import Curve, frontier, read_plant


def report(curve: Curve) -> None:
    print(json.dumps([(plan.cost, plan.total, plan.gap) for plan in curve if not plan.shortage]), flush=True)


if __name__ == "__main__":
    plant = read_plant(sys.argv[1])
    frontier(plant, time_limit=float(sys.argv[2]) - time.process_time(), on_progress=report)
