"""From a type's volume to its families, their items, and the weeks of each month."""
