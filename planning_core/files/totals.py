"""Rows and columns that only add up the others."""

from collections.abc import Callable, Sequence

import numpy as np

from planning_core.files.headings import is_total, mentions_total
from planning_core.plant import Floats


def find_totals(labels: Sequence[str], figures: Callable[[], Floats]) -> dict[int, bool]:
    """The positions of the totals, each with whether it adds up. `figures` gives a row of numbers for each label."""
    doubtful = {label for label in set(labels) if not label or mentions_total(label) or is_total(label)}
    candidates = [k for k, label in enumerate(labels) if label in doubtful]
    if not candidates:
        return {}
    values = figures()
    rest = values.sum(axis=0) - values[candidates].sum(axis=0)
    found: dict[int, bool] = {}
    above, group = np.zeros((2, values.shape[1]))
    start = 0
    for k in candidates:
        passed = values[start:k].sum(axis=0)
        above, group, start = above + passed, group + passed, k + 1
        filled = values[k] != 0
        sums = [group, above, rest] if labels[k] else [above] * (k == len(labels) - 1 and k > 1)
        # Shown figures are rounded, so their total may be a little off.
        adds_up = any(np.allclose(values[k, filled], total[filled], rtol=2e-3, atol=0.011) for total in sums)
        if is_total(labels[k]) or (adds_up and filled.any()):
            found[k], group = adds_up, 0 * group
        else:
            above, group, rest = above + values[k], group + values[k], rest + values[k]
    return found
