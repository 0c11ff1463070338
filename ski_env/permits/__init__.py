"""Scattered days: the parking permit problem. Start at `env`; `rules` has a day's rules."""
