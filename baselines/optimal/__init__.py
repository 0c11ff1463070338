"""The best possible policies, and the solvers that find them."""

from baselines.optimal.policies import Bayes, Minimax, Optimal, Pareto

__all__ = ["Bayes", "Minimax", "Optimal", "Pareto"]
