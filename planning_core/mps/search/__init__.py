"""The search for good plans, and for proof of how good they are. docs/search.md describes its stages."""

from planning_core.mps.search.search import CHEAPEST, Search

__all__ = ["CHEAPEST", "Search"]
