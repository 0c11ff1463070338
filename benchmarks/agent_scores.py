"""The agents' distance from the best possible policy, and their worst cases.

With run folders as arguments, it scores those; without, the shipped agents.
"""

import argparse
from pathlib import Path

import gymnasium as gym

import agents
import baselines
from agents.playing.loading import shipped_names
from benchmarks.measure import header, row
from ski_env import read_calendars
from ski_env.price_lists import PRICE_LISTS

EPISODES, SEED = 20_000, 20_261_220  # a seed that serves nothing else
AUDITS = 300
PREDICTIONS = (1, 3, 10, 30, 100, 300)
PERMIT_BASELINES = ("meyerson", "trust", "habit", "shortest", "best-rate", "best-single")


def gap(own, other):
    """How far one mean is above another of the same episodes, with its 95% interval."""
    half_width = 1.96 * (own.ratios - other.ratios).std() / own.episodes**0.5 / other.mean
    return f"{own.mean / other.mean - 1:+.1%} ± {half_width:.1%}"


def against_bayes(agent, menu=None):
    """The results of the agent and of bayes on the same episodes, and the gap between them."""
    best = "bayes" if agent.shield is None else f"bayes:robustness={agent.shield:g}"
    scenario = agent.record["environment"]["scenario"]
    own, best = baselines.evaluate([agent, best], EPISODES, SEED, scenario=scenario, menu=menu)
    return own, best, gap(own, best)


def worst_on_its_scenario(agent):
    """The worst case over every trip length, on menus and predictions drawn from the scenario."""
    env = gym.make("MultiSkiRental-v0", scenario=agent.record["environment"]["scenario"])
    worst = 0
    for episode in range(AUDITS):
        _, info = env.reset(seed=None if episode else SEED)
        menu = list(zip(info["durations"], info["costs"], strict=True))
        worst = max(worst, baselines.audit(agent, menu, info["prediction"], info["horizon"]).worst)
    return f"{worst:.2f}"


def worst_on(agent, menu):
    horizon = agent.record["environment"]["horizon"]
    return f"{max(baselines.audit(agent, menu, p, horizon).worst for p in PREDICTIONS):.2f}"


def on_trips(chosen):
    header("agent", "its mean ratio", "that of `bayes`", "gap")
    for name, agent in chosen.items():
        own, best, behind = against_bayes(agent)
        row(name, f"{own.mean:.3f}", f"{best.mean:.3f}", behind)
    menus = [f"`{menu}`" for menu in PRICE_LISTS]
    header("gap to `bayes`", *menus)
    for name, agent in chosen.items():
        row(name, *(against_bayes(agent, menu)[2] for menu in PRICE_LISTS))
    header("worst case", "its scenario", *menus)
    for name, agent in chosen.items():
        row(name, worst_on_its_scenario(agent), *(worst_on(agent, menu) for menu in PRICE_LISTS))


def on_scattered_days(chosen, files):
    """Each agent's mean ratio, and its gap to the best baseline on the same calendars."""
    cases = {"`spells`": {"scenario": "spells", "episodes": EPISODES, "seed": SEED}}
    for file in files:
        whole = {"calendars": read_calendars(file), "fit_share": 0}
        cases |= {f"{file.stem}, `{menu}`": whole | {"menu": menu} for menu in ("transit", "ski")}
    columns = (column for name in chosen for column in (name, "its gap"))
    header("calendars and menu", "best baseline", *columns)
    for case, arguments in cases.items():
        results = baselines.evaluate([*chosen.values(), *PERMIT_BASELINES], **arguments)
        best = min(results[len(chosen) :], key=lambda result: result.mean)
        cells = ((f"{own.mean:.3f}", gap(own, best)) for own in results[: len(chosen)])
        row(case, f"`{best.policy}`", *(cell for pair in cells for cell in pair))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", help="Folders of runs.")
    parser.add_argument(
        "--calendars", type=Path, action="append", default=[], help="A file to backtest on."
    )
    given = parser.parse_args()
    loaded = {f"`{path}`": agents.load(path) for path in given.runs}
    loaded = loaded or {f"`{name}`": agents.load(name=name) for name in shipped_names()}
    if trips := {k: a for k, a in loaded.items() if "kind" not in a.record}:
        on_trips(trips)
    if permits := {k: a for k, a in loaded.items() if a.record.get("kind") == "permit"}:
        on_scattered_days(permits, given.calendars)
