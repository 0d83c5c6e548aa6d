"""The master schedule's mixed-integer model in Pyomo. docs/model.md states it."""
