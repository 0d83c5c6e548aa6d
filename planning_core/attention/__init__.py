"""What needs a planner's attention in a plan, with its cause and what to do."""
