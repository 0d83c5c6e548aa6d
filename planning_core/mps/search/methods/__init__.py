"""The search's methods. A goal gives them their first turn in this order, and later ones by what they gain."""

from planning_core.mps.search.methods.annealing import Replanning, Transfers
from planning_core.mps.search.methods.branching import Branching, QuickProof
from planning_core.mps.search.methods.fix_and_optimise import FixAndOptimise
from planning_core.mps.search.methods.pricing import Pricing
from planning_core.mps.search.methods.resizing import Resizing
from planning_core.mps.search.methods.rounding import Rounding
from planning_core.mps.search.task import Method

METHODS: tuple[Method, ...] = (
    QuickProof(),
    Pricing(),
    Replanning(),
    Resizing(),
    Transfers(),
    Rounding(),
    FixAndOptimise(),
    Branching(),
)
