"""The adversary, which makes a learner's mean reward stand for its consistency and robustness.

Each copy has its own. It knows the rules and sees what the learner buys, but never its network.

1. It deals a case, which is a menu and a prediction, and keeps it for several episodes: `_deal`.
2. Those episodes estimate the learner's expected ratio on every trip: `_estimate`.
3. Before each episode, it gives weight to the trips that hurt: `_weigh`.
4. It charges each purchase by those weights: `_charge`.
5. It moves on soonest where the learner does well: `_move_on`.

The constants were tuned with PPO, on menus of the scenario `paper` that are not the benchmark's.
"""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ski_env.common.draws import subkey, uniform
from ski_env.common.state import COSTS, DAYS, MAX_CELLS, Records, record_type
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, Ints
from ski_env.plumbing.compiled import inner_kernel, kernel, lean_kernel, no_literal
from ski_env.trip import rules
from ski_env.trip.game import Game
from ski_env.trip.setting import Episodes, Setting
from ski_env.trip.state import OPT, Arrays, Fields

CASE = record_type(
    ("key", np.int64),  # of the draws for the episode that is next or under way
    ("own_trip", np.int64),  # the trip that the scenario dealt, or 0 if the case is not its own
    ("plays", np.int64),  # the episodes that have ended
    ("pressure", np.float64),  # from 0 where the learner does well, to 1 where it does badly
)
_LEAVE, _IS_OWN, _IS_FAR, _PREDICTION, _LENGTH = map(no_literal, range(6, 11))  # draws' positions
_summing_kernel = partial(kernel, fastmath={"reassoc"})  # sums in any order are much quicker


class AdversaryGame(Game):
    """A game whose episodes and rewards are the adversary's.

    Attributes:
        cases: A `CASE` for each copy.
        paid: By copy and day, the sum of the payments in this case's episodes.
        charges: By copy and trip, what a unit of money costs there: the trip's weight over its OPT.
    """

    def __init__(self, setting: Setting, copies: int, record: bool = False) -> None:
        if copies * (setting.horizon + 1) > MAX_CELLS:
            raise InputError(f"An adversary limits copies times horizon to about {MAX_CELLS:,}.")
        super().__init__(setting, copies, record)
        self.cases = np.zeros(copies, CASE)
        self.paid, self.charges = np.zeros((2, copies, setting.horizon + 1))

    def pins(self, options: Mapping[str, Any] | None) -> dict[str, Any]:
        if pins := " or ".join(super().pins(options)):
            raise InputError(f"The adversary deals every episode, so reset cannot pin {pins}.")
        return {}

    def restart(self, which: Ints, pins: Mapping[str, Any] | None = None) -> None:
        setting, trips, predictions = self.setting, self._trips, self._predictions
        fresh = _move_on(self.state, self.cases, self.keys, self.numbers, which)
        if len(fresh):
            trips[fresh] = predictions[fresh] = self.paid[fresh] = 0
            episodes = Episodes(self.menus[DAYS], self.menus[COSTS], trips, predictions)
            setting.deal(self.keys, self.numbers, fresh, episodes)
            _deal(self.cases, fresh, episodes.days, trips, predictions, setting.horizon)
            if setting.menu is None:
                self._prepare(fresh)
        rules.begin(self._fields, which, trips, predictions)
        _weigh(self._fields, self.cases, self.paid, self.charges, which, setting.adversary or 0)
        self._begin_records(which, setting.menu)

    def _advance(self, actions: Ints) -> int:
        covered = self.state["covered"].copy()
        bad = super()._advance(actions)
        if bad < 0:
            _charge(self._fields, covered, self.paid, self.charges)
        return bad


def new_game(setting: Setting, copies: int, record: bool) -> Game:
    """The adversary's game if the setting has one, and else the plain game."""
    return (AdversaryGame if setting.adversary else Game)(setting, copies, record)


@lean_kernel
def _deal(
    cases: Records, which: Ints, days: Floats, trips: Ints, predictions: Ints, horizon: int
) -> None:
    """Make cases of the episodes that the scenario has just dealt. `trips` become their lengths."""
    for i in which:
        case = cases[i]
        case.plays = case.own_trip = 0
        if uniform(case.key, _IS_OWN) < 0.25:  # these keep the mean ratio low
            case.own_trip = trips[i]
            trips[i] = max(trips[i], min(predictions[i], horizon))
            continue
        # Every scale is as likely. A few lie far past the horizon, as robustness counts those too.
        is_far, draw = uniform(case.key, _IS_FAR) < 0.05, uniform(case.key, _PREDICTION)
        predictions[i] = min(horizon * 30**draw if is_far else (1.5 * horizon) ** draw, MAX_DAYS)
        # The worst trip is seldom past twice the prediction or a month, unless a long option is
        # never bought. So the high power ends most episodes near there, which saves steps.
        least = min(max(2 * predictions[i], 30, days[i, -1] / 2), horizon)
        trips[i] = least * (horizon / least) ** (uniform(case.key, _LENGTH) ** 8)


@inner_kernel
def _estimate(paid: Floats, plays: int, opt: Floats, ratios: Floats) -> float:
    """Fill in each trip's mean ratio, or 1 before any play, and return the highest.

    No policy knows when its trip ends, so what it has spent by a day is what that trip costs it.
    """
    spent, worst = 0.0, 1.0
    for day in range(1, len(ratios)):
        spent += paid[day]
        ratios[day] = max(spent / (max(plays, 1) * opt[day]), 1.0)
        worst = max(worst, ratios[day])
    return worst


@_summing_kernel
def _weigh(
    fields: Fields, cases: Records, paid: Floats, charges: Floats, which: Ints, lam: float
) -> None:
    """Set these copies' charges, and their pressure, for the episodes that begin."""
    game = Arrays(*fields)
    # The cap follows the robustness of `randomized-pred`. The aim for a predicted trip is below its
    # consistency, but no lower than at lam 0.3, or every case would raise the alarm.
    leeway = max(lam, 0.3)
    cap, aim = 0.9 + 0.77 / lam, 1 + 0.9 * leeway**2
    for i in which:
        now, case = game.state[i], cases[i]
        opt, ratios = game.tables[now.table, OPT], charges[i, : now.trip + 1]
        worst = _estimate(paid[i], case.plays, opt, ratios)
        if_right = ratios[now.prediction] if now.prediction <= now.trip else 1.0

        # Both alarms go from 0 to 1, mostly within a tenth of their limits. A few plays say
        # little, so the alarms and the weights begin flat.
        trust = case.plays / (case.plays + 2)
        too_risky = trust / (1 + (cap / worst) ** (24 * trust))
        too_timid = trust / (1 + math.exp(25 * trust * (aim - if_right)))
        case.pressure = max(too_risky, too_timid)

        # The worst trips share one weight, which halves for each 2% that a ratio is below the
        # worst. Long trips are much alike, so each counts less.
        weights, total = ratios, 0.0
        for trip in range(1, len(weights)):
            weights[trip] = (1 - trust + trust * ratios[trip] / worst) ** 32 / trip
            total += weights[trip]
        # Dividing by the worst ratio keeps a wild learner's rewards small.
        scale = (0.1 + 8 * too_risky) / worst / total
        for trip in range(1, len(weights)):
            weights[trip] *= scale / opt[trip]

        # Below lam 0.5 the excess is small, and needs more weight to be felt. Without an alarm the
        # weight stays low, or the learner would stake all on any option that fits the prediction.
        if now.prediction <= now.trip:
            weight = (0.05 / leeway + 2 * too_timid) / min(leeway, 0.5)
            weights[now.prediction] += weight / opt[now.prediction]
        if case.own_trip:  # enough to keep the mean ratio below that of `randomized-pred`
            weights[case.own_trip] += 2.5 / opt[case.own_trip]


@_summing_kernel
def _charge(fields: Fields, covered: Floats, paid: Floats, charges: Floats) -> None:
    """Note each copy's purchase, made with so many days `covered`, and set its reward.

    On each trip that reaches today, a purchase is charged its price, less what OPT pays for the
    same days: OPT of the days that were left, less OPT of those that are left now. So a purchase
    that wastes nothing is free, and a trip's charges sum to its weight times its ratio less 1.
    """
    game = Arrays(*fields)
    for i in range(len(covered)):
        now = game.state[i]
        if now.bought >= 0:
            opt, cost = game.tables[now.table, OPT], game.menus[COSTS, i, now.bought]
            before, after = int(covered[i]), int(min(now.covered, now.trip))
            paid[i, before + 1] += cost
            trips = charges[i, : now.trip + 1]
            were_left, are_left = trips[before:], trips[after:]  # indexed by the days left
            charge = 0.0
            for days in range(1, len(were_left)):
                charge += were_left[days] * (cost - opt[days])
            for days in range(1, len(are_left)):
                charge += are_left[days] * opt[days]
            now.reward = -charge


@kernel
def _move_on(state: Records, cases: Records, keys: Ints, numbers: Ints, which: Ints) -> Ints:
    """Count the episodes that these copies ended, and return the copies that need a new case."""
    leaving = np.ones(len(which), np.bool_)
    for place, i in enumerate(which):
        case = cases[i]
        case.key = subkey(keys[i], numbers[i])
        case.plays += 1
        # A seed clears the memory. An episode that was cut short would make long trips look cheap.
        if numbers[i] == 0 or state[i].day <= state[i].trip:
            continue
        # The first episode had no alarm to raise. After it, a hard case lasts up to 60 more.
        if case.plays < 2 or uniform(case.key, _LEAVE) > 1 / (1 + 60 * case.pressure):
            leaving[place] = False
            numbers[i] += 1  # for the others, the scenario's deal counts on
    return which[leaving]
