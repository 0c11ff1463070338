"""Training for the worst case, against an adversary."""
