"""The numerical tolerances, from the finest to the coarsest. A limit that tunes one method stays beside that method."""

# Keeps a divisor away from 0 without changing any real quotient.
MIN_DIVISOR = 1e-300
# The relative error of a few floating-point operations. Also the floor of a cost that is divided by.
FLOAT_ERROR = 1e-12
# The error that a long sum of floats may collect.
ROUNDOFF = 1e-9
# The solvers' feasibility tolerance: a smaller quantity is nothing, and a count this near a whole number is whole.
ZERO = 1e-7
# Two quantities, loads or costs that differ by less, relatively, are the same.
SAME = 1e-6
# The most by which a solver's value may be off, in units, once the model's scaling is undone.
SOLVER_NOISE = 1e-5
# A share or a quantity too small to matter to a planner.
NEGLIGIBLE = 1e-4
# The least quantity, in units or hours, that a message reports as a breach.
REPORTABLE = 1e-3
