"""Who gets what from a plan, why anything is late, and what would help."""
