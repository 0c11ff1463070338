"""Training an agent from reward alone. Start at `run`."""
