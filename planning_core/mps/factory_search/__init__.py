"""The search on a plant with routes, kept setups, changeovers or parts. docs/search.md describes its stages."""
