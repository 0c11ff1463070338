"""Training for the paper's trade-off, by the exact policy gradient."""
