"""Settings that are shares, which people write as 0.2, 20% or 20."""

from contextlib import suppress
from dataclasses import replace

from planning_core.plant import ProblemLog
from planning_core.plant.numbers import read_number, read_share
from planning_core.tables.parse import ParsedTable, plain_name

# Above this, a number with no sign can only be meant in percent.
_LARGEST_SHARE = {"demand_variation": 3, "service_level": 1, "aggregate_tolerance": 3, "hours_margin": 3}
_SHARES = (*_LARGEST_SHARE, "carrying_rate", "shortage_margin", "epsilon")


def with_plain_shares(settings: ParsedTable, log: ProblemLog) -> ParsedTable:
    """Returns the settings with each share as a plain number. A text that is none is left to the checks."""
    records = []
    for row, record in settings:
        name, text = plain_name(record.get("name", "")), record["value"]
        with suppress(ValueError):
            if name in _SHARES and text.endswith("%"):
                text = f"{read_share(text):.10g}"
            elif name in _LARGEST_SHARE and read_number(text) > _LARGEST_SHARE[name]:
                log.warn(settings.source, f"{name} is {text}, which is read as {text}%", row, "value")
                text = f"{read_number(text) / 100:.10g}"
        records.append({**record, "value": text})
    return replace(settings, records=records)
