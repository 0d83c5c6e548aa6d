"""Dantzig-Wolfe decomposition by item, which accelerates the search on the plants that it supports.

Items share only capacity and a goal's limits. With a price on each, every item can be planned alone. docs/search.md
derives the master problem, the pricing recursion and the bound.
"""
