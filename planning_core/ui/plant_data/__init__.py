"""The Plant data page."""
