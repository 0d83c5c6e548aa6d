"""The master schedule: its model, audit and curve of cost against instability."""
