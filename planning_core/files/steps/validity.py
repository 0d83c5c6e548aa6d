"""The dates between which a line of a bill is valid, as periods."""

from datetime import date, timedelta

from planning_core.files.grid_reading import Reading
from planning_core.files.known import Known
from planning_core.files.recognition.dates import read_days
from planning_core.files.recognition.doubt import AmbiguousError
from planning_core.plant.periods import bucket_of

_YEARS = range(1971, 2200)  # ERPs write 31.12.9999 or 01.01.1900 for no limit


def read_validity(reading: Reading, known: Known) -> None:
    """A line applies to the periods on whose middle day it is valid, so one that replaces another leaves no gap."""
    positions, bucket = reading.positions("valid_from", "valid_to"), reading.layout.bucket or known.bucket or "week"
    if not positions:
        return
    try:
        days = read_days([cells[p] for cells in reading.rows for p in positions if cells[p]], "", reading.layout.dates)
    except AmbiguousError as error:
        reading.ask_about(error, positions)
    for cells in reading.rows:
        for position in positions:
            if day := days.get(cells[position]):
                cells[position] = _period(day, bucket, is_first=reading.roles[position] == "valid_from")
    if days:
        reading.note(
            f"a line applies to each {bucket} on whose {'Wednesday' if bucket == 'week' else '15th'} it is valid"
        )


def _period(day: date, bucket: str, *, is_first: bool) -> str:
    if day.year not in _YEARS:
        return ""
    middle = day + timedelta(2 - day.weekday()) if bucket == "week" else day.replace(day=15)
    period = bucket_of(day, bucket)
    if is_first:
        return str(period if day <= middle else period.shifted(1))
    return str(period if day >= middle else period.shifted(-1))
