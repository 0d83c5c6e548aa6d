"""Steadyplan beside the model as printed: python -m benchmarks [STUDY] [--cases FOLDER]"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks import days, levels, orders, pages, promise, search, studies
from benchmarks.browser import crowd, latency
from benchmarks.generate import generate
from data.generate import write
from planning_core.mps.search.loops.compiling import compile_all

GENERATED = {"5x8": (5, 8, 1), "100x13": (100, 13, 1), "100x13-4-resources": (100, 13, 4)}

ON_THEIR_OWN_PLANTS = {
    "growth": studies.growth,
    "solvers": studies.solvers,
    "order-lines": orders.order_lines,
    "split": levels.split,
    "parts": levels.parts,
    "capacity": levels.capacity,
    "crowd": crowd,
    "attention": pages.attention,
    "review": pages.review,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument(
    "study",
    nargs="?",
    default="baseline",
    choices=[
        "baseline",
        "limits",
        "search",
        "days",
        "browser",
        "pages",
        "promise",
        "year",
        "forecasts",
        *ON_THEIR_OWN_PLANTS,
    ],
)
parser.add_argument("--cases", type=Path, help="a folder of plants; without it, generated ones")
parser.add_argument("--only", nargs="+", default=["*"], metavar="NAME", help="which of them, with wildcards")
parser.add_argument("--seconds", type=float, default=15, help="for our whole curve, and for each λ of the baseline")
parser.add_argument("--histories", nargs="+", type=Path, default=[], metavar="FILE", help="of sales, to forecast")
parser.add_argument("--earlier", type=Path, metavar="FOLDER", help="a checkout of the release to compare with")
arguments = parser.parse_args()
if arguments.study in ("search", "pages") and not arguments.earlier:
    parser.error("this study needs --earlier")

compile_all()
print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
with tempfile.TemporaryDirectory() as temporary:
    scratch = Path(temporary)
    if arguments.cases is None:
        for name, (items, periods, resources) in GENERATED.items():
            write(scratch / name, generate(items, periods, resources=resources, load=0.97))
    folders = [folder for name in arguments.only for folder in sorted((arguments.cases or scratch).glob(name))]
    plants = [folder.resolve() for folder in folders if (folder / "demand.csv").exists()]
    if arguments.study == "baseline":
        studies.baseline(plants, arguments.seconds)
    elif arguments.study == "limits":
        studies.limits(plants, arguments.seconds)
    elif arguments.study == "search":
        search.beside_earlier(plants, arguments.earlier, scratch, arguments.only)
    elif arguments.study == "pages":
        pages.beside_earlier(arguments.earlier, scratch)
    elif arguments.study == "days":
        days.days(plants, scratch)
    elif arguments.study == "promise":
        promise.promise(plants)
    elif arguments.study == "year":
        promise.year(plants)
    elif arguments.study == "forecasts":
        promise.forecasts(arguments.histories, scratch)
    elif arguments.study == "browser":
        latency(plants, scratch)
    else:
        ON_THEIR_OWN_PLANTS[arguments.study](scratch)
