"""Parts: MRP from a master schedule, and the two-stage hierarchy beside it."""
