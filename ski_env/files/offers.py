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
_EXTENDS = (  # "extra day", "add-on" or "after the first week"; but not "extra large"
    r"\b(?:extra|additional|add'?l\.?|further|subsequent|following|second|2nd|late|overdue)"
    rf"(?:$|\)| \(|[ -](?:rental |hire |full )?{periods.PERIOD})"
    r"|^\+\d|\b(?:extension|add[ -]?on|top[ -]?up|supplement|overage|thereafter)\b"
    rf"|\b(?:after|only with|requires) (?:the |an? )?(?:first|1st|initial|{periods.PERIOD})"
)
_UNIT_OF_PRICE = re.compile(r"(?i)(?:per |/ ?)(?:\d+ )?\w+")
_HEADING = r"\b(?:prices|rates|fees)\b[a-z (]{0,25}\b(?:per (?:day|night|week|month)|billed \w+)\b"
_ACCESSORY = r"(?:(?:helmet|lock|locker|goggle|pole|boot|towel|basket|pannier|lesson|gps)s? ?)+"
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
        item: What its row is for, in a table with an option a column.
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
    mentions = Counter(word for offer in offers for word in _subject(offer))
    options, short, first_sign = list[_Option](), list[Cell](), ""
    for offer in offers:
        what, cell = "period", offer.period  # what an error would be about
        try:
            if (stem := _stem(cell)[0]) and stems[stem] > 1:
                raise UnclearPeriod(f"shares {stem!r} with others, so its number may be no count")
            days, months = _length(offer, decimal)
            if _is_accessory(offer, mentions) and any(o.days < math.inf for o in options):
                if table.skip:
                    raise BadCell("seems to be for an extra")
                table.warn(f"{quote(cell)} seems to be for an extra. If it is, remove it.")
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
    options = list(_without_rates(table, options))
    table.check()
    brief = f"shorter than a day: {listing(list(dict.fromkeys(short)))}"
    if not options:
        lack = f"has no passes, only what is {brief}" if short else "lists no options"
        raise InputError(f"{table.source} {lack}.")
    if short:
        table.warn(f"left out what is {brief}. If you would buy it, give {periods.DAY_PRICE}.")
    _warn(table, options, mentions)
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


def _subject(offer: Offer) -> list[str]:
    """The words that may say what an offer is for: the "helmet" of "Helmet per day"."""
    rest = names.words(re.sub(periods.PERIOD, " ", periods.plain_name(offer.period)))
    return [word for word in rest if word.isalpha() and word not in _GENERAL.split()]


def _is_accessory(offer: Offer, mentions: Counter[str]) -> bool:
    """Whether an offer names only a usual extra, which is not what the whole list is about."""
    subject = _subject(offer)
    return bool(re.fullmatch(_ACCESSORY, " ".join(subject))) and mentions[subject[0]] == 1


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
    subject = [word for word in _subject(offer) if not re.fullmatch(periods.AUDIENCE, word)]
    timed = re.search(rf"\d|{periods.PERIOD}|forever|peak", periods.plain_name(offer.period))
    return subject == ["season"] and not timed and not split_price(offer.price)[1]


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
    return {*_subject(option.offer), *_subject(option.offer._replace(period=option.label))} - _TERMS


def _without_rates(table: Table, options: list[_Option]) -> Iterator[_Option]:
    """Report each option that is billed monthly, say, and yet costs no more than one month."""
    for option in options:
        offer, label = option.offer, quote(option.label)
        cells = offer.period, offer.price, *offer.beside
        billed = max(_billed_days(cell, option.days) for cell in cells)
        dearer = (o for o in options if o.days < option.days and o.cost >= option.cost)
        rivals = (o for o in dearer if o.days < billed or about_one(billed, o.days))
        if billed and any(_product(rival) <= _product(option) for rival in rivals):
            cause = f"{label} is billed in parts, and costs no more than a shorter option"
            fix = f"so {quote(offer.price)} is a rate; give the price of the whole period"
            table.problems.append((offer.place, f"{cause}, {fix}"))
        else:
            yield option


def _label(offer: Offer, days: float, months: int) -> str:
    name = offer.name or ("" if is_amount(offer.period) else text(offer.period))
    if months and not name:
        return "1 month" if months == 1 else f"{months} months"
    name = " ".join("".join(c if c.isprintable() else " " for c in name).split())
    name = name.removesuffix(f" ({period(days)})")  # a menu prints that part itself
    return period(days) if name.lower() in ("", "inf", period(days)) else name


def _warn(table: Table, options: list[_Option], mentions: Counter[str]) -> None:
    """Warn of what speaks against the reading. Of each kind of doubt, the first is enough."""
    options = sorted(options, key=lambda option: (option.days, option.cost))
    heading = re.search(_HEADING, table.content[:5000], re.IGNORECASE)
    doubts = list(_odd_prices(options, mentions))
    doubts += [doubt for o in options for doubt in _small_print(o, heading[0] if heading else "")]
    # Where every option has such a word, it names the thing, as in "Extension ladder".
    if len(extensions := [o for o in options if _may_extend(o.offer)]) < len(options):
        alone = "may only extend another option. Remove it if it cannot be bought alone."
        doubts += [("extension", f"{quote(option.label)} {alone}") for option in extensions]
    for kind in dict(doubts):
        table.warn(next(sentence for other, sentence in doubts if other == kind))


def _may_extend(offer: Offer) -> bool:
    """Whether its name says so, or another cell starts so. A cell with a price offers another."""
    named = any(re.search(_EXTENDS, periods.plain_name(n)) for n in (offer.name, offer.period))
    notes = (periods.plain_name(c) for c in offer.beside if not re.search(amounts.SIGN, text(c)))
    return named or any(re.match(f"(?:each |per |only )?(?:{_EXTENDS})", note) for note in notes)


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
    for title, cell in zip(offer.titles, offer.beside, strict=False):
        said = f"{label} has {quote(cell)} under {quote(title)}, which is not counted."
        if names.COMMITMENT.fits(title) and named_days(cell) > 1.1 * days:
            yield "term", f"{said} Give the days and the price of the whole commitment."
        fee = amount(split_price(cell)[0])
        fees = [reading for reading in (fee.point, fee.comma) if reading]
        if fees and names.SURCHARGE.fits(amounts.without_currency(title)):
            times = days / rate_days(title) if rate_days(title) else 0
            # A rate that comes to about the price only says it again.
            if not any(math.isclose(each * times, option.cost, rel_tol=0.15) for each in fees):
                yield "fee", f"{said} If it is due as well, add all of it to the price."


def _odd_prices(options: list[_Option], mentions: Counter[str]) -> Iterator[tuple[str, str]]:
    """The kind and the sentence of each doubt that the sorted options raise about one another."""
    rentals = [option for option in options if option.days < math.inf]
    worst_rate = max(rentals, key=lambda option: option.cost / option.days, default=None)
    previous = dearest = options[0]  # the cheapest of the last length, and the dearest of those
    for option in options:
        days, cost, offer, label = option.days, option.cost, option.offer, quote(option.label)
        # A line with a subject of its own, such as "Roof rack", may be for something else.
        if worst_rate and any(mentions[word] == 1 for word in _subject(offer)):
            for other in rentals[-1], worst_rate:
                if other.days > days and 1.5 * cost * math.ceil(other.days / days) < other.cost:
                    cheap = f"renewing {label} costs far less than {quote(other.label)}"
                    yield "twin", f"{cheap}. Remove it if it is the price of something else."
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
