"""Scoring on one unbroken trip. `baselines.evaluate` and `baselines.audit` come here."""
