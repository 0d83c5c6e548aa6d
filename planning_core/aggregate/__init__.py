"""The aggregate plan: volumes by type and month, with hours, workers and materials."""
