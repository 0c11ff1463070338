"""Policies that need no training, and the scoring of any policy."""

from baselines import bounds
from baselines.advice.dates import advise_dates, advise_history
from baselines.advice.given_dates import weekly_dates
from baselines.advice.trip import Advice, advise
from baselines.algorithms.written import algorithm
from baselines.auditing import audit, certify
from baselines.evaluation import evaluate
from baselines.policy import Guarantee, Policy
from baselines.registry import make, names
from baselines.scoring.results import Result
from baselines.studies.noise import sweep_noise
from baselines.suite.running import benchmark
from baselines.suite.sweeping import sweep
from baselines.trip.auditing import Audit
from baselines.trip.certifying import Certificate

__all__ = [
    "Advice",
    "Audit",
    "Certificate",
    "Guarantee",
    "Policy",
    "Result",
    "advise",
    "advise_dates",
    "advise_history",
    "algorithm",
    "audit",
    "benchmark",
    "bounds",
    "certify",
    "evaluate",
    "make",
    "names",
    "sweep",
    "sweep_noise",
    "weekly_dates",
]
