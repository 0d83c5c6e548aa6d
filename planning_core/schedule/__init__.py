"""A schedule, and all that follows from it: load, stock, cost, instability, broken rules and action messages."""
