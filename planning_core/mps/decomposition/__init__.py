"""Items meet only in capacity and in a goal's limits. With a price on each, every item can be planned alone."""
