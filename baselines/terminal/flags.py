"""The flags that several commands have."""

import functools
import os
import warnings
from collections.abc import Callable
from datetime import date
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

from typer import BadParameter, Option

from ski_env import records
from ski_env.files import FileWarning, load_menu, read_calendars, read_date, read_trips
from ski_env.files.cells import COMMAND_LINE
from ski_env.menu import Menu
from ski_env.plumbing.checks import InputError
from ski_env.price_lists import PRICE_LISTS


def _plot_name(path: Path | None) -> Path | None:
    if path is not None:
        from baselines.plotting import check_name

        try:
            check_name(path)
        except InputError as error:
            raise BadParameter(str(error)) from None
    return path


_MENU = Option(help='ski, generator, transit, cloud, a file, or "1 day=15, week=90, buy=200".')
MenuFlag = Annotated[str, _MENU]
OptionalMenu = Annotated[str | None, _MENU]
Policies = Annotated[
    list[str] | None, Option(help="name:key=value,... or module:factory. Repeat it for more.")
]
Scenario = Annotated[
    str,
    Option(
        help="paper, paper-printed, hard, rent-or-buy, spells (scattered days), or module:function."
    ),
]
Sigma = Annotated[float | None, Option(help="The scenario's prediction noise.")]
Durations = Annotated[Path | None, Option(help="A file of past trips, with dates or oldest first.")]
Calendars = Annotated[
    Path | None, Option(help="A file of the dates that were needed, perhaps with ids.")
]
Prediction = Annotated[float, Option(help="The predicted number of days.")]
Horizon = Annotated[int | None, Option(help="The longest trip, in days.")]
Shield = Annotated[float | None, Option(help="Turn on the shield, with this cap on the ratio.")]
Billing = Annotated[str, Option(help="lazy, or upfront to charge a plan when it is appended.")]
Samples = Annotated[int, Option(help="Walks, or weighted states, of a random policy.")]
Seed = Annotated[int, Option(help="Fixes all that is random.")]
Jobs = Annotated[int, Option(help="The number of processes.")]
Scheduler = Annotated[str | None, Option(help="A Dask scheduler's address, to use in their place.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Plot = Annotated[Path | None, Option(help="Draw it in this file.", callback=_plot_name)]

SHARED_FLAGS = {
    "decimal": '"." or ",", where the numbers do not show it.',
    "encoding": "The text's encoding, where it is not recognised.",
    "skip_bad_rows": "Leave out the rows that cannot be used, and list them.",
    "keep": "Count rows that would be left out, by words of theirs: cancelled,helmet.",
}
MENU_FLAGS = {
    "menu_days_column": "The menu's column of periods.",
    "menu_cost_column": "The menu's column of prices.",
    "menu_name_column": "The menu's column of names.",
    "menu_item": "The item or group, such as adult, in a price list for several.",
    "menu_sheet": "The menu's sheet in a workbook.",
}
_LOG_FLAGS = {
    "days_column": "The column of durations, in a file of trips or dates.",
    "start_column": "The column of first days.",
    "end_column": "The column of last days.",
    "date_order": "dmy or mdy, where the dates do not show it.",
    "sheet": "The sheet of trips or dates in a workbook.",
}
TRIP_FLAGS = {
    "prediction_column": "The trips' column of predictions.",
    "count_column": "In a tally, the column of how many trips each row stands for; or none.",
    **_LOG_FLAGS,
}
CALENDAR_FLAGS = {
    "date_column": "The column of needed dates.",
    "id_column": "The column that says whose date each is; or none.",
    "needed_column": "The column that marks needed dates, or its word, as in At=Office; or none.",
    "id": "The only id to take from a file of dates.",
    **_LOG_FLAGS,
}
SPLIT_FLAG = {"split": "year, or never to keep each id's years in one calendar."}

# The flags that each kind of input is read with.
_FOR_TYPED_MENUS = {"menu_item", "decimal", "skip_bad_rows", "keep"}
_FOR_MENUS, _FOR_TRIPS = {*MENU_FLAGS, *SHARED_FLAGS}, {*TRIP_FLAGS, *SHARED_FLAGS}
_FOR_CALENDARS = {*CALENDAR_FLAGS, *SPLIT_FLAG, *SHARED_FLAGS} - {"decimal"}


class Files:
    """Reads a command's files as its flags say."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._given = given
        self.trip_options = self._options(_FOR_TRIPS)

    def _options(self, names: set[str]) -> dict[str, Any]:
        return {k.removeprefix("menu_"): v for k, v in self._given.items() if k in names}

    def menu(self, value: str) -> Menu:
        """The menu that --menu names."""
        return load_menu(value, **self._options(_FOR_MENUS))

    def trips(self, path: Path | None) -> records.Trips | None:
        """The trips in --durations, if it is given."""
        return None if path is None else read_trips(path, **self.trip_options)

    def calendars(self, path: Path | None, **fixed: Any) -> records.Calendars | None:
        """The calendars in a file, if one is given. `fixed` are more options of the reader."""
        options = self._options(_FOR_CALENDARS) | fixed
        return None if path is None else read_calendars(path, **options)

    def date(self, value: str | None, flag: str) -> date | None:
        """The date in a flag such as --today, if it is given."""
        return None if value is None else read_date(value, flag, self._given.get("date_order"))


def _used(given: dict[str, Any], arguments: dict[str, Any]) -> set[str]:
    """The flags that a command's files call for. `arguments` are its other ones that are set."""
    used = {"date_order"} if "weekdays" in arguments else set()
    if arguments.keys() & {"durations", "file"}:
        used |= _FOR_TRIPS
    if "durations" in arguments and "days_column" in given:
        used -= {"start_column", "end_column"}
    if arguments.keys() & {"calendars", "dates", "history"}:
        used |= _FOR_CALENDARS
        if "end_column" in given:
            used.remove("days_column")
    menus = arguments.get("menu", [])
    for menu in [menus] if isinstance(menus, str) else menus:
        if menu.strip().lower() not in PRICE_LISTS:
            is_file = os.path.exists(os.path.expanduser(menu))  # noqa: PTH110, PTH111
            used |= _FOR_MENUS if is_file else _FOR_TYPED_MENUS
    return used


def _check_used(given: dict[str, Any], arguments: dict[str, Any]) -> None:
    """Warn of a flag that has no effect. Refuse one that was meant to leave trips out."""
    for name in sorted(given.keys() - _used(given, arguments)):
        flag = f"--{name.replace('_', '-')}"
        if name in ("id", "needed_column") and "durations" in arguments:
            raise InputError(
                f"{flag} chooses rows of a file of dates, and every trip in --durations would "
                "count. Remove the trips that you do not want from the file."
            )
        warnings.warn(f"{flag} is not used with these files and flags.", FileWarning, stacklevel=2)


def _parameter(name: str, text: str) -> Parameter:
    kind, default = (bool, False) if name == "skip_bad_rows" else (str | None, None)
    option = Option(f"--{name.replace('_', '-')}", help=text, rich_help_panel="Reading files")
    annotation = Annotated[kind, option]  # type: ignore[valid-type]
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def reads_files(*groups: dict[str, str]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Replace a command's parameter `files` with these flags and the shared ones."""
    flags = {name: text for group in (*groups, SHARED_FLAGS) for name, text in group.items()}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def with_files(**arguments: Any) -> None:
            values = {name: arguments.pop(name) for name in flags}
            given = {name: value for name, value in values.items() if value not in (None, False)}
            _check_used(given, {k: v for k, v in arguments.items() if v is not None})
            before = COMMAND_LINE.set(True)
            try:
                command(files=Files(given), **arguments)
            finally:
                COMMAND_LINE.reset(before)

        # typer reads a command's flags from its signature.
        shown = [p for p in signature(command).parameters.values() if p.name != "files"]
        shown += [_parameter(name, text) for name, text in flags.items()]
        with_files.__signature__ = Signature(shown)  # type: ignore[attr-defined]
        with_files.__annotations__ = {p.name: p.annotation for p in shown}
        return with_files

    return decorate
