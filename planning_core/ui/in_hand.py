"""Which plan a tab has in hand. Every page, dialog and download is about that plan."""

from dataclasses import dataclass, field

from planning_core.mps.choice import Choice
from planning_core.mps.curve import Curve
from planning_core.schedule.instability import Measure
from planning_core.workspace.jobs import Job


@dataclass
class PlanInHand:
    """A saved plan, else a choice on the curve, else this period's released plan. Unsaved edits lie on top of it."""

    measure: Measure | None = None  # None for the usual one
    choices: dict[Measure, Choice] = field(default_factory=dict)
    saved: int | None = None
    inputs: str = ""  # the tables that it rests on
    shown: tuple[Curve, Job] | None = None  # the curve that it was last picked from, and its search
    price: tuple[Measure, float] | None = None  # a λ that leads to it there

    def choose(self, measure: Measure, choice: Choice) -> None:
        self.choices[measure], self.saved = choice, None

    def open_saved(self, plan_id: int) -> None:
        self.saved = plan_id

    def open_released(self) -> None:
        self.choices, self.saved = {}, None

    def choice_for_other_tables(self, measure: Measure) -> Choice | None:
        """Returns the choice in a form that holds on any curve. A clicked point or a saved plan becomes its λ."""
        choice = self.choices.get(measure)
        if self.saved is None and (choice is None or choice.kind != "point"):
            return choice
        return Choice("price", self.price[1]) if self.price and self.price[0] == measure else None

    def rest_on(self, inputs: str) -> None:
        """Follows the tables. A saved plan stays in hand, so that the page can say that it no longer fits them."""
        if self.inputs and inputs != self.inputs:
            measures = {*self.choices, *(self.price[:1] if self.price else ())}
            self.choices = {own: choice for own in measures if (choice := self.choice_for_other_tables(own))}
            self.shown = None
        self.inputs = inputs
