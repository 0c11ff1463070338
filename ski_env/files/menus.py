"""Price lists: an option a row, an option a column, or typed text."""

import os
import re
from itertools import islice
from typing import Any

from ski_env.files import layouts, names
from ski_env.files.amounts import SIGN, amount, is_amount
from ski_env.files.cells import Cell, FilePath, Name, Row, quote, text
from ski_env.files.offers import build_menu, too_long
from ski_env.files.periods import is_worded_period, names_an_option
from ski_env.files.table import Table, read_table
from ski_env.files.typed import is_typed, typed_offers
from ski_env.menu import Menu
from ski_env.plumbing.checks import MAX_OPTIONS, InputError, known_arguments, unknown
from ski_env.price_lists import PRICE_LISTS

_REMARK = r"(?i)\W*(?:all )?prices (?:are )?(?:in|ex)cl[\w.]* (?:\d+ ?% )?(?:vat|gst|tax\w*)\W*"


def read_menu(
    path: FilePath,
    *,
    days_column: Name = None,
    cost_column: Name = None,
    name_column: Name = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: Name = None,
    item: Name = None,
    skip_bad_rows: bool = False,
    keep: str | None = None,
) -> Menu:
    """Read a price list from CSV, TSV, JSON, an .xlsx workbook or typed lines.

    Args:
        path: The file.
        days_column: The options' lengths. Columns and sheets go by name, or by number from 1.
        cost_column: Their prices.
        name_column: Their names.
        decimal: "." or ",", where prices such as 1,173 do not show it.
        encoding: The text's encoding, where it is not recognised.
        sheet: The sheet of a workbook that has several.
        item: The thing to rent or the group, such as "adult", where the file has several.
        skip_bad_rows: Leave out the rows that cannot be used, with a warning that lists them.
        keep: Words of rows to count that would be left out, such as "helmet, strip".

    Returns:
        The menu, with the file's names and currency. A month is 30 days, and twelve are 365.
    """
    given = [name for name in (days_column, cost_column, name_column) if name is not None]

    def score(cells: list[Cell]) -> int:
        """How much a row looks like the header."""
        chosen = names.count_chosen(cells, given)
        filled = [cell for cell in cells if text(cell)]
        priced = any(layouts.is_priced(c) or re.match(rf"(?:{SIGN})\d", text(c)) for c in filled)
        if len(filled) < 2 or (priced and not chosen):
            return 0
        worded = [cell for cell in filled if text(cell).lower() not in ("inf", "infinity")]
        periods = sum(map(layouts.is_price_of_period, worded))  # "inf" may be a broken price
        prices = sum(map(layouts.is_price, filled))
        known = prices + any(names.PERIOD.fits(cell) or names.NAME.fits(cell) for cell in filled)
        if periods == 1 and not prices:
            known = 0  # an option whose price is broken
        return 10 * chosen + max(known, periods if periods > 1 else 0)

    table = read_table(path, score, encoding, sheet, "menu-")
    table.skip, table.keep = skip_bad_rows, keep
    rows = list(islice(table.rows, MAX_OPTIONS + 1))
    if len(rows) > MAX_OPTIONS:
        raise too_long(table.source)
    # Sentences have commas too, but no cell that is a price and nothing else.
    priced = any(layouts.is_priced(cell) for _, cells in rows for cell in cells)
    prose = " " in table.content and (len(table.header) == 1 or not priced)
    if not given and not score(list(table.header)) and (prose or is_typed(table.content)):
        table.problems.clear()
        return build_menu(table, layouts.of_group(table, typed_offers(table), item), decimal)
    rows = _priced_rows(table, rows)
    if not rows:
        return build_menu(table, [], decimal)
    rows = layouts.under_headings(table, rows)
    wide = sum(map(layouts.is_price_of_period, table.header)) > 1
    if wide and days_column is None and cost_column is None:
        offers = layouts.across(table, rows, item, name_column)
    else:
        offers = layouts.down(table, rows, days_column, cost_column, name_column, item)
    return build_menu(table, offers, decimal)


def load_menu(value: Any, **options: Any) -> Menu:
    """A menu from whatever a user may give.

    Args:
        value: A `Menu`, (days, cost) pairs, a built-in name, a file, or the options as text.
        **options: Those of `read_menu`.

    Example:
        >>> load_menu("1 day=15, week=90, buy=200")
        Menu([(1, 15.0), (7, 90.0), (None, 200.0)])
    """
    known_arguments("option", options, read_menu.__kwdefaults__ or ())
    if isinstance(value, Menu):
        return value
    if isinstance(value, os.PathLike):
        return read_menu(value, **options)
    if not isinstance(value, str):
        return Menu(value.items() if isinstance(value, dict) else value)
    like_a_path = re.search(r"^[/~]|^(?!.*=)(?:\.|.*\\|.*\.[A-Za-z]{2,5}$)", value)
    # Unlike Path.exists, this raises nothing for typed options that are too long for a path.
    if value not in PRICE_LISTS and (like_a_path or os.path.exists(value)):  # noqa: PTH110
        return read_menu(value, **options)
    if value.strip().lower() in PRICE_LISTS:
        return PRICE_LISTS[value.strip().lower()]
    if "=" in value or (re.search(r"\d", value) and re.search(r"[\s:/,;]", value)):
        table = Table(f"the menu {quote(value)}", [], (), "option", content=value)
        table.skip, table.keep = options.get("skip_bad_rows", False), options.get("keep")
        offers = layouts.of_group(table, typed_offers(table, inline=True), options.get("item"))
        return build_menu(table, offers, options.get("decimal"))
    raise InputError(
        f"{unknown('menu', value, PRICE_LISTS)} "
        'Or give a file that exists, or options such as "1 day=15, week=90, buy=200".'
    )


def _priced_rows(table: Table, rows: list[Row]) -> list[Row]:
    """The rows without remarks and totals. Options that were taken for titles are reported."""
    lines = enumerate(re.split(r"\r\n?|\n", table.content), 1)
    remarks = {place for place, line in lines if re.fullmatch(_REMARK, line)}
    rows = [row for row in rows if row[0] not in remarks]
    table.problems[:] = [problem for problem in table.problems if problem[0] not in remarks]
    if len(rows) > 1 and not any(table.header):
        unit, *lengths = rows[0][1]
        if names.PERIOD.fits(unit) and not is_worded_period(unit):  # "Days,1,2,7" is a header
            word = next((word for word in names.words(unit) if word in names.UNIT_HOURS), "days")
            table.header = ["", *(f"{amount(cell).point or 0:g} {word}" for cell in lengths)]
            rows = rows[1:]
    for place, cells in table.above:
        if any(map(names_an_option, cells)):
            if not any(table.header):
                table.problems.append((place, f"there is no price for {quote(cells[0])}"))
            elif any(map(is_amount, cells)):
                table.problems.append((place, f"{quote(cells[0])} is above the table's header"))
    for place, cells in rows:
        if labels := [cell for cell in map(text, cells) if cell in names.TOTALS]:
            table.refuse_total(place, labels[0])
    bad = dict(table.problems)
    return [row for row in rows if row[0] not in bad] or rows
