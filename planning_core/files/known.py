"""What the tables read so far, or the stored plant, have settled for the others."""

from dataclasses import dataclass, field
from datetime import date

from planning_core.files.grid import Bucket
from planning_core.files.recognition.units import DAYS
from planning_core.plant.periods import Period


@dataclass
class Known:
    bucket: Bucket | None = None  # what dates fall into; for numbered periods, how long they are
    start: date | None = None  # of the horizon
    items: set[str] = field(default_factory=set)
    forecast_items: set[str] = field(default_factory=set)
    families: dict[str, str] = field(default_factory=dict)  # by item
    routings: list[tuple[str, str]] = field(default_factory=list)  # each an item and a resource
    first: Period | None = None  # of the horizon

    @property
    def period_days(self) -> float | None:
        return None if self.bucket is None else DAYS["weeks" if self.bucket == "week" else "months"]
