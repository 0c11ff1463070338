"""From the periods and prices that a file lists to a `Menu`."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ski_env.files import amounts, names, periods
from ski_env.files.amounts import amount, is_amount
from ski_env.files.cells import BadCell, Cell, Undecided, complaint, listing, quote, text
from ski_env.files.periods import UnclearPeriod, about_one, named_days
from ski_env.files.table import Table
from ski_env.menu import Menu, period
from ski_env.plumbing.checks import MAX_COST, MAX_OPTIONS, MIN_COST, InputError

_REMARK = (
    rf"(?i)\*+$| ?\((?:{periods.SAVING}|[^()]*\d ?(?:/|per )\w+)\)$| ?\(?\b(?:once|each|flat"
    r"|upfront|pp|one[ -](?:time|off)(?: payment| fee)?|(?:in )?total|billed \w+|per person)\)?$"
    r"| ?\(?(?:\+|\b(?:plus|ex|excl|inc|incl|including)\b\.?) ?(?:vat|tax|gst)\)?$"
)
_BILLED = (  # "billed monthly", "monthly payments" or "(per month"; each ends on its unit
    r"\b(?:billed|paid|pay|charged|invoiced|price) (?:\w+ly|(?:per|each|every|once a) \w+)"
    r"|\b\w+ly(?= (?:billing|payment|install?ment|price))|^(?:week|month|quarter)ly$"
    r"|(?:^|[(\[$£€])(?:per |/ ?)\w+"
)
_TERMS = {"rolling", "flexible", "to", "no", "contract", "commitment", "billed", "paid"}
"""Words for how an option is paid for, which do not make it another product."""
_UNIT_OF_PRICE = re.compile(r"(?i)(?:per |/ ?)(?:\d+ )?\w+")
_HEADING = r"\b(?:prices|rates|fees)\b[a-z (]{0,25}\b(?:per (?:day|night|week|month)|billed \w+)\b"
_GENERAL = f"{names.NAME.own} {names.NAME.beside} {names.COST.own} per a an for and all full"
_GENERAL += " rent renting pay as you go on demand standard regular adult unlimited access"
_WHOLE_PRICE = "If that is a rate, such as a price per month, give the price of the whole period."
_PER = r"(?i) ?(?:/|\b(?:per|an?|every)\b) ?| (?=[a-z]+ly$|pcm$)"


class Offer(NamedTuple):
    """One option as written.

    Attributes:
        place: Its line, row or record.
        period: How long it lasts; None is forever, as in `Menu.pairs`.
        price: What it costs.
        name: What it is called, if not by its period.
        context: Text that may name the currency or a rate, such as the price column's header.
        unit: The days that one counts for, if `period` is a bare number.
        beside: The other cells of its row.
        titles: Their columns' names, if these may speak against the price.
        item: What its row is for, where a column says so.
    """

    place: int
    period: Cell
    price: Cell
    name: str = ""
    context: str = ""
    unit: float = 1
    beside: tuple[Cell, ...] = ()
    titles: tuple[str, ...] = ()
    item: str = ""


class _Option(NamedTuple):
    days: float
    cost: float
    months: int
    label: str
    offer: Offer


def build_menu(table: Table, offers: list[Offer], decimal: str | None) -> Menu:
    """The menu, or an error that lists the table's problems and those of the offers."""
    if len(offers) > MAX_OPTIONS:
        raise too_long(table.source)
    cells = [cell for offer in offers for cell in (split_price(offer.price)[0], offer.period)]
    decimal = amounts.decimal_mark(cells, decimal)
    stems = Counter(stem for stem, _ in {_stem(offer.period) for offer in offers})
    mentions = Counter(word for offer in offers for word in subject(offer))
    options, short, first_sign = list[_Option](), list[Cell](), ""
    for offer in offers:
        what, cell = "period", offer.period  # what an error would be about
        try:
            if (stem := _stem(cell)[0]) and stems[stem] > 1:
                raise UnclearPeriod(f"shares {stem!r} with others, so its number may be no count")
            days, months = _length(offer, decimal)
            what, cell = "price" if text(offer.price) else f"price for {quote(cell)}", offer.price
            cost, sign = _price(offer, days, decimal)
            first_sign = first_sign or sign
            if sign not in ("", first_sign):
                raise Undecided(f"is in {sign}, but an earlier one is in {first_sign}")
            options.append(_Option(days, cost, months, _label(offer, days, months), offer))
        except periods.UnderADay:
            short.append(offer.period)
        except BadCell as error:
            cause = complaint(what, cell, error)
            if isinstance(error, UnclearPeriod) and text(cell):
                cause += "; give its days in brackets after the name, as in (2 days) or (forever)"
            table.problems.append((offer.place, cause))
            table.undecided |= isinstance(error, Undecided)
    options.sort(key=lambda option: (option.days, option.cost))
    options = list(_with_whole_prices(table, options, mentions))
    table.check()
    brief = f"shorter than a day: {listing(list(dict.fromkeys(short)))}"
    if not options:
        lack = f"has no passes, only what is {brief}" if short else "lists no options"
        raise InputError(f"{table.source} {lack}.")
    if short:
        table.warn(f"left out what is {brief}. If you would buy it, give {periods.DAY_PRICE}.")
    _warn(table, options)
    pairs = [(option.days, option.cost) for option in options]
    return Menu(pairs, [o.label for o in options], first_sign, [o.months for o in options])


def too_long(source: str) -> InputError:
    """The error for a price list past the limit."""
    return InputError(f"{source} is too long: a menu is limited to {MAX_OPTIONS:,} options.")


def _stem(name: Cell) -> tuple[str, str]:
    """A name whose number may be no count, cut at its unit: ("model 3", "week"). Else blanks."""
    units = "day|daily|week|weekly|month|monthly|year|yearly|annual"
    match = re.match(rf"(.*[a-z] (?!1\b)\d+) ({units})\b", periods.plain_name(name))
    return (match[1], match[2]) if match else ("", "")


def subject(offer: Offer) -> list[str]:
    """The words that may say what an offer is for: the "helmet" of "Helmet per day"."""
    rest = names.words(re.sub(periods.PERIOD, " ", periods.plain_name(offer.period)))
    return [word for word in rest if word.isalpha() and word not in _GENERAL.split()]


def split_price(price: Cell) -> tuple[Cell, str]:
    """The amount and the period of a price such as "$90/week" or "$70 one-time"."""
    if not isinstance(price, str) or len(price) > 120 or is_amount(price):
        return price, ""
    number, *per = re.split(_PER, re.sub(_REMARK, "", text(price)), maxsplit=1)
    return (number, "".join(per)) if not per or named_days(per[0]) else (price, "")


def rate_days(header: Cell) -> float:
    """The days that a column such as "Price per day" or "Monthly fee" gives a price for; or 0."""
    plain = re.sub(r"(?i)(?:/|\bper) ?(?:person|adult)", "", text(header).replace("_", " "))
    match = re.search(r"(?i)(?:/ ?|\bper )(\w+)|\b(\w+ly|annual)\b", plain)
    return named_days(match[1] or match[2]) if match else 0


def _is_season(offer: Offer) -> bool:
    """Whether an offer is a plain season pass, unlike "Low season" and "Half season"."""
    words = [word for word in subject(offer) if not re.fullmatch(periods.AUDIENCE, word)]
    timed = re.search(rf"\d|{periods.PERIOD}|forever|peak", periods.plain_name(offer.period))
    return words == ["season"] and not timed and not split_price(offer.price)[1]


def _length(offer: Offer, decimal: str | None) -> tuple[float, int]:
    """An offer's days and calendar months."""
    name, per = periods.readable(offer.period), split_price(offer.price)[1]
    timed = re.sub(periods.MAYBE_FOREVER, "", periods.plain_name(name))
    if per and not periods.mentions_time(timed) and not re.search(r"\d", text(name)):
        name = per  # as in "Pay as you go, $5/day"
    if name is None or _is_season(offer):
        name = "forever"
    days = periods.period_days(name, decimal, offer.unit)
    if days >= 7 and re.search(periods.PART_WEEK, periods.plain_name(offer.name)):
        raise BadCell(f"is a part-week pass, {quote(offer.name)}; rename it if it covers every day")
    return days, periods.any_length(name, decimal, offer.unit).months


def _price(offer: Offer, days: float, decimal: str | None) -> tuple[float, str]:
    """An offer's cost and currency. A rate for a shorter period is refused."""
    price, per = split_price(offer.price)
    units = filter(_UNIT_OF_PRICE.fullmatch, map(text, offer.beside))
    for rate in *map(named_days, (per, *units)), rate_days(offer.context):
        if rate and not about_one(rate, days):
            each = period(rate) if rate >= 1 else "less than a day"
            raise BadCell(f"is a rate for {each}; give the price of the whole period")
    sign = amount(price).currency or amounts.currency(amounts.currency_in(offer.context))
    cost = amount(price)._replace(currency=sign).value(decimal)
    if cost <= 0:
        raise BadCell(f"is {'negative' if cost else 'zero'}; a price must be positive")
    if not MIN_COST <= cost <= MAX_COST:
        raise BadCell(f"is outside the limits, {MIN_COST:g} to {MAX_COST:g}")
    return cost, sign


def _billed_days(words: Cell, days: float) -> float:
    """The days that words such as "billed monthly" speak of, if clearly under `days`; or 0."""
    phrases = re.findall(f"{_BILLED}|{_HEADING}", text(words)[:200], re.IGNORECASE)
    rates = (named_days(re.split(r"\W", phrase)[-1]) for phrase in phrases)
    return next((rate for rate in rates if 0 < rate < days and not about_one(rate, days)), 0)


def _product(option: _Option) -> set[str]:
    """The words that tell an option's product from others, such as "premium"."""
    return {*subject(option.offer), *subject(option.offer._replace(period=option.label))} - _TERMS


def _with_whole_prices(
    table: Table, options: list[_Option], mentions: Counter[str]
) -> Iterator[_Option]:
    """Refuse each of the sorted options whose price is most likely not all that it costs."""
    rentals = [option for option in options if option.days < math.inf]
    worst_rate = max(rentals, key=lambda option: option.cost / option.days, default=None)
    for option in options:
        causes = [*_as_rate(option, options), *_further_charges(option)]
        # A line with a subject of its own, such as "Skates", may be for something else.
        if worst_rate and any(mentions[word] == 1 for word in subject(option.offer)):
            for other in rentals[-1], worst_rate:
                renewed = option.cost * math.ceil(other.days / option.days)
                if other.days > option.days and 1.5 * renewed < other.cost:
                    causes.append(f"is far cheaper than {quote(other.label)}, as for another thing")
        place, label = option.offer.place, quote(option.label)
        if not (causes and table.rules_out(place, f"{label} {causes[0]}", sure=False)):
            yield option


def _as_rate(option: _Option, options: list[_Option]) -> Iterator[str]:
    """The cause, if an option costs about what one month of it, say, would."""
    offer = option.offer
    billed = max(_billed_days(c, option.days) for c in (offer.period, offer.price, *offer.beside))
    if not billed and option.months < 3:
        return
    times = 1.5 if option.months >= 6 else 1
    dearer = (o for o in options if o.days < option.days and times * o.cost >= option.cost)
    rivals = (o for o in dearer if o.days < billed or about_one(billed or 30, o.days))
    if any(_product(rival) <= _product(option) for rival in rivals):
        cause = "is billed in parts, and costs one" if billed else "costs about what a month does"
        yield f"{cause}, so {quote(offer.price)} is a rate; give the price of the whole period"


def _further_charges(option: _Option) -> Iterator[str]:
    """The cause, for each other cell of an option's row that adds to what is due."""
    for title, cell in zip(option.offer.titles, option.offer.beside, strict=False):
        said = f"has {quote(cell)} under {quote(title)}"
        if names.COMMITMENT.fits(title) and named_days(cell) > 1.1 * option.days:
            yield f"{said}; give the days and the price of the whole commitment"
        fees = [reading for reading in amount(split_price(cell)[0])[:2] if reading]
        if fees and names.SURCHARGE.fits(amounts.without_currency(title)):
            times = option.days / rate_days(title) if rate_days(title) else 0
            # A rate that comes to about the price only says it again.
            if not any(math.isclose(each * times, option.cost, rel_tol=0.15) for each in fees):
                yield f"{said}; add all that is due to the price, and empty this cell"


def _label(offer: Offer, days: float, months: int) -> str:
    name = offer.name or ("" if is_amount(offer.period) else text(offer.period))
    if months and not name:
        return "1 month" if months == 1 else f"{months} months"
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    name = name.removesuffix(f" ({period(days)})")  # a menu prints that part itself
    return period(days) if name.lower() in ("", "inf", period(days)) else name


def _warn(table: Table, options: list[_Option]) -> None:
    """Warn of what speaks against the reading. Of each kind of doubt, the first is enough."""
    heading = re.search(_HEADING, table.content[:5000], re.IGNORECASE)
    doubts = list(_odd_prices(options))
    doubts += [doubt for o in options for doubt in _small_print(o, heading[0] if heading else "")]
    for kind in dict(doubts):
        table.warn(next(sentence for other, sentence in doubts if other == kind))


def _small_print(option: _Option, heading: str) -> Iterator[tuple[str, str]]:
    """The kind and the sentence of each doubt that an option's name or its other cells raise."""
    days, offer, label = option.days, option.offer, quote(option.label)
    beside, named = [text(c)[:200] for c in (*offer.beside, offer.item)], named_days(offer.name)
    for words in (cell for cell in (offer.period, *beside) if periods.may_be_scattered(cell, days)):
        yield "pack", f"{quote(words)} may mean scattered days, but is read as days in a row."
    if 1 <= named < math.inf and days < math.inf and not about_one(named, days):
        yield "name", f"{label} is read as {period(days)}, against its name."
    if periods.readable(offer.period) != offer.period:
        reading = f"{period(days)} for {option.cost:,.10g} in all"
        yield "remark", f"{label} is read as {reading}. Check that its brackets allow that."
    plain = periods.without_remarks(offer.period).lower()
    if days == math.inf and plain and not re.search(periods.FOREVER, plain):
        yield "forever", f"{label} lasts forever. To end it, add its days, as in '(120 days)'."
    for said in (heading, text(offer.price), *beside):
        if _billed_days(said, days):
            yield "rate", f"{quote(said)} stands by the price of {label}. {_WHOLE_PRICE}"


def _odd_prices(options: list[_Option]) -> Iterator[tuple[str, str]]:
    """The kind and the sentence of each doubt that the sorted options raise about one another."""
    previous = dearest = options[0]  # the cheapest of the last length, and the dearest of those
    for option in options:
        days, cost, offer, label = option.days, option.cost, option.offer, quote(option.label)
        # A contract's price is mostly per month, unless it is well above a month's.
        whole = previous.days >= 28 and cost > 1.5 * previous.cost
        if re.search("(?i)contract|commitment", text(offer.period)) and days > 31 and not whole:
            yield "rate", f"{label} is taken to cost {cost:,.10g} in all. {_WHOLE_PRICE}"
        if days > previous.days:
            if cost < dearest.cost:
                odd = f"{label} lasts longer than {quote(dearest.label)} and costs less"
                yield "rate", f"{odd}, {cost:,.10g} against {dearest.cost:,.10g}. {_WHOLE_PRICE}"
            previous, dearest = option, option if cost > dearest.cost else dearest
        elif cost > previous.cost and offer.period is not None and not is_amount(offer.period):
            twins = f"{label} costs more than {quote(previous.label)} for the same days"
            yield "twin", f"{twins}, so only the cheaper is bought. Remove any you cannot use."
