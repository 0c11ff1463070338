"""Policies that need no training, and the scoring of any policy."""

from baselines import bounds
from baselines._moved import former_module as __getattr__  # noqa: F401
from baselines.algorithms._written import algorithm
from baselines.policy import Guarantee, Policy
from baselines.registry import make, names
from baselines.scoring.auditing import Audit, audit
from baselines.scoring.evaluation import Result, evaluate
from baselines.studies.passes import advise_dates, advise_history, weekly_dates
from baselines.studies.planning import Advice, advise

__all__ = [
    "Advice",
    "Audit",
    "Guarantee",
    "Policy",
    "Result",
    "advise",
    "advise_dates",
    "advise_history",
    "algorithm",
    "audit",
    "bounds",
    "evaluate",
    "make",
    "names",
    "weekly_dates",
]
