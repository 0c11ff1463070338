"""The exact policy gradient, which needs the rules of the game but no episodes and no solver.

The agent is a flow. So for each lesson, a pass forward over the days gives its expected ratio on
every trip, `loss` judges those, and a pass backward gives each option's advantage on each day.
The network then learns from a sample of the days on which its choice matters most.
"""

import math
from typing import IO, Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from agents.networks import shared
from agents.networks.soap import Soap
from agents.playing.balanced import seen_by_day
from agents.playing.flow import odds_of, prior
from agents.playing.network import Weights
from agents.training.objectives.balanced.lessons import Lesson, draw_lessons
from agents.training.recipe import Recipe
from baselines.optimal import flows
from ski_env.common.observation import Observations
from ski_env.plumbing.checks import Floats
from ski_env.plumbing.compiled import kernel
from ski_env.trip.observation import GLOBALS, PER_OPTION
from ski_env.trip.shield import after

MOST_OPTIONS = 15
DAYS_A_LESSON = 160
"""About so many of a lesson's days are sampled to learn from."""
SHARPNESS = 12.0, 50.0
"""How closely a soft worst case follows the true one, at the start and at the end."""
WARM_UP = 30
"""The updates over which the learning rate first rises."""


def loss(ratios: Tensor, lesson: Lesson, sharpness: float) -> Tensor:
    """What a lesson's expected ratios cost. They have a row for each prediction."""
    # The mean ratio keeps the agent good on ordinary trips, which decide neither other term.
    total = (torch.from_numpy(lesson.weights) * ratios).sum()

    # The consistency is the highest ratio on a predicted trip, so that counts most. A low lam
    # gives it more weight, or its small excess over 1 would be lost beside the other terms.
    within = np.flatnonzero(lesson.predictions <= ratios.shape[1])
    if len(within):
        if_right = ratios[within, lesson.predictions[within] - 1]
        consistency = torch.logsumexp(30 * if_right, 0) / 30 + 0.15 * if_right.mean()
        total += consistency / (2 * lesson.lam)

    # The robustness grows dear near a cap that follows the paper's curve. The cap is soft, so that
    # a hard menu may pass it a little, where that buys much consistency.
    worst, cap = _highest(ratios.log(), sharpness), math.log(0.98 + 0.75 / lesson.lam)
    return total + (0.1 * worst + 6 * torch.nn.functional.softplus(worst - cap, 12)).mean()


def _highest(values: Tensor, sharpness: float) -> Tensor:
    """Each row's maximum. Its gradient is shared with the values that are close behind."""
    soft = torch.logsumexp(sharpness * values, 1) / sharpness
    return soft + (values.amax(1) - soft).detach()


@kernel
def advantages(days: Floats, costs: Floats, odds: Floats, dearness: Floats) -> Floats:
    """How much more each option adds to the loss than the agent's own mixture does, day by day.

    `dearness[t]` is what the loss gains from each unit that is paid with t days covered.
    """
    horizon = len(odds)
    values, added = np.zeros(horizon + 1), np.empty(odds.shape)
    for covered in range(horizon - 1, -1, -1):
        for k in range(len(days)):
            then = values[after(covered, days[k], horizon)]
            added[covered, k] = costs[k] * dearness[covered] + then
            values[covered] += odds[covered, k] * added[covered, k]
        for k in range(len(days)):
            added[covered, k] -= values[covered]
    return added


class Days(NamedTuple):
    """A row for each day of each prediction. The slopes are those of the loss, by the odds."""

    observations: Observations
    slopes: Floats
    stakes: Floats
    """How much of the loss rests on one purchase there."""
    importance: Floats


def study(weights: Weights, lesson: Lesson, sharpness: float) -> Days:
    """Audit the agent on a lesson, and trace the loss back to its choices."""
    menu, (count, days) = lesson.menu, lesson.weights.shape
    observations = seen_by_day(menu, lesson.predictions, lesson.horizon, lesson.lam, days)
    odds = odds_of(weights, observations).reshape(count, days, len(menu))
    paid = np.array([flows.payments(*menu.arrays, each, days) for each in odds])
    opt = menu.opts(days)[1:]
    ratios = torch.tensor(paid.cumsum(axis=1) / opt, requires_grad=True)
    trips = torch.autograd.grad(loss(ratios, lesson, sharpness), ratios)[0].numpy()

    # A payment counts on every trip that lasts to its day, and a day as often as it is reached.
    dearness, ahead = flows.mean_weights(trips, opt), flows.mean_weights(trips, np.ones(days))
    reached = paid / (odds @ menu.costs)
    added = np.array([advantages(*menu.arrays, *each) for each in zip(odds, dearness, strict=True)])
    slopes = reached[..., None] * added
    stakes = reached * ahead / (1 + reached.cumsum(axis=1))
    importance = (abs(slopes) * np.sqrt(odds)).sum(axis=2)
    return Days(observations, slopes.reshape(-1, len(menu)), stakes.ravel(), importance.ravel())


def _sample(days: Days, rng: np.random.Generator) -> tuple[Observations, Floats, Floats]:
    """Some of the days, reweighed so as to stand for all, and padded to the largest menu."""
    chances = np.minimum(DAYS_A_LESSON * days.importance / (days.importance.sum() + 1e-12), 1)
    rows = np.flatnonzero(rng.random(len(chances)) < chances)
    observations = np.full((len(rows), GLOBALS + PER_OPTION * MOST_OPTIONS), shared.PADDING)
    observations[:, : days.observations.shape[1]] = days.observations[rows]
    slopes = np.zeros((len(rows), MOST_OPTIONS))
    slopes[:, : days.slopes.shape[1]] = days.slopes[rows] / chances[rows, None]
    return observations, slopes, days.stakes[rows] / chances[rows]


class ExactGradient:
    """The network and its optimizer. `Run` keeps its `record` here, to be saved with them."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.num_timesteps, self.record = recipe, 0, dict[str, Any]()
        with torch.random.fork_rng(()):
            torch.manual_seed(recipe.training_seed())
            self.policy = shared.PackedNetwork(recipe.width)
        self.optimizer = Soap(self.policy.parameters(), 0.0)
        rng = np.random.default_rng(recipe.training_seed())
        seen = [self._batch(rng, SHARPNESS[0])[0] for _ in range(20)]
        self.policy.standardize(torch.cat(seen))

    def _batch(self, rng: np.random.Generator, sharpness: float) -> list[Tensor]:
        weights, lessons = shared.export(self.policy), draw_lessons(rng)
        samples = [_sample(study(weights, lesson, sharpness), rng) for lesson in lessons]
        return [torch.tensor(np.concatenate(part)).float() for part in zip(*samples, strict=True)]

    def update(self) -> None:
        """Learn from fresh lessons."""
        # Each update has its own seed, so a resumed run is the same as an unbroken one.
        rng = np.random.default_rng(self.recipe.training_seed(self.num_timesteps + 1))
        done = self.num_timesteps / self.recipe.steps
        first, last = SHARPNESS
        observations, slopes, stakes = self._batch(rng, first * (last / first) ** done)
        logs = (self.policy.forward_actor(observations) + prior(observations)).log_softmax(1)
        # A fading bonus for entropy keeps an option in play until its worth is known.
        bonus = (0.02 * (1 - done) ** 2 + 5e-4) * stakes[:, None]
        self.optimizer.zero_grad()
        (logs.exp() * (slopes + bonus * logs)).sum().backward()
        torch.nn.utils.clip_grad_norm_(self.policy.parameters(), 20)
        self.num_timesteps += 1
        share: Any = min(self.num_timesteps / WARM_UP, 1 - done)
        self.optimizer.param_groups[0]["lr"] = self.recipe.learning_rate * share
        self.optimizer.step()

    def save(self, file: IO[bytes]) -> None:
        """Write a checkpoint, which holds tensors and plain data alone."""
        states = {"network": self.policy.state_dict(), "optimizer": self.optimizer.state_dict()}
        torch.save({"format": 1, "record": self.record, **states}, file)
