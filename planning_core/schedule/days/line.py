"""One resource as runs are put on it: when it is free, and what it is set up for."""

import numpy as np

from planning_core.plant import Plant
from planning_core.schedule.days.working_time import WorkingTime
from planning_core.schedule.run_order import Run


class Line:
    def __init__(self, plant: Plant, r: int, time: WorkingTime) -> None:
        routes, matrices, self.time = plant.routes, plant.routes.matrices, time
        self.free = 0.0  # in working hours
        hours = 1 / plant.calendar.units_per_hour
        self._setup_hours, self._keeps_setup = (hours * routes.setup_time[:, r]).tolist(), routes.keeps_setup.tolist()
        on_it = np.flatnonzero(routes.uses[:, r]).tolist()
        self._route = next((k for k in on_it if routes.set_up_at_start[k]), None)
        # Families are numbered as in the matrix; without one, by their changeover, with one more number for any other.
        if (line := matrices.line_of(r)) is not None:
            self._family_of, self._nothing = matrices.family_of[line].tolist(), matrices.nothing
            self._changeover_hours = (hours * matrices.time[line]).tolist()
            self._family, self._keeps_family = int(matrices.opening[line]), bool(matrices.keeps_family[line])
        else:
            own = routes.changeovers.resource == r
            times, members = (hours * routes.changeovers.time[own]).tolist(), routes.changeovers.members[own]
            self._nothing = len(times)
            self._family_of = np.vstack([members, np.ones(len(routes), dtype=bool)]).argmax(axis=0).tolist()
            self._changeover_hours = [[*times, 0.0]] * (len(times) + 1)
            self._family = self._nothing if self._route is None else self._family_of[self._route]
            self._keeps_family = bool(routes.keeps_setup[on_it].any())

    def begin_period(self, t: int) -> None:
        self.free = max(self.free, self.time.period_starts[t])
        if t and not self._keeps_family:
            self._family = self._nothing
        if self._route is not None and not self._keeps_setup[self._route]:
            self._route = None

    def preparation(self, run: Run) -> tuple[float, float]:
        """Returns the hours of the changeover and the setup, if this run is the next."""
        if run.route == self._route or run.is_started:
            return 0.0, 0.0
        family = self._family_of[run.route]
        changeover = 0.0 if family == self._family else self._changeover_hours[self._family][family]
        return changeover, self._setup_hours[run.route]

    def put(self, run: Run, until: float) -> None:
        self.free, self._route, self._family = until, run.route, self._family_of[run.route]
