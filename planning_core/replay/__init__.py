"""Rolling-horizon simulation: plan, execute a period, meet the demand that comes, and plan again."""
