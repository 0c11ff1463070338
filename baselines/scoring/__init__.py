"""Scoring any policy: its mean ratio, its worst case, and where that work runs."""
