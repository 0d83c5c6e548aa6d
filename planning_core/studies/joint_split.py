"""Haas (1979), section 6.2: the hierarchy with several parts, whose split is joint, against MRP."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planning_core.parts.bom import BillOfMaterials, bill_of_materials
from planning_core.parts.hierarchy import HierarchyOptions
from planning_core.runner import Runner
from planning_core.studies import haas
from planning_core.studies.common import StudyFindings, StudyOptions, YearResult, table
from planning_core.studies.two_stage import master_schedule, rolled
from planning_core.tables import build_plant
from planning_core.tables.sheet import sheets_from


class Point(NamedTuple):
    scores: tuple[int, int, int]  # of capacity: wood, erasers and leads
    error: haas.Error
    setups: tuple[int, ...]  # by part
    printed: tuple[int, int]  # the cost of MRP, and of the hierarchy
    season: str = "high"
    part_overtime: float = haas.OVERTIME_SHARE


_EXACT, _SMALL, _LARGE = (0, 0, 0, 0), (0.02, 0.01, 1.3, 1), (0.01, 0.03, 1.3, 1)
_FIRST, _SECOND = (1200, 2500, 1000), (1500, 1500, 800, 2000)
POINTS = {
    1: Point((100, 100, 100), _EXACT, _FIRST, (216_883, 149_815)),
    2: Point((20, 40, 25), _EXACT, _FIRST, (390_715, 160_184)),
    3: Point((200, 200, 200), _EXACT, _FIRST, (163_807, 134_967)),
    4: Point((110, 110, 110), _EXACT, _SECOND, (169_706, 157_387), "low"),
    5: Point((110, 110, 110), (0.02, 0.01, 1.3, 0.5), _SECOND, (178_977, 160_222), "low"),
    6: Point((110, 110, 110), _SMALL, _SECOND, (215_856, 220_817), "low"),
    7: Point((100, 100, 100), _SMALL, (1200, 2500, 1000, 350), (185_813, 187_001)),
    8: Point((50, 100, 50), _LARGE, (1200, 500, 1000, 2500), (260_595, 260_676)),
    9: Point((200, 200, 200), _LARGE, (2500, 2500, 3000, 2000), (384_500, 346_502)),
    10: Point((25, 25, 25), _LARGE, (1000, 500, 1400, 700), (278_844, 203_634), part_overtime=0.3),
    11: Point((25, 25, 25), (0.01, 0.01, 1.6, 0.8), (1000, 500, 1000, 700), (189_565, 133_250), part_overtime=0.3),
}
PRINTED_WITHOUT_FLEXIBILITY = {4: 157_223, 5: 173_990, 6: 242_095}
_HOURS, _HOLDING = (0.5, 0.1, 0.6, 0.6), (0.1, 0.08, 0.08, 0.08)
_TIE = 2.0  # points of saving
ASSUMPTIONS = [
    "Parts' hours are not printed. We take 0.5 for wood, 0.1 for erasers and 0.6 for leads, and lead times of 1.",
    "Families have setup pattern A and our shares. Overtime is 20% of regular time in assembly and, unless she says "
    "otherwise, 60% for parts.",
    "Opening part stock is 1.2 times what a single-stage plan uses in period 1, or 1.3 times from point 4 on.",
    "As in the thesis, cost leaves backorders out. Her costs cannot be rebuilt, so results compare by direction only.",
    "A saving is a share of MRP's cost. Within 2 points it counts as a tie.",
]


def bill_at(number: int, study: StudyOptions) -> BillOfMaterials:
    point = POINTS[number]
    parts = dict(zip(haas.PART_USES, zip(_HOURS, _HOLDING, point.setups, strict=False), strict=False))
    scores = dict(zip(("Wood shop", "Eraser shop", "Lead shop"), point.scores, strict=True))
    tables = haas.pencils(point.season, parts, 100, scores=scores, overtime_shares=(0.2, point.part_overtime))
    bill = bill_of_materials(build_plant(sheets_from(**tables)))
    used = bill.uses_in(0).T @ master_schedule(bill, study)[:, 0]
    return replace(bill, plant=replace(bill.plant, on_hand=(1.2 if number <= 3 else 1.3) * used))


def year(number: int, hierarchy: HierarchyOptions | None, study: StudyOptions) -> YearResult:
    return rolled(bill_at(number, study), POINTS[number].error, hierarchy, study)


def run(study: StudyOptions, runner: Runner) -> StudyFindings:
    def years(numbers: list[int], hierarchy: HierarchyOptions | None) -> dict[int, YearResult]:
        return dict(zip(numbers, runner.map(year, [(n, hierarchy, study) for n in numbers]), strict=True))

    runner.expect(2 * len(POINTS) + len(PRINTED_WITHOUT_FLEXIBILITY))
    by_mrp, by_hierarchy = years([*POINTS], None), years([*POINTS], HierarchyOptions("joint"))
    rigid = years([*PRINTED_WITHOUT_FLEXIBILITY], HierarchyOptions("joint", flexibility=False))
    rows, flexibility, disagreements = [], [], []
    for number, point in POINTS.items():
        ours, printed = _saving(by_mrp[number].cost, by_hierarchy[number].cost), _saving(*point.printed)
        late = [100 * found[number].backorders / sum(haas.ANNUAL) for found in (by_mrp, by_hierarchy)]
        rows.append([str(number), ours, printed, *late])
        if _direction(ours) != _direction(printed):
            disagreements.append(
                f"Point {number}: the hierarchy saves {ours:z.1f}% for us, and {printed:z.1f}% for her."
            )
    for number, without in PRINTED_WITHOUT_FLEXIBILITY.items():
        ours = _saving(rigid[number].cost, by_hierarchy[number].cost)
        printed = _saving(without, POINTS[number].printed[1])
        flexibility.append([str(number), ours, printed])
        if _direction(ours) != _direction(printed):
            disagreements.append(f"Point {number}: flexibility saves {ours:z.1f}% for us, and {printed:z.1f}% for her.")
    header = ["Point", "Saving (%): ours", "Saving (%): printed", "Backorders (%): MRP", "Backorders (%): hierarchy"]
    return StudyFindings(
        tables=[
            table("The hierarchy against MRP", header, rows),
            table("Flexibility-providing part inventory, against none", header[:3], flexibility),
        ],
        assumptions=ASSUMPTIONS,
        disagreements=disagreements,
    )


def _saving(usual: float, cost: float) -> float:
    return 100 * (1 - cost / usual)


def _direction(saving: float) -> int:
    return int(np.sign(saving)) if abs(saving) > _TIE else 0
