"""The adapter for stable-baselines3: our environments for it, and its models for us."""
