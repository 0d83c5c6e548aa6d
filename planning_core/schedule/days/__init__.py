"""A schedule by the clock."""
