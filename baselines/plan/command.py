"""The command for a real decision: plan."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from baselines.advice.dates import advise_dates, advise_history
from baselines.advice.given_dates import weekly_dates
from baselines.advice.trip import advise
from baselines.plan.dates import passes_as_dict, print_passes
from baselines.plan.history import decision_as_dict, print_decision
from baselines.plan.trip import advice_as_dict, print_advice
from baselines.terminal import flags
from baselines.terminal.flags import CALENDAR_FLAGS, MENU_FLAGS, TRIP_FLAGS, Files, reads_files
from baselines.terminal.shell import print_json
from ski_env.plumbing.checks import InputError

_TRIP = ("prediction", "durations", "robustness", "horizon", "covered", "spent", "exact", "policy")
_FLAGS = {"dates": (), "weekdays": ("from", "to"), "history": ("today", "horizon"), "": _TRIP}
"""Each flag that chooses a situation, with those that go with it. One trip is the default."""


def _flag(panel: str | None, value: str | None, text: str, *names: str) -> Any:
    return Option(*names, help=text, metavar=value, rich_help_panel=panel, show_default=False)


_trip, _known = partial(_flag, "One trip"), partial(_flag, "Known dates")
_past, _other = partial(_flag, "A history of use"), partial(_flag, None)
_Prediction = _trip("DAYS", 'How long you expect: 14, "1 year", or a range: 10-30.')
_Durations = _trip("FILE", "A file of past trips, with dates or oldest first.")
_Robustness = _trip(
    "TIMES",
    "A cap: never pay over this many times what you would have, had you known the trip's length. "
    "With a single --prediction, the safer plan has one by default; inf removes it.",
)
_Horizon = _trip(
    "DAYS", "The trip cannot last longer than this. With --history: how long your use may go on."
)
_Covered = _trip("DAYS", "For a trip under way: its days that are paid for.")
_Spent = _trip("MONEY", "With --covered: what you paid for them.")
_Exact = _trip(None, "Give only the very best plan by the safer aim, however long.", "--exact")
_Dates = _known("FILE", "A file of the dates that you will need.")
_Weekdays = _known("DAYS", "The days that you need each week: mon,tue,thu or mon-fri.")
_From = _known("DATE", "With --weekdays: the first date, as in 2026-03-02.", "--from")
_To = _known("DATE", "With --weekdays: the last date.", "--to")
_History = _past("FILE", "A file of the past dates that you needed.")
_Today = _past(
    "DATE",
    "The day to decide for: a date, or the word today. By default, the day after the file's last.",
)
_Policy = _other(
    "NAME", "Give only the plan of this algorithm or trained agent. ski-rental policies lists them."
)
_All = _other(None, "Add every table and comparison.", "--all")


@reads_files(MENU_FLAGS, TRIP_FLAGS, CALENDAR_FLAGS)
def plan(
    files: Files,
    menu: flags.MenuFlag,
    prediction: Annotated[str | None, _Prediction] = None,
    durations: Annotated[Path | None, _Durations] = None,
    robustness: Annotated[float | None, _Robustness] = None,
    horizon: Annotated[int | None, _Horizon] = None,
    covered: Annotated[int | None, _Covered] = None,
    spent: Annotated[float | None, _Spent] = None,
    exact: Annotated[bool, _Exact] = False,
    dates: Annotated[Path | None, _Dates] = None,
    weekdays: Annotated[str | None, _Weekdays] = None,
    first: Annotated[str | None, _From] = None,
    last: Annotated[str | None, _To] = None,
    history: Annotated[Path | None, _History] = None,
    today: Annotated[str | None, _Today] = None,
    policy: Annotated[str | None, _Policy] = None,
    seed: flags.Seed = 0,
    everything: Annotated[bool, _All] = False,
    json: flags.Json = False,
) -> None:
    """Say what to buy from a price list, and when.

    Which is your situation?

    1. One trip: consecutive days, and you do not know when they will end.
         ski-rental plan --menu "1 day=15, week=90, buy=200" --prediction 10-30

    2. Known dates, with or without gaps: a file of them, or --weekdays.
         ski-rental plan --menu transit --dates coming.csv

    3. A history of use: days with gaps, of which you know only the past ones.
         ski-rental plan --menu transit --history past.csv
    """
    trip: dict[str, Any] = {"robustness": robustness, "horizon": horizon, "policy": policy}
    trip |= {"seed": seed, "exact": exact, "covered": covered, "spent": spent}
    known = {"dates": dates and str(dates), "weekdays": weekdays, "from": first, "to": last}
    past: dict[str, Any] = {"history": history and str(history), "today": today, "horizon": horizon}
    expected = {"prediction": _as_given(prediction), "durations": durations and str(durations)}
    _check_together(known | past | expected | trip)
    prices = files.menu(menu)
    calendars = files.calendars(dates or history, split="never")
    # The last note says where the calendars start and end, but a plan takes only their dates.
    notes = () if calendars is None else calendars.notes[:-1]
    if history is not None:
        with _naming_flags():
            decision = advise_history(prices, calendars, files.date(today, "--today"), horizon)
        if not json:
            return print_decision(decision, prices, notes, today is not None, everything)
        content, settings = decision_as_dict(decision, prices), past
    elif dates is not None or weekdays is not None:
        needed = calendars if weekdays is None else _weekly(files, weekdays, first, last)
        passes = advise_dates(prices, needed)
        if not json:
            return print_passes(passes, prices, notes, everything)
        content, settings = passes_as_dict(passes, prices), known
    else:
        trips = files.trips(durations)
        with _naming_flags(capped=robustness is not None):
            advice = advise(prices, prediction, trips, **trip, audits=json, progress=True)
        if not json:
            return print_advice(advice, prices, trips, bool(prediction), everything)
        content, settings = advice_as_dict(advice, prices), expected | trip
    print_json({"format": 1} | content | {"settings": {"menu": prices.pairs()} | settings})


@contextmanager
def _naming_flags(capped: bool = False) -> Iterator[None]:
    """Make an error name the flags, where the library names its Python arguments.

    It names one in backticks, or as the subject of "must". A policy can have a robustness of its
    own, so that word is the flag only if the user has `capped` the plan.
    """
    try:
        yield
    except InputError as error:
        message = str(error).replace("`trips`", "--durations").replace("`advise_dates`", "--dates")
        message = re.sub(r"`(prediction|horizon|covered|spent|exact|policy)`", r"--\1", message)
        message = re.sub(r"^(horizon|covered|spent|seed) (?=must|is)", r"--\1 ", message)
        if capped:
            message = re.sub(r"(^|meet )robustness ", r"\1--robustness ", message)
        raise InputError(message) from None


def _weekly(files: Files, weekdays: str, first: str | None, last: str | None) -> list[date]:
    start, end = files.date(first, "--from"), files.date(last, "--to")
    if start is None or end is None:
        raise InputError("--weekdays needs both --from and --to: the first date and the last.")
    return weekly_dates(weekdays, start, end)


def _as_given(prediction: str | None) -> float | str | None:
    """A number as one, and a range as it was typed."""
    try:
        return None if prediction is None else float(prediction)
    except ValueError:
        return prediction


def _check_together(values: dict[str, Any]) -> None:
    """Refuse a flag that would have no effect in the situation that the others choose."""
    given = [flag for flag, value in values.items() if value is not None and value is not False]
    chosen = next((flag for flag in _FLAGS if flag in given), "")
    for flag in given:
        if flag in (chosen, "seed", *_FLAGS[chosen]):
            continue
        if flag in _FLAGS:
            raise InputError(f"Give --{chosen} or --{flag}, not both: each names your days.")
        if flag in _TRIP:
            raise InputError(
                f"--{flag} is for one trip of consecutive days whose end is unknown, and does not "
                f"go with --{chosen}. Leave one of them out."
            )
        owner = next(owner for owner, own in _FLAGS.items() if flag in own)
        raise InputError(f"--{flag} goes only with --{owner}.")
