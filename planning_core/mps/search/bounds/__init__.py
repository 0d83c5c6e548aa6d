"""Lower bounds by decomposition. With a price on all that links items, each can be planned alone.

docs/developer/search.md derives the bound, and the two ways of finding good prices.
"""
