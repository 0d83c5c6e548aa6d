"""Searches λ or ε on one part of the evidence, and confirms the choice on another."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from msgspec import structs

from planning_core.plant import InputError, Plant, ProblemLog
from planning_core.replay.experiment import Experiment, ReplayOptions, usual_price
from planning_core.replay.policy import Policy
from planning_core.replay.result import PolicyFigures, TunedPolicy, TuningResult
from planning_core.replay.statistics import ReplayStatistics
from planning_core.runner import Runner
from planning_core.schedule.instability import MEASURES, Measure
from planning_core.text import percent
from planning_core.tolerances import ROUNDOFF, SAME

_SEARCHED = 0.6  # of real periods
_FENCES = (1, 2, 3, 5, 8)


@dataclass(frozen=True)
class TuningOptions:
    measure: Measure = "change"
    dial: Literal["lambda", "epsilon"] = "lambda"
    most_extra_cost: float = 0.03  # executed, against the cheapest policy
    most_fill_drop: float = 0.01  # likewise
    like_service: bool = False  # costs are compared at the same fill rate, which then needs no limit

    def __post_init__(self) -> None:
        log = ProblemLog()
        for name, value in (("most extra cost", self.most_extra_cost), ("most fill drop", self.most_fill_drop)):
            if not 0 <= value <= 10:
                log.error(name, f"{value} is not a share of 0 or more; 0.03 is 3%")
        if self.measure not in MEASURES or self.dial not in ("lambda", "epsilon"):
            log.error("tuning", f"it needs lambda or epsilon, and one of {', '.join(MEASURES)}")
        log.raise_errors()

    @property
    def cost_figure(self) -> str:
        """The name of the figure that `most_extra_cost` limits."""
        return "like_extra_cost" if self.like_service else "executed_extra_cost"

    def extra_cost(self, figures: PolicyFigures) -> float:
        return figures.figure(self.cost_figure)


def tune(plant: Plant, options: TuningOptions, replay_options: ReplayOptions, runner: Runner) -> TuningResult:
    """Returns the steadiest policy and the best frozen fence within the limits, with how both fared when confirmed."""
    experiment = Experiment(plant, replay_options, runner, draws=2)
    search, confirmation = _split_evidence(experiment)

    def policy_at(value: float) -> Policy:
        rounded = float(f"{value:.2g}")
        if options.dial == "lambda":
            return Policy(options.measure, price=rounded)
        return Policy(options.measure, epsilon=rounded)

    def steadiest(policies: Iterable[Policy]) -> Policy:
        lucky = _within_by_luck(searched, options)
        allowed = [Policy(), *(policy for policy in policies if searched[policy].within and policy not in lucky)]
        return max(allowed, key=lambda p: (round(searched[p].avoided, 6), -options.extra_cost(searched[p])))

    # A coarse grid, each value three times the last; then two more values beyond it, or just above its best.
    if options.dial == "lambda":
        middle = usual_price(plant, options.measure)
    else:
        middle = max(options.most_extra_cost, 0.002) / 2
    grid = [middle * 3.0**step for step in range(-2, 3)]
    coarse = [policy_at(value) for value in grid]
    fences = [Policy(frozen=periods) for periods in _FENCES if periods < experiment.horizon]
    more_paths = 0 if confirmation.paths == search.paths else len(confirmation.paths)
    runner.expect((1 + len(coarse) + len(fences) + 3) * len(search.paths) + 3 * more_paths)
    searched = _judged(experiment, options, [Policy(), *coarse, *fences], search, 0.6)
    if (leader := steadiest(coarse)) not in coarse:
        finer = [middle / 27, middle / 81]
    elif (best := grid[coarse.index(leader)]) == grid[-1]:
        finer = [3 * best, 9 * best]
    else:
        finer = [3 ** (1 / 3) * best, 3 ** (2 / 3) * best]
    searched |= _judged(experiment, options, [policy_at(value) for value in finer], search, 0.15)

    priced = [*map(policy_at, [*grid, *finer])]
    if (leader := steadiest(priced)).trades and fences:
        searched |= _judged(experiment, options, [fenced := replace(leader, frozen=1)], search, 0.05)
        # A fence costs most in the rare bad cycle, so it must not even seem dearer.
        if options.extra_cost(searched[fenced]) <= options.extra_cost(searched[leader]):
            priced.append(fenced)

    tuned, fence = steadiest(priced), steadiest(fences)
    lucky = _within_by_luck(searched, options)
    confirmed = _judged(experiment, options, [Policy(), tuned, fence], confirmation, 0.2)
    return TuningResult(
        **structs.asdict(experiment.scope),
        measure=options.measure,
        policy=str(tuned),
        fence=str(fence),
        confirmed=confirmed[tuned].within,
        searched_on=search.name,
        confirmed_on=confirmation.name,
        search=[structs.replace(f, within=False) if p in lucky else f for p, f in searched.items()],
        confirmation=list(confirmed.values()),
        verdict=_verdict(options, confirmed[tuned], confirmed[fence], confirmation.name),
    )


def _within_by_luck(searched: Mapping[Policy, TunedPolicy], options: TuningOptions) -> set[Policy]:
    """Returns the policies that exceed the limit on the line of executed against planned extra cost.

    Executed cost is noisy, and the steadiest policy that seems within the limit is often the luckiest. Planned cost is
    not, so a line through all the values tried says what each is likely to cost on other demand.
    """
    points = {p: (f.planned_extra_cost, options.extra_cost(f)) for p, f in searched.items() if p.trades or not p.frozen}
    planned, executed = np.array([point for policy, point in points.items() if not policy.frozen]).T
    if np.ptp(planned) < SAME:
        return set()
    slope, start = np.polyfit(planned, executed, 1)
    return {policy for policy, (x, _) in points.items() if start + slope * x > options.most_extra_cost + ROUNDOFF}


class _Evidence(NamedTuple):
    paths: range
    cycles: slice
    name: str


def _split_evidence(experiment: Experiment) -> tuple[_Evidence, _Evidence]:
    """Returns what to search on and what to confirm on: other draws of noise, or else the later periods."""
    if (half := len(experiment.paths) // 2) and experiment.source != "noise":
        return (
            _Evidence(range(half, 2 * half), slice(None), f"{half} resampled histories"),
            _Evidence(range(half), slice(None), f"the real history and {half - 1} resampled ones"),
        )
    if half:
        return (
            _Evidence(range(half), slice(None), f"draws 1 to {half}"),
            _Evidence(range(half, 2 * half), slice(None), f"draws {half + 1} to {2 * half}"),
        )
    cycles, periods = experiment.cycles, experiment.stage.periods
    if cycles < 6:
        raise InputError.at("Tuning", f"{cycles} periods are too few to search and confirm on; use noise instead")
    cut = round(_SEARCHED * cycles)
    return (
        _Evidence(range(1), slice(cut), f"{periods[0]} to {periods[cut - 1]}"),
        _Evidence(range(1), slice(cut, None), f"{periods[cut]} to {periods[cycles - 1]}"),
    )


def _judged(
    experiment: Experiment, options: TuningOptions, policies: list[Policy], evidence: _Evidence, time_share: float
) -> dict[Policy, TunedPolicy]:
    """Returns each policy's figures on the evidence, against those of the cheapest policy."""
    runs = experiment.runs([Policy(), *policies], evidence.paths, time_share)
    cheapest, *others = (ReplayStatistics.of(of_policy, evidence.cycles) for of_policy in runs)
    least_fill = 0.0 if options.like_service else cheapest.buffered.fill_rate() - options.most_fill_drop
    judged = {}
    for policy, statistics in zip(policies, others, strict=True):
        figures = statistics.summary(policy, cheapest, experiment.service_level)
        affordable = options.extra_cost(figures) <= options.most_extra_cost + ROUNDOFF
        judged[policy] = TunedPolicy(
            **structs.asdict(figures),
            avoided=1 - statistics.ratio(options.measure, cheapest.samples(options.measure))[0],
            within=affordable and figures.fill_rate >= least_fill - ROUNDOFF,
        )
    return judged


def _verdict(options: TuningOptions, tuned: TunedPolicy, fence: TunedPolicy, evidence: str) -> str:
    def effect(policy: TunedPolicy) -> str:
        extra = options.extra_cost(policy)
        width = policy.intervals[options.cost_figure]
        verb = "avoided" if policy.avoided >= 0 else "added"
        gain = f"{verb} {percent(abs(policy.avoided))} of the {MEASURES[options.measure].noun}"
        return (
            f"{gain} for {percent(abs(extra))} "
            f"{f'± {percent(width)} ' if width else ''}{'more' if extra >= 0 else 'less'} executed "
            f"cost{' at like service' * options.like_service}"
        )

    if tuned.policy == "cheapest":
        first = "No steadier policy kept within your limits. Where the intervals are wide, more draws may find one."
    else:
        held = (
            "within your limits"
            if tuned.within
            else "which breaks your limits on cost or fill rate: treat it with care"
        )
        first = f"On {evidence}, which the search did not see, {tuned.label} {effect(tuned)}, {held}."
    width = tuned.intervals[options.cost_figure] or 0
    if tuned.within and options.extra_cost(tuned) + width > options.most_extra_cost + ROUNDOFF:
        first += " The interval reaches beyond your limit; more draws narrow it."
    if options.dial == "epsilon":
        first += " ε is granted afresh each cycle, so its cost over time is harder to foresee than that of λ."
    if fence.policy == "cheapest":
        return f"{first} No frozen fence helped within the limits."
    return f"{first} The best fence, {fence.label}, {effect(fence)}{'' if fence.within else ', outside the limits'}."
