"""The offers in a table of prices, with an option a row or a column, for one item and group."""

import re

from ski_env.files import names
from ski_env.files.amounts import amount, currency_in, is_amount, without_currency
from ski_env.files.cells import Cell, Name, Row, flag, listing, quote, text
from ski_env.files.offers import Offer, rate_days, split_price
from ski_env.files.periods import AUDIENCE, ZONE, about_one, is_worded_period, named_days
from ski_env.files.table import Table, same_name
from ski_env.plumbing.checks import InputError

_DAYS_FLAG, _COST_FLAG, _NAME_FLAG, _ITEM_FLAG = (
    flag(name, "menu-") for name in ("days_column", "cost_column", "name_column", "item")
)
_NOT_PRICES = {"id", "sku", "code", "no", "number", "qty", "quantity", "stock", "size", "deposit"}
_GROUP = f"{AUDIENCE}|{ZONE}"


def is_priced(cell: Cell) -> bool:
    """Whether a cell is a number, a price, or a price such as "$5/day"."""
    return is_amount(split_price(cell)[0])


def is_price(name: Cell) -> bool:
    """Whether a header is that of prices, or of a rate such as "Price per day"."""
    plain = without_currency(name)
    money = any(map(names.COST.fits, names.words(plain))) or plain.startswith("/")
    return names.COST.fits(plain) or bool(money and rate_days(name))


def is_price_of_period(name: Cell) -> bool:
    """Whether a header is one of the wide form's, such as "Weekly Rate (€)"."""
    return is_worded_period(without_currency(name)) and "date" not in names.words(name)


def down(
    table: Table, rows: list[Row], days_name: Name, cost_name: Name, name_name: Name, item: Name
) -> list[Offer]:
    """The options of a table that has one a row."""
    header = table.header
    filled = {i: [cells[i] for _, cells in rows] for i in range(len(header))}
    filled = {i: column for i, column in filled.items() if any(map(text, column))}
    days, cost = _columns(table, filled, days_name, cost_name)
    unit, rate = names.unit_days(header[days]), rate_days(header[cost])
    for place, cells in rows if rate else ():
        length = named_days(cells[days]) or (amount(cells[days]).point or 0) * unit
        if length and not about_one(rate, length):
            raise InputError(
                f"{table.source} has no column of prices for whole periods: at {table.unit} "
                f"{place}, {quote(header[cost])} is a rate. Add a column 'Price' with what each "
                "whole period costs."
            )
    others = [i for i in filled if i not in (days, cost)]
    titles = [i for i in others if names.NAME.fits(header[i])]
    if names.NAME.fits(header[days]):
        titles = [i for i in titles if not same_name(header[i], "description")]
    titles.sort(key=lambda i: same_name(header[i], "description"))
    name = next(iter(titles), None) if name_name is None else table.find(name_name, _NAME_FLAG)
    periods = [text(cells[days]).lower() for _, cells in rows]
    items = [i for i in others if names.ITEM.fits(header[i]) and (name_name is None or i != name)]
    for i in others:  # a column that tells apart the rows of one period
        if len(set(filled[i])) < len(set(zip(filled[i], periods, strict=True))) == len(rows):
            items.append(i)
    several = bool(items) and len(set(periods)) < len(rows)
    rows, group = _of_item(table, rows, items + others, item, several)
    signs, offers = names.CURRENCY.columns(header), []
    settled = cost_name is not None or "total" in names.words(header[cost])
    headings = () if settled else tuple(header[i] for i in others)
    for place, cells in rows:
        context = " ".join([*(text(cells[i]) for i in signs), header[cost]])
        label, beside = "" if name is None else text(cells[name]), tuple(cells[i] for i in others)
        offers.append(
            Offer(place, cells[days], cells[cost], label, context, unit, beside, headings)
        )
    return of_group(table, offers, group)


def _columns(
    table: Table, filled: dict[int, list[Cell]], days_name: Name, cost_name: Name
) -> tuple[int, int]:
    """The columns of periods and of prices. Of the candidates, the first kind found is taken."""
    header = table.header
    days = None if days_name is None else table.find(days_name, _DAYS_FLAG)
    cost = None if cost_name is None else table.find(cost_name, _COST_FLAG)
    priced = [i for i in filled if i != days and any(map(is_priced, filled[i]))]
    if cost is None:
        named = [i for i, title in enumerate(header) if is_price(title)]
        whole = [i for i in named if i in priced and not rate_days(header[i])]
        totals = [i for i in priced if same_name(header[i], "total")]
        found = whole or totals or [i for i in named if i in priced] or named
        cost = table.only(found, "the prices", _COST_FLAG)
    if days is None:
        others = [i for i in filled if i != cost]
        counts = {i: sum(map(is_worded_period, filled[i])) for i in others}
        worded = [i for i in others if counts[i] == max(counts.values()) > 0]
        plain = [i for i in worded if not same_name(header[i], "description")]
        pair = others * (not any(header) and len(filled) == 2)
        found = (
            [i for i in names.PERIOD.columns(header) if i != cost]
            or [i for i in plain if names.NAME.fits(header[i])]
            or plain
            or worded
            or [i for i in pair if not amount(filled[i][0]).currency][:1]
            or [i for i in others if len(others) == 1 and names.NAME.fits(header[i])]
        )
        days = table.only(found, "the periods", _DAYS_FLAG)
    if days is None:
        raise table.missing("column of days or periods", _DAYS_FLAG)
    if cost is None and len(found := [i for i in priced if i != days]) == 1:
        title = header[found[0]]
        cost = found[0] if rate_days(title) or not names.words(without_currency(title)) else None
    if cost is None or cost == days:
        raise table.missing("column of prices", _COST_FLAG)
    return days, cost


def across(table: Table, rows: list[Row], item: Name) -> list[Offer]:
    """The options of a table that has one a column."""
    header = table.header
    periods = [i for i, name in enumerate(header) if is_price_of_period(name)]
    others = [i for i in range(len(header)) if i not in periods]
    labels = [*names.ITEM.columns(header), *names.NAME.columns(header)]
    rows, group = _of_item(table, rows, labels + others, item, several=True)
    if len(rows) > 1:
        raise InputError(
            f"{table.source} has prices for the same item in {table.unit}s {rows[0][0]} and "
            f"{rows[1][0]}. Choose one row, by its number from 1, with {_ITEM_FLAG}."
        )
    place, cells = rows[0]
    signs, offers = [text(cells[i]) for i in names.CURRENCY.columns(header)], []
    for i, (title, cell) in enumerate(zip(header, cells, strict=True)):
        # A price under a header such as "Weekend" is an option too, whose days must be given.
        priced = title and is_amount(cell) and _NOT_PRICES.isdisjoint(names.words(title))
        if names.words(title) == ("year",) and re.fullmatch(r"(19|20)\d\d", text(cell)):
            cause = "may be a calendar year; call the column 'Yearly' if it is a price"
            table.problems.append((place, f"{quote(cell)} under {quote(title)} {cause}"))
        elif i in periods or (priced and i not in labels):
            context = " ".join([*signs, currency_in(title)])
            offers.append(Offer(place, without_currency(title), cell, context=context))
    return of_group(table, offers, group)


def _of_item(
    table: Table, rows: list[Row], columns: list[int], item: Name, several: bool
) -> tuple[list[Row], Name]:
    """The rows of one item, which `columns` may name; and the "adult" of "skis, adult"."""

    def matching(name: Name) -> list[Row]:
        found = [row for row in rows if any(same_name(row[1][i], name or "") for i in columns)]
        return found or [row for i, row in enumerate(rows, 1) if str(i) == str(name)]

    group = None
    if item is not None and not matching(item):
        thing, _, last = str(item).rpartition(",")
        if thing or not several or re.search(_GROUP, last.lower()):
            item, group = thing or None, last
    labels = (text(cells[columns[0]]) if columns else i for i, (_, cells) in enumerate(rows, 1))
    items: list[Cell] = list(dict.fromkeys(labels))
    if found := rows * (len(items) == 1 or not several) if item is None else matching(item):
        return found, group
    problem = "has prices for several items" if item is None else f"has no item {item!r}, only"
    raise InputError(f"{table.source} {problem}: {listing(items)}. Choose one with {_ITEM_FLAG}.")


def of_group(table: Table, offers: list[Offer], choice: Name) -> list[Offer]:
    """The offers that one buyer can take, where names such as "Child day" tell of several."""
    marked = []
    for offer in offers:
        beside = [cell for cell in map(text, offer.beside) if re.fullmatch(_GROUP, cell)]
        worded = "" if offer.name and is_amount(offer.period) else text(offer.period)
        title = ", ".join(dict.fromkeys(filter(None, [*beside, offer.name, worded])))[:200]
        group = " ".join(found[1] or found[0] for found in re.finditer(_GROUP, title))
        marked.append((" ".join(dict.fromkeys(names.words(group.lower()))), title, offer))
    examples = {group: title for group, title, _ in reversed(marked)}
    if choice is None:
        if len(examples) < 2 or set(examples) == {"", "adult"}:
            return offers
        shown = sorted(examples.items())[:10]
        choices = ", ".join(f"{group or 'standard'!r} (as in {quote(t)})" for group, t in shown)
        raise InputError(
            f"{table.source} has prices for several groups: {choices}. Choose one with "
            f"{_ITEM_FLAG}; after an item, add it as in 'skis, adult'."
        )
    wanted = set(names.words(choice))
    chosen = [group for group in examples if set(group.split()) == wanted]
    if chosen or ("" in examples and wanted in ({"standard"}, {"adult"})):
        return [offer for group, _, offer in marked if group in ("", *chosen)]
    if found := [offer for _, title, offer in marked if wanted <= set(names.words(title))]:
        return found
    titles = listing([title for _, title, _ in marked])
    raise InputError(f"{table.source} has no item {choice!r}, only: {titles}.")
