"""The master schedule's mixed-integer model in Pyomo. docs/developer/model.md states it."""
