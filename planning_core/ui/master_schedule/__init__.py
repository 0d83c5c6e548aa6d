"""The Master schedule page."""
