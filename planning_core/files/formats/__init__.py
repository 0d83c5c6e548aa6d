"""File formats: bytes into grids of text, and back."""
