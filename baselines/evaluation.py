"""Scoring policies by their mean competitive ratio on the same episodes.

`evaluate` takes four steps, which for "doubling-pred" on trips are these:

1. `resolve` makes the policy from its name: `DoublingPred`, in `algorithms/doubling.py`.
2. The policy is fitted to the setting, if it learns from one. This one does not.
3. The problem's contest, in `trip/contest.py`, draws the episodes, and finds what each policy and
   OPT pay in each. It resolves a policy into a player first: one that lists its purchases in
   advance, as this one does; or else one that plays the game, in batches or step by step.
4. `tally` shares that work among the workers, divides by OPT, and takes the mean.
"""

import math
from collections.abc import Iterable
from typing import Any

from baselines.by_problem import PROBLEMS
from baselines.policy import Policy, fitted, for_problem
from baselines.registry import resolve
from baselines.scoring.results import Result
from baselines.scoring.tally import tally
from ski_env.plumbing.checks import InputError, known_arguments, whole
from ski_env.problems import problem_of

EPISODES = 10_000
MAX_RATIOS = 10**9
"""The most that episodes times policies may be."""
OWN_ARGUMENTS = ("episodes", "seed", "billing", "fit_share", "jobs", "scheduler", "progress")


def evaluate(
    policies: Iterable[str | Policy] | str | Policy,
    episodes: int | None = None,
    seed: int = 0,
    *,
    billing: str = "lazy",
    fit_share: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    **arguments: Any,
) -> list[Result]:
    """Score policies on the episodes that the environment deals after `reset(seed=seed)`.

    With `durations`, and neither `episodes` nor `sigma`, it is a backtest: rows are replayed once,
    each with its own prediction or else the median of the rows before it. If a policy has to be
    fitted, that is done on the first rows, and all policies are scored on the rest. The horizon
    is then by default 1,000 days, as the longest trip would tell them the future.

    The problem is scattered days if the scenario is "spells" or returns a calendar, or if there are
    `calendars`. Those are replayed likewise, each with its own forecast or else one learned from
    the calendars before it. Of fewer than 20, none is set aside: `best-single` then takes, for each
    one, the best option on those before it.

    Args:
        policies: Names for `make`, or policies.
        episodes: How many to draw; 10,000 by default.
        seed: Fixes the episodes and the seeds that the policies get.
        billing: "lazy", or "upfront" to charge a plan as a whole when it is appended.
        fit_share: The share of a backtest's rows to fit on: 0.7 if needed, and otherwise 0.
        jobs: The number of processes. No result depends on it: a policy that remembers earlier
            episodes, or that plays otherwise on a worker, is played here, in order.
        scheduler: The address of a Dask scheduler to use in their place.
        progress: Whether to show a progress bar.
        **arguments: The environment's.

    Returns:
        One result a policy, in order.
    """
    known = dict.fromkeys(key for p in PROBLEMS.values() for key in p.setting.argument_names())
    known_arguments("argument", arguments, (*known, *OWN_ARGUMENTS))
    if arguments.get("adversary") is not None:
        raise InputError(
            "The adversary is for training only, as its episodes follow the learner. Leave out "
            "adversary= for a mean ratio, or use sweep for the consistency and the robustness."
        )
    problem, seed = PROBLEMS[problem_of(arguments)], whole("seed", seed, 0, math.inf)
    if isinstance(policies, str) or not isinstance(policies, Iterable):
        policies = [policies]
    resolved = [resolve(policy) for policy in policies]
    if not resolved:
        raise InputError("There is no policy to evaluate.")
    labels = [label for label, _ in resolved]
    made = [for_problem(problem.name, label, policy) for label, policy in resolved]
    setting = problem.make_setting(arguments, episodes)
    upfront = problem.contest.is_upfront(billing, setting)

    if problem.backtest.applies(setting, episodes):
        backtest = problem.backtest(setting, made, fit_share)
        # Each part carries its own rows, so the setting that goes to every worker has none.
        without_rows = setting.rules(setting.step)
        contest = problem.contest([backtest.fit(p) for p in made], without_rows, seed, upfront)
        parts = contest.parts(backtest.later())
    elif fit_share is None:
        count = EPISODES if episodes is None else episodes
        count = whole("episodes", count, 1, MAX_RATIOS // len(made))
        contest = problem.contest([fitted(p, setting) for p in made], setting, seed, upfront)
        parts = contest.parts(count)
    else:
        raise InputError(f"fit_share is for a backtest: {problem.backtest.needs}.")
    return tally(contest, parts, labels, jobs, scheduler, progress)
