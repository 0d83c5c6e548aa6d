"""The search for good plans, and for proof of how good they are. docs/search.md describes it."""
