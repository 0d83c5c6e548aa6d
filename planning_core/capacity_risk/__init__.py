"""Capacity reserved against uncertain demand."""
