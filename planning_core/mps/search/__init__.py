"""The search for good plans, and for proof of how good they are. docs/developer/search.md describes it."""
