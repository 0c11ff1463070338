"""Training for the mean ratio in a scenario."""
