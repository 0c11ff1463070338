"""The offers in a table of prices, with an option a row or a column, for one item and group."""

import re
from itertools import product

from ski_env.files import names
from ski_env.files.amounts import amount, currency_in, is_amount, without_currency
from ski_env.files.cells import Cell, Name, Row, flag, listing, quote, text
from ski_env.files.extras import ACCESSORY, without_extras
from ski_env.files.offers import Offer, rate_days, split_price
from ski_env.files.periods import AUDIENCE, ZONE, is_worded_period, named_days
from ski_env.files.table import Table, continued
from ski_env.plumbing.checks import InputError

_NOT_PRICES = {"id", "sku", "code", "no", "number", "qty", "quantity", "stock", "size", "deposit"}
_ASIDES = {"includes", "included", "guest", "guests", "free", "bonus", "perks", "benefits"}
_ASIDES |= {"extras", "staffed", "reception", "support"}
"""Under such a word, "2 visits" or "Mon-Fri" tells what comes with an option, and not its days."""
_GROUP = f"(?i:{AUDIENCE}|{ZONE})"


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
    """The options of a table that has one a row. It may have a column of prices for each group."""
    header = table.header
    filled = {i: [cells[i] for _, cells in rows] for i in range(len(header))}
    filled = {i: column for i, column in filled.items() if any(map(text, column))}
    days, costs = _columns(table, filled, days_name, cost_name)
    unit = names.unit_days(header[days])
    others = [i for i in filled if i != days and i not in costs]
    name = _name_column(table, others, days, name_name)
    items = [i for i in others if names.ITEM.fits(header[i]) and (name_name is None or i != name)]
    thing = items[:1]
    rows = _unmerged(table, rows, others, [days])
    periods = [text(cells[days]).lower() for _, cells in rows]
    # A row that still has no group is for everyone, so `of_group` must choose among such groups.
    labels = [i for i in others if not _has_some_groups([c[i] for _, c in rows if text(c[days])])]
    for i in labels:  # a column that tells apart the rows of one period
        column = [cells[i] for _, cells in rows]
        if len(set(column)) < len(set(zip(column, periods, strict=True))) == len(rows):
            items.append(i)

    def several(rows: list[Row]) -> bool:
        things = {tuple(cells[i] for i in items) for _, cells in rows if not _is_short(cells[days])}
        return len(things) > 1 and len({text(c[days]).lower() for _, c in rows}) < len(rows)

    rows, group = _of_item(table, rows, items + labels, item, several(rows))
    rows, _ = _of_item(table, rows, items, None, several(rows))  # a group may have several items
    signs, offers = names.CURRENCY.columns(header), []
    others = [i for i in others if _ASIDES.isdisjoint(names.words(header[i]))]
    for (place, cells), cost in product(rows, costs):
        context = " ".join([*(text(cells[i]) for i in signs), header[cost]])
        label = "" if name is None else text(cells[name])
        beside = *(cells[i] for i in others), *(m[0] for m in re.finditer(_GROUP, header[cost]))
        settled = cost_name is not None or "total" in names.words(header[cost])
        titles = () if settled else tuple(header[i] for i in others)
        offer = Offer(place, cells[days], cells[cost], label, context, unit, beside, titles)
        offers.append(offer._replace(item=" ".join(text(cells[i]) for i in thing)))
    return of_group(table, offers, group)


def _columns(
    table: Table, filled: dict[int, list[Cell]], days_name: Name, cost_name: Name
) -> tuple[int, list[int]]:
    """The column of periods, and those of prices. Of the candidates, the first kind is taken."""
    header = table.header
    days_flag, cost_flag = flag("days_column", "menu-"), flag("cost_column", "menu-")
    days = None if days_name is None else table.find(days_name, days_flag)
    cost = None if cost_name is None else table.find(cost_name, cost_flag)
    priced = [i for i in filled if i != days and any(map(is_priced, filled[i]))]
    if cost is None:
        named = [i for i, title in enumerate(header) if is_price(title)]
        whole = [i for i in named if i in priced and not rate_days(header[i])]
        totals = [i for i in priced if names.same_name(header[i], "total")]
        found = whole or totals or [i for i in named if i in priced] or named
        cost = table.only(found, "the prices", cost_flag)
    if days is None:
        others = [i for i in filled if i != cost]
        counts = {i: sum(map(is_worded_period, filled[i])) for i in others}
        worded = [i for i in others if counts[i] == max(counts.values()) > 0]
        plain = [i for i in worded if not names.same_name(header[i], "description")]
        bare_pair = not any(header) and len(filled) == 2
        found = (
            [i for i in names.PERIOD.columns(header) if i != cost]
            or [i for i in plain if names.NAME.fits(header[i])]
            or plain
            or worded
            or [i for i in others if bare_pair and not amount(filled[i][0]).currency][:1]
            or [i for i in others if len(others) == 1 and names.NAME.fits(header[i])]
        )
        days = table.only(found, "the periods", days_flag)
    if days is None:
        raise table.missing("column of days or periods", days_flag)
    priced = [i for i in priced if i != days]
    prices = [i for i in priced if _NOT_PRICES.isdisjoint(names.words(header[i]))]
    if len(prices) == 1 < len(priced) and not amount(filled[prices[0]][0]).currency:
        prices = []  # beside a deposit, a lone "Adults" of bare numbers may be a head count
    if cost is None and prices and all(_is_price_of_group(header[i]) for i in prices):
        return days, prices
    if cost is None and len(priced) == 1:
        title = header[priced[0]]
        if rate_days(title) or not names.words(without_currency(title)):
            cost = priced[0]
    if cost is None or cost == days:
        raise table.missing("column of prices", cost_flag)
    return days, [cost]


def _name_column(table: Table, others: list[int], days: int, name: Name) -> int | None:
    """The column of the options' names. A description serves only if nothing else names them."""
    if name is not None:
        return table.find(name, flag("name_column", "menu-"))
    found = [i for i in others if names.NAME.fits(table.header[i])]
    plain = [i for i in found if not names.same_name(table.header[i], "description")]
    return next(iter(plain if plain or names.NAME.fits(table.header[days]) else found), None)


def across(table: Table, rows: list[Row], item: Name, name: Name = None) -> list[Offer]:
    """The options of a table that has one a column."""
    header = table.header
    periods = [i for i, name in enumerate(header) if is_price_of_period(name)]
    labels = [*names.ITEM.columns(header), *names.NAME.columns(header)]
    if name is not None:
        labels.insert(0, table.find(name, flag("name_column", "menu-")))
    others = labels + [i for i in range(len(header)) if i not in periods]
    rows = _unmerged(table, rows, others, periods)
    rows, group = _of_item(table, rows, others, item, several=True)
    if len(rows) > 1:
        raise InputError(
            f"{table.source} has prices for the same item in {table.unit}s {rows[0][0]} and "
            f"{rows[1][0]}. Choose one row, by its number from 1, with {flag('item', 'menu-')}."
        )
    place, cells = rows[0]
    signs, offers = [text(cells[i]) for i in names.CURRENCY.columns(header)], []
    thing = text(cells[others[0]]) if others else ""
    for i, (title, cell) in enumerate(zip(header, cells, strict=True)):
        # A price under a header such as "Weekend" is an option too, whose days must be given.
        priced = title and is_amount(cell) and _NOT_PRICES.isdisjoint(names.words(title))
        yearly = names.words(title) in (("year",), ("season",))
        if yearly and re.fullmatch(r"(19|20)\d\d", text(cell)):
            cause = f"may be a calendar year; call the column '{title} pass' if it is a price"
            table.problems.append((place, f"{quote(cell)} under {quote(title)} {cause}"))
        elif i in periods or (priced and i not in labels):
            context = " ".join([*signs, currency_in(title)])
            offers.append(Offer(place, without_currency(title), cell, context=context, item=thing))
    return of_group(table, offers, group)


def under_headings(table: Table, rows: list[Row]) -> list[Row]:
    """The rows, with a new column for the groups if rows such as "Adults" head the others."""
    filled = {place: list(filter(None, map(text, cells))) for place, cells in rows}
    lone = {place: cells[0] for place, cells in filled.items() if len(cells) == 1}
    headings = {place: cell for place, cell in lone.items() if _is_price_of_group(cell)}
    if rows[0][0] not in headings or len(headings) == len(rows):
        return rows
    table.header = [*table.header, ""]
    widened = ((place, [*cells, headings.get(place, "")]) for place, cells in rows)
    return [row for row in continued(widened, [len(table.header) - 1]) if row[0] not in headings]


def _unmerged(table: Table, rows: list[Row], others: list[int], periods: list[int]) -> list[Row]:
    """The rows, each with its item and group, though the table may name these only once."""
    labels, first = [], next((row for _, row in rows if any(map(is_priced, row))), rows[0][1])
    for i in others:
        column = [text(cells[i]) for _, cells in rows]
        grouped = all(re.match(_GROUP, cell) for cell in column if cell)
        leading = i < periods[0] and not any(map(named_days, column))
        if text(first[i]) and (names.ITEM.fits(table.header[i]) or grouped or leading):
            labels.append(i)

    def count(rows: list[Row]) -> int:
        return len({tuple(cells[i] for i in labels + periods) for _, cells in rows})

    # If "Day, Student" would come twice, then the row without a group is everyone else's.
    return max(list(continued(rows, labels)), rows, key=count)


def _of_item(
    table: Table, rows: list[Row], columns: list[int], item: Name, several: bool
) -> tuple[list[Row], Name]:
    """The rows of the item that one of the `columns` names, and the group in "skis, adult"."""

    def named(part: str | int) -> set[Cell]:
        """The cells that say so; or else those of that group, as "Children (5-12)" for "child"."""
        cells = {row[i] for _, row in rows for i in columns}
        groups = (cell for cell in cells if re.fullmatch(rf"{_GROUP} ?(\(.*\))?", text(cell)))
        exact = {cell for cell in cells if names.same_name(cell, part)}
        return exact or {cell for cell in groups if names.same_name(_group_in(cell), part)}

    def having(*parts: str | int) -> list[Row]:
        wanted = list(map(named, parts))
        return [r for r in rows if all(any(r[1][i] in cells for i in columns) for cells in wanted)]

    def matching(name: Name) -> list[Row]:
        found = having(name or "") or having(*str(name).split(","))
        return found or [row for i, row in enumerate(rows, 1) if str(i) == str(name)]

    group = None
    if item is not None and not matching(item):
        thing, _, last = str(item).rpartition(",")
        if thing or not several or _group_in(last):
            item, group = thing or None, last
    labels = (text(cells[columns[0]]) if columns else i for i, (_, cells) in enumerate(rows, 1))
    items: list[Cell] = list(dict.fromkeys(labels))
    if item is None and (len(items) == 1 or not several):
        return rows, group
    if item is not None and matching(item):
        return matching(item), group
    problem = "has prices for several items" if item is None else f"has no item {item!r}, only"
    fix = flag("item", "menu-")
    raise InputError(f"{table.source} {problem}: {listing(items)}. Choose one with {fix}.")


def _group_in(cell: Cell) -> str:
    """The group that a cell speaks of, in plain words: "child zone 2" for "Children, Zone 2"."""
    said = " ".join(found[1] or found[0] for found in re.finditer(_GROUP, text(cell)[:200]))
    return " ".join(dict.fromkeys(names.words(said.lower())))


def _is_price_of_group(name: str) -> bool:
    """Whether a header is a group's, as "Adult", "Child (5-12)" and "Zone 2 fare" are."""
    rest = names.words(re.sub(rf"{_GROUP}|\(.*\)", " ", without_currency(name)))
    plain = all(word.isdecimal() or names.COST.fits(word) for word in rest)
    return plain and bool(_group_in(name))


def _has_some_groups(column: list[Cell]) -> bool:
    """Whether a column is empty in some rows, and names a group in all the others."""
    cells = set(map(text, column))
    return "" in cells and all(re.fullmatch(_GROUP, cell) for cell in cells - {""})


def _is_short(period: Cell) -> bool:
    """Whether an offer is for less than a day. It is left out, so it calls for no choice."""
    return 0 < named_days(period) < 1


def of_group(table: Table, offers: list[Offer], choice: Name) -> list[Offer]:
    """The offers that one buyer can take, where names such as "Child day" tell of several."""
    if not re.fullmatch(ACCESSORY, str(choice).lower()):
        offers = without_extras(table, offers)
    marked = []
    for offer in offers:
        beside = [cell for cell in map(text, offer.beside) if re.fullmatch(_GROUP, cell)]
        worded = "" if offer.name and is_amount(offer.period) else text(offer.period)
        title = ", ".join(dict.fromkeys(filter(None, [*beside, offer.name, worded])))[:200]
        marked.append((_group_in(title), title, offer))
    examples = {group: title for group, title, _ in reversed(marked)}
    if choice is None:
        with_passes = {group for group, _, offer in marked if not _is_short(offer.period)}
        if len(examples) < 2 or with_passes <= {"", "adult"}:
            return offers
        shown = sorted(examples.items())[:10]
        choices = ", ".join(f"{group or 'standard'!r} (as in {quote(t)})" for group, t in shown)
        raise InputError(
            f"{table.source} has prices for several groups: {choices}. Choose one with "
            f"{flag('item', 'menu-')}; after an item, add it as in 'skis, adult'."
        )
    wanted = set(names.words(choice))
    chosen = {group for group, _, _ in marked if set(group.split()) == wanted}
    if chosen or ("" in examples and wanted in ({"standard"}, {"adult"})):
        # The group's own price for a period replaces everyone's.
        own = {offer.period for group, _, offer in marked if group in chosen}
        return [o for group, _, o in marked if group in chosen or not (group or o.period in own)]
    if found := [offer for _, title, offer in marked if wanted <= set(names.words(title))]:
        return found
    titles = listing([title for _, title, _ in marked])
    raise InputError(f"{table.source} has no item {choice!r}, only: {titles}.")
