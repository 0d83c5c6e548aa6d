"""Searches λ or ε on one part of the evidence, and confirms the choice on another."""

from dataclasses import dataclass
from typing import Literal

from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.replay.experiment import Experiment, ReplayOptions, usual_price
from planning_core.replay.policy import Policy
from planning_core.replay.statistics import ReplayStatistics
from planning_core.runner import Json, Runner
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.text import percent
from planning_core.tolerances import ROUNDOFF

_SEARCHED = 0.6  # of real periods
_FENCES = (1, 2, 3, 5, 8)


@dataclass(frozen=True)
class TuningOptions:
    measure: Measure = "change"
    dial: Literal["lambda", "epsilon"] = "lambda"
    most_extra_cost: float = 0.03  # executed, against the cheapest policy
    most_fill_drop: float = 0.01  # likewise

    def __post_init__(self) -> None:
        log = ProblemLog()
        for name, value in (("most extra cost", self.most_extra_cost), ("most fill drop", self.most_fill_drop)):
            if not 0 <= value <= 10:
                log.error(name, f"{value} is not a share of 0 or more; 0.03 is 3%")
        if self.measure not in MEASURES or self.dial not in ("lambda", "epsilon"):
            log.error("tuning", f"it needs lambda or epsilon, and one of {', '.join(MEASURES)}")
        log.raise_errors()


def tune(plant: Plant, aim: TuningOptions, design: ReplayOptions, runner: Runner) -> Json:
    trial = Experiment(plant, design, runner, draws=2)
    half, cut = len(trial.paths) // 2, round(_SEARCHED * trial.cycles)
    if not half and trial.cycles < 6:
        raise InputError.at("Tuning", f"{trial.cycles} periods are too few to search and confirm on; use noise instead")
    parts = {"search": (range(half), slice(None)), "confirmation": (range(half, 2 * half), slice(None))}
    parts = parts if half else {"search": (range(1), slice(cut)), "confirmation": (range(1), slice(cut, None))}

    def judged(policies: list[Policy], part: str, share: float) -> dict[Policy, Json]:
        paths, cycles = parts[part]
        base, *others = (ReplayStatistics.of(runs, cycles) for runs in trial.runs([Policy(), *policies], paths, share))
        least_fill = base.summary(base)["fill_rate"] - aim.most_fill_drop
        found = {}
        for policy, outcome in zip(policies, others, strict=True):
            summary, usual = outcome.summary(base), base.samples(aim.measure)
            within = (
                summary["executed_extra_cost"] <= aim.most_extra_cost + ROUNDOFF
                and summary["fill_rate"] >= least_fill - ROUNDOFF
            )
            avoided = 1 - outcome.ratio(aim.measure, usual)[0]
            found[policy] = {
                "policy": str(policy),
                "label": policy.label,
                **summary,
                "avoided": avoided,
                "within": within,
            }
        return found

    def policy(value: float) -> Policy:
        rounded = float(f"{value:.2g}")
        return Policy(aim.measure, *((rounded, None) if aim.dial == "lambda" else (None, rounded)))

    def steadiest(policies: list[Policy]) -> Policy:
        allowed = [Policy(), *(p for p in policies if searched[p]["within"])]
        return max(allowed, key=lambda p: (round(searched[p]["avoided"], 6), -searched[p]["executed_extra_cost"]))

    middle = usual_price(plant, aim.measure) if aim.dial == "lambda" else max(aim.most_extra_cost, 0.002) / 2
    values = [middle * 3.0**step for step in range(-2, 3)]
    fences = [Policy(frozen=periods) for periods in _FENCES if periods < trial.horizon]
    runner.expect((1 + len(values) + len(fences) + 2) * max(half, 1) + 3 * half)
    searched = judged([Policy(), *map(policy, values), *fences], "search", 0.65)
    leader = steadiest([*map(policy, values)])
    k = next((k for k, value in enumerate(values) if policy(value) == leader), -1)
    factors = (1 / 27, 1 / 81) if k < 0 else (3, 9) if k == len(values) - 1 else (3 ** (1 / 3), 3 ** (2 / 3))
    values += [(middle if k < 0 else values[k]) * factor for factor in factors]
    searched |= judged([*map(policy, values[-2:])], "search", 0.15)

    tuned, fence = steadiest([*map(policy, values)]), steadiest(fences)
    confirmed = judged([Policy(), tuned, fence], "confirmation", 0.2)
    periods = trial.stage.periods
    evidence = [f"{periods[0]} to {periods[cut - 1]}", f"{periods[cut]} to {periods[trial.cycles - 1]}"]
    evidence = [f"draws 1 to {half}", f"draws {half + 1} to {2 * half}"] if half else evidence
    return {
        **trial.describe(),
        "measure": aim.measure,
        "policy": str(tuned),
        "fence": str(fence),
        "confirmed": confirmed[tuned]["within"],
        "searched_on": evidence[0],
        "confirmed_on": evidence[1],
        "search": list(searched.values()),
        "confirmation": list(confirmed.values()),
        "verdict": _verdict(aim, confirmed[tuned], confirmed[fence], evidence[1]),
    }


def _verdict(aim: TuningOptions, tuned: Json, fence: Json, evidence: str) -> str:
    def effect(own: Json) -> str:
        extra = own["executed_extra_cost"]
        verb = "avoided" if own["avoided"] >= 0 else "added"
        gain = f"{verb} {percent(abs(own['avoided']))} of the {MEASURES[aim.measure].noun}"
        return f"{gain} for {percent(abs(extra))} {'more' if extra >= 0 else 'less'} executed cost"

    if tuned["policy"] == "cheapest":
        first = "No steadier policy kept within your limits."
    else:
        held = (
            "within your limits"
            if tuned["within"]
            else "which breaks your limits on cost or fill rate: treat it with care"
        )
        first = f"On {evidence}, which the search did not see, {tuned['label']} {effect(tuned)}, {held}."
    if fence["policy"] == "cheapest":
        return f"{first} No frozen fence helped within the limits."
    return (
        f"{first} The best fence, {fence['label']}, {effect(fence)}{'' if fence['within'] else ', outside the limits'}."
    )
