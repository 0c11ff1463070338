"""What a buyer has said about one trip, checked; and the aim that follows from it."""

import contextlib
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from baselines.advice.outlook import Outlook, from_past, predicted, unknown
from baselines.advice.pricing import Aim, Mean, Span
from baselines.optimal.beliefs import Past
from ski_env.common.given import as_menu, as_robustness, as_trips
from ski_env.menu import period
from ski_env.optima.prices import at_most
from ski_env.plumbing import checks
from ski_env.plumbing.checks import MAX_DAYS, Floats, InputError, number, whole
from ski_env.records import Trips


class Question:
    """The arguments of `advise`, which documents them.

    Attributes:
        expected: The shortest and longest predicted lengths, which may be equal; or None.
        single: Whether they are.
        guess: The one length that stands for what is expected, for those who need one.
        longest_past: The days of the longest past trip, or 0.
        notes: What became of these arguments, in sentences for the user.
    """

    def __init__(
        self,
        menu: Any,
        prediction: Any,
        trips: Any,
        robustness: float | None,
        horizon: int | None,
        covered: int | None,
        spent: float | None,
    ) -> None:
        self.menu, self.cap = as_menu(menu), as_robustness(robustness)
        self.horizon = None if horizon is None else whole("horizon", horizon)
        self.expected = None if prediction is None else _lengths(prediction)
        self.single = self.expected is not None and self.expected[0] == self.expected[1]
        self.trips = None if trips is None else self._past(as_trips(trips, None))
        self.covered, self.spent = _so_far(covered, spent)
        self.notes: list[str] = []
        if self.covered:
            self.notes.append(
                f"Under way: you are covered to day {self.covered:,} and have spent "
                f"{self.menu.price(self.spent)}, which every figure counts."
            )
            if not at_most(least := self.menu.opt(self.covered), self.spent):
                self.notes.append(
                    f"Check that: at these prices, {period(self.covered)} cost at least "
                    f"{self.menu.price(least)}. So a ratio here can be below 1."
                )
        usual = 1 if self.trips is None else self.trips.median()
        self.guess = usual if self.expected is None else self.expected[1]
        self.longest_past = 0 if self.trips is None else int(self.trips.days.max())
        if self.horizon is not None:
            self._check_within(self.horizon)

    def _check_within(self, horizon: int) -> None:
        if self.expected is not None and self.guess > horizon:
            what = f"The prediction of {period(self.guess)}"
        elif self.longest_past > horizon:
            what = f"A trip of {period(self.longest_past)}"
        elif self.covered >= horizon:
            what = f"Day {self.covered + 1:,}, the first that is not covered,"
        else:
            return
        raise InputError(
            f"{what} is past the horizon of {horizon:,}, which is the longest that the trip "
            "can last. Raise `horizon`, or leave it out to plan for any length."
        )

    def _past(self, trips: Trips) -> Trips:
        """The past trips, with their predictions only if there is one for this trip."""
        if self.expected is None:
            return Trips(trips.days)
        if not self.single:
            raise InputError(
                "Give a range as `prediction`, or give `trips`, not both: each says on its own how "
                "long the trip may last."
            )
        if trips.predictions is None:
            raise InputError(
                "Give `prediction` or `trips`. Both together need a prediction column in the "
                "file, to learn how far predictions can be trusted."
            )
        return trips

    @cached_property
    def _past_lengths(self) -> Floats | None:
        """The chance of each length from 1 up, by the past trips if there are any."""
        if self.trips is None:
            return None
        return Past(self.trips)(self.guess, self.horizon or MAX_DAYS)

    @cached_property
    def outlook(self) -> Outlook:
        """The chance that each day is needed."""
        if self.trips is not None and self._past_lengths is not None:
            return from_past(self._past_lengths, len(self.trips))
        return unknown(self.menu) if self.expected is None else predicted(*self.expected)

    def aim(self) -> Aim | None:
        """What to be best at; or None, if nothing is known about the rest of the trip."""
        if self._past_lengths is not None:
            chances = self._past_lengths[self.covered :]
            if chances.any():
                return Mean(chances / chances.sum())
            why = "No comparable past trip lasted longer than the days covered"
        elif self.expected is None:
            return None
        elif self.expected[1] > self.covered:
            return Span(max(self.expected[0], self.covered + 1), self.expected[1])
        else:
            why = "The days that you expect are covered already"
        self.notes.append(f"{why}, so this is for a trip that goes on, to an unknown end.")
        return None


def _lengths(prediction: Any) -> tuple[int, int]:
    """The ends of a prediction: a number, a pair of numbers, or text such as "10-30"."""
    if isinstance(prediction, str):
        ends: Sequence[Any] = _read_ends(prediction)
    else:
        ends = prediction if isinstance(prediction, Sequence) else [prediction]
    if len(ends) not in (1, 2):
        raise InputError(
            'A prediction is a number of days such as 14, a length such as "3 weeks", or a range '
            f"such as 10-30, not {prediction!r}."
        )
    if (least := min(number("The prediction", end) for end in ends)) <= 0:
        raise InputError(f"The prediction must be a positive number of days, not {least:g}.")
    shortest, longest = checks.as_prediction(ends[0]), checks.as_prediction(ends[-1])
    if shortest > longest:
        raise InputError(f"Write the prediction with its shorter end first: {longest}-{shortest}.")
    return shortest, longest


def _read_ends(text: str) -> list[float]:
    """The days in text such as "14", "1 year", "10-30" or "2 to 3 weeks"; or else none."""
    parts = [part.strip() for part in re.split(r"-|\u2013|\.\.|(?<![a-z])to(?![a-z])", text)]
    for numbers in [text], parts:
        with contextlib.suppress(ValueError):
            return [float(part) for part in numbers]

    from ski_env.files.periods import any_length

    if len(parts) != 2 or re.fullmatch(r"\w+-[a-z]+", text.strip(), re.IGNORECASE):  # "3-week"
        parts = [text]
    elif not re.search(r"[a-z]", parts[0], re.IGNORECASE):  # it shares the second part's unit
        parts[0] += " " + re.sub(r"^[\d.,\s]*", "", parts[1])
    try:
        return [any_length(part, ".").days for part in parts]
    except ValueError:
        return []


def _so_far(covered: int | None, spent: float | None) -> tuple[int, float]:
    if (covered is None) != (spent is None):
        raise InputError(
            "For a trip under way, give both `covered` (the days that your purchases cover, "
            "counted from its first day) and `spent` (all that they cost)."
        )
    days = 0 if covered is None else whole("covered", covered, 0, MAX_DAYS)
    money = 0.0 if spent is None else number("spent", spent, 0, checks.MAX_COST)
    if money and not days:
        raise InputError(
            "Money is spent, but no day is covered. Give the days that it paid for as `covered`."
        )
    return days, money
