"""Orders, stock and sales, of which each export owns the rows that it gave."""
