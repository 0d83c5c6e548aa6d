"""The ERP's open production and purchase orders, laid over the horizon."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from planning_core.plant.periods import Period, bucket_of

Kind = Literal["make", "buy"]
Status = Literal["planned", "firm", "started"]
KINDS: tuple[Kind, ...] = ("make", "buy")
STATUSES: tuple[Status, ...] = ("planned", "firm", "started")  # from the least committed to the most
When = date | Period
REFERENCE_MARK = "SP-"  # how the reference of each of our order changes begins


@dataclass(frozen=True)
class WorkOrder:
    """An order with something still to come. Periods are positions in the horizon, and may lie outside it."""

    row: int  # its position in the table
    order: str  # empty for one that a release has created, until the ERP lists it
    line: str
    reference: str
    kind: Kind
    item: str
    route: str | None  # the item's route that it runs on; None if nothing says which of several
    erp_route: str  # as the ERP names it, which for a purchase is the supplier
    quantity: float  # still open
    good_quantity: float  # what comes out of that
    status: Status
    period: int  # of its lot
    arrival: int
    start: When | None  # as the ERP has them
    due: When | None
    takes_hours: bool

    @property
    def label(self) -> str:
        """What a planner finds it by in the ERP."""
        if not self.order:
            return self.reference
        return f"{self.order}/{self.line}" if self.line else self.order

    @property
    def stands(self) -> bool:
        return self.status != "planned"


def period_of(when: When, kind: str) -> Period:
    """Returns the week or month of a date. A period is returned as it is."""
    return bucket_of(when, kind) if isinstance(when, date) else when
