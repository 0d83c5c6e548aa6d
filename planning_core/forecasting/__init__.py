"""A forecast from past sales."""
