"""A planner's stages: history, to forecast, to head counts, to shifts, to a roster of people."""
