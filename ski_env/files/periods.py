"""Lengths of time in words, such as "7-Day Pass", "3yr" and "lifetime".

A name gives a length only if all of it agrees: every number in it must be accounted for, every
unit must tell the same length, and no word may change what they mean.
"""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from ski_env.files.amounts import SIGN, amount, is_amount
from ski_env.files.cells import BadCell, Cell, text

_UNITS = {  # in days: words that may stand alone, and words that need a count
    1 / 1440: ("minute", "minutes mins?"),
    1 / 24: ("hour hr hourly", "hours hrs h"),
    1: ("day daily night nightly overnight tag jour d[ií]a", "days d nights tage jours d[ií]as"),
    7: ("week wk weekly woche semaine semana", "weeks wks w wochen semaines semanas"),
    14: ("fortnight fortnightly", "fortnights"),
    30: ("month mo mth monthly pcm monat mois mes", "months mos mths monate meses"),
    90: ("quarter quarterly", "quarters"),
    365: ("year yr yearly annual annually annum jahr año", "years yrs y jahre años"),
}
_MONTHS: dict[float, int] = {30: 1, 90: 3, 365: 12}
"""The calendar months in each unit that is made of them."""
_ABOUT: dict[float, tuple[float, float]] = {1: (1 / 4, 1), 7: (5, 8), 14: (10, 15), 30: (20, 31)}
"""What a count beside a unit may make of it, as in "Week (5 days)". Others may be a tenth off."""
_UNIT = "|".join(f"({'|'.join(' '.join(names).split())})" for names in _UNITS.values())
PERIOD = (  # its groups are the count, and then one for each unit
    r"(?:(\d+(?:[., ]\d{3})*(?:[.,]\d+)?)[ -]*(?:(?:full|consecutive|calendar) )?|\b)"
    rf"(?:{_UNIT})\b"
)
_ONES = "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen"
_ONES += " sixteen seventeen eighteen nineteen"
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NUMBERS = {word: i for i, word in enumerate(_ONES.split(), 1)}
_NUMBERS |= {word: 10 * i for i, word in enumerate(_TENS.split(), 2)}
_SPELT = rf"\b(?:({'|'.join(_TENS.split())})[ -](?=(?:{'|'.join(_ONES.split()[:9])})\b))?"
_SPELT += rf"({'|'.join(_NUMBERS)})\b"
_NO_COUNT = r"(?![.,]?\d|-?[a-z]| (?:[a-z]+s|hr|wk|mo|yr)\b)"  # unlike the 3 of "zone 3-day"
ZONE = (  # "zones 1-3" or "route 5", whose number is no count
    rf"(?<![\d-])(?<!all )(?<!any )(?<!\d )(?:\b(?:zones?|tier|level|band|ring|route|line)|#) ?"
    rf"\d+(?: ?[-&+] ?\d+)*{_NO_COUNT}|\b\d+[ -]zones?\b"
)
_YEAR = rf"\b(?:19|20)\d\d(?:[-/](?:\d\d){{1,2}})?{_NO_COUNT}|\b24/7\b"
FOREVER = (
    r"\b(?:for ?ever|inf|infinite|infinity|life ?time|buy|buying|buyout|purchase|own it|own$"
    r"|outright|perpetual|kauf|kaufen|achat|compra)\b|∞"
)
MAYBE_FOREVER = r"\b(?:own|life|permanent)\b|^unlimited(?: pass| access| use| plan)?$"
"""These mean forever only in a name with no other length, unlike "Own desk, monthly"."""
_SHORT = (  # less than a day
    r"\b(?:(?:half|1/2|1\u20442)[ -](?:a )?day|single(?: (?:fare|ticket))?$|one[ -]way|1[ -]way"
    r"|(?:single|1|per|return|round)[ -](?:ride|trip|journey)|return(?: (?:fare|ticket))?$"
    r"|morning|afternoon|evening|twilight)\b"
)
_DAYS = r"\b(?!1\b)\d+[ -]days?\b"
_PACKS = "strip|carnet|booklet|book|pack|bundle"
_NO_RUN = r"(?!.*(?:in a row|running|consecutive))"
PACK = (  # days that need not be in a row, as in "any 3 days", "10 rides" and "strip of 6 days"
    r"\b(?:non|not\b).{0,12}consecutive|\bcarnet\b|\bpunch[ -]?(?:card|pass)|\bout of \d"
    rf"|\b(?:{_PACKS}|card|block|set) of \d{_NO_RUN}"
    rf"|\b(?:any|pick|choose|flexi?) {_DAYS}{_NO_RUN}"
    rf"|{_DAYS}\W+(?:flexi?|{_PACKS}|of your choice)\b"
    r"|\b(?!1\b)\d+[ -](?:pack|punch|rides?|visits?|trips|entries|class(?:es)?|sessions?)\b"
    r"(?! (?:included|free|a day|per day))"
    r"|\d days?\W+(?:in|within|of) (?:any )?\d|\b(?!1\b)\d+ (?:x )?day (?:passes|tickets)\b"
)
_WHOLE_WEEK = (  # "weekdays and weekends", "incl. weekends" or "weekend access included"
    r"\bweek(?:days?|ends?)? ?(?:and|plus|or|[&+/,]) ?week(?:end|day)"
    r"|(?<!not )\b(?:incl\w*\.?|with) (?:the )?weekend|weekends? (?!not )(?:\w+ )?included"
)
_WEEKEND = rf"^(?!.*(?:{_WHOLE_WEEK})).*\bweek(?:end|day)s?\b"
PART_WEEK = (  # "twice a week", "Mon-Fri" or "weekends only", but not "paid once a month"
    r"(?<!billed )(?<!paid )(?<!charged )\b(?!7 d|(?:28|30|31) d)"
    r"(?:once|twice|\d+[ -]?(?:x|times|days?)) ?(?:/|per|a|each|every) ?(?:week|wk|month)\b"
    r"|\bmon(?:day)? ?(?:-|to) ?(?:th|fri|sat)"
    rf"|{_WEEKEND}(?:\W*$| (?:only|not|excl|pass|ticket|permit|member|{PERIOD}))"
)
_MAYBE_SCATTERED = rf"^(?=.*{_DAYS}).*\b(?:any|anytime|pick|choose|flex\w*|pack|bundle|strip)\b"
_BAND = (  # the "6 hours -" of "6 hours - 24 hours", whose price buys up to its end
    r"(?:\b(?:over|from|between|more than) )?(?<![\d:.])\d+ ?(?:h(?:ou)?rs?|h|min\w*)?,? ?"
    r"(?:-|to|and|(?:and )?up to) ?(?=\d+ ?(?:h(?:ou)?rs?|h|min\w*)\b)"
)
SAVING = (  # "save 20%", "10% off", "2 months free" or "one-time"
    rf"\bsave\b[^,)\]]*|\d+ ?% (?:off|discount)|{PERIOD} free\b|\b(?:one|1)[ -](?:time|off)\b"
)
_REMARK = rf" ?[(\[](?!(?:each |per |an? |/)?(?:{PERIOD}|\w+)[)\]])[^()\[\]]*[)\]]"
"""Brackets that hold more than a length or one word."""
_ONE_USE = r"\b(?:ride|trip|journey|fare|visit|entry|admission|swim|class|session|drop[ -]?in|use)$"
# Any of these changes the meaning of a unit. "_" stands for a count with its unit.
_QUALIFIER = (
    rf"\d|^-|{SIGN}|\+|\b(?:hundred|thousand|dozen|half|semi|bi|mid|multi|part|extra|additional"
    r"|add|end|over|more|after|late|overdue|thereafter|subsequent|insurance|waiver|deposit"
    r"|penalty|surcharge|payments|install?ments?|halbe?r?|demi|medio|zwei|drei|deux|trois|quatre"
    r"|neuf|douze|dos|tres|second|third|next|(?:to|your) own)\b"
    r"|\b(?:double|work|working|business)\W[_~]"
    r"|\b(?:under|below|aged?|ages|min|minimum|least|within|in|from|every|x)\b[ .:]*(?:of )?_"
    r"|_'? (?:old|free|notice|min|minimum|warranty|ahead|in advance|(?:and|or) (?:up|older))\b"
)
AUDIENCE = (
    r"\b(adult|child|kid|junior|youth|teen|student|senior|concession|reduced|family|infant"
    r"|toddler|non[ -]?member|member|non[ -]?resident|resident|military|disabled|off[ -]?peak|peak)"
    r"(?:s|ren)?\b"
)
_VAGUE = r"(?i)\b(?:weekend|season|half|midweek)\b"
_TITLE = r"(?i)\b(?:prices|pricing|rates|list|menu|tariffs|20\d\d)\b"
DAY_PRICE = "what a day's use costs in all as a day's price, as in 'day=5' for two rides at 2.50"


class UnclearPeriod(BadCell):
    """Words that do not say how many days they mean."""


class UnderADay(BadCell):
    """A ride, some hours or half a day."""


class Length(NamedTuple):
    """A length of time in days; and in calendar months, if it was named in whole ones."""

    days: float
    months: int = 0


_PART_OF_A_DAY = Length(0.5)


def in_units(count: float, unit: float) -> Length:
    """So many of a unit, such as 7 for weeks. Twelve months are a year, and any others 30 days."""
    days, months = count * unit, count * _MONTHS.get(unit, 0)
    if unit < 365 and months >= 12:
        days = 365 * (months // 12) + 30 * (months % 12)
    return Length(days, int(months) if months % 1 == 0 else 0)


def any_length(cell: Cell, decimal: str | None, unit: float = 1) -> Length:
    """The length that a cell stands for, which may be a fraction. A bare number counts `unit`s."""
    if is_amount(cell) and not amount(cell).currency:
        return in_units(amount(cell).value(decimal), unit)
    if unit == 1 / 24 and re.fullmatch(r"\d+ ?[-\u2013] ?\d+", text(cell)):  # a band, under "Hours"
        cell = f"{cell} hours"
    return _worded(cell, decimal)


def period_days(cell: Cell, decimal: str | None = None, unit: float = 1) -> float:
    """The whole days that a cell stands for, or infinity. A bare number counts in `unit` days."""
    days = any_length(cell, decimal, unit).days
    if days == math.inf:
        return days
    if days <= 0:
        raise BadCell("is less than 1 day")
    if not math.isclose(days, round(days), rel_tol=1e-12):
        short = days < 1 and not (is_amount(cell) and unit == 1)  # a bare 0.5 may be a slip
        raise (UnderADay if short else BadCell)("is not a whole number of days")
    return float(round(days))


@lru_cache(maxsize=4096)
def named_days(cell: Cell) -> float:
    """The days that a cell names in words, which may be a fraction; or 0."""
    try:
        return _worded(cell, ".").days
    except BadCell:
        return 0


def is_worded_period(cell: Cell) -> bool:
    """Whether a cell names a length of time in words, perhaps with a remark."""
    return named_days(readable(cell)) > 0


def without_remarks(name: Cell) -> str:
    """A name without brackets such as "(billed monthly)". One such as "(2 days)" stays."""
    return re.sub(_REMARK, "", text(name), flags=re.IGNORECASE)


def readable(name: Cell) -> Cell:
    """The name; or the name without its remarks, if only they make its length unclear."""
    short = without_remarks(name)
    if short == text(name) or named_days(name) or not named_days(short):
        return name
    return name if re.search(PART_WEEK, plain_name(name)) else short


def may_be_scattered(words: Cell, days: float) -> bool:
    """Whether words suggest that an option of so many days has gaps."""
    signs = [_MAYBE_SCATTERED] + ([PART_WEEK, _WEEKEND] if days >= 7 else [])
    return any(re.search(sign, plain_name(words)) for sign in signs)


def names_an_option(cell: Cell) -> bool:
    """Whether words with no price beside them are an option's name rather than a title."""
    timed = named_days(cell) or re.search(_VAGUE, text(cell))
    return bool(timed) and not re.search(_TITLE, text(cell))


def mentions_time(cell: Cell) -> bool:
    """Whether a cell speaks of a length of time at all, clearly or not."""
    timed = f"{_VAGUE}|{PERIOD}|{FOREVER}|{MAYBE_FOREVER}|{_SHORT}"
    return bool(re.search(timed, plain_name(cell)))


def about_one(unit: float, days: float) -> bool:
    """Whether so many days can be what is meant by one of a unit."""
    low, high = _ABOUT.get(unit, (0.9 * unit, 1.1 * unit))
    return low <= days <= high


@lru_cache(maxsize=4096, typed=True)
def plain_name(cell: Cell) -> str:
    """A name in lower case and digits, with "~" for zones and years, and no saving in brackets."""
    phrase = re.sub("[\u2010-\u2013]", "-", text(cell)[:201].lower().replace("_", " "))
    phrase = re.sub(r"\b(?:half|semi)[ -]?(?:a )?(?:year(?:ly)?|annual(?:ly)?)", "6 months", phrase)
    phrase = re.sub(_SPELT, lambda m: str(_NUMBERS.get(m[1], 0) + _NUMBERS[m[2]]), phrase)
    phrase = re.sub(rf"(?:{SAVING})(?=[^(\[]*[)\]])", "", phrase)
    phrase = re.sub(r"\b1[ -](?:time|off)\b", "", phrase) if re.search(FOREVER, phrase) else phrase
    phrase = phrase if re.search(_SHORT, phrase) else re.sub(_BAND, "", phrase)
    return re.sub(f"{ZONE}|{_YEAR}", "~", phrase)


def _worded(cell: Cell, decimal: str | None) -> Length:
    phrase = plain_name(cell)
    if len(phrase) > 200:
        raise UnclearPeriod("is not a number of days")
    stated = re.fullmatch(r"(.*\S) ?\((\d+ days?|forever)\)", phrase)
    if stated:  # the way to settle a name that is unclear
        length, named = _worded(stated[2], decimal), named_days(stated[1])
        if not named or about_one(named, length.days):
            return length
    lengths = _lengths(phrase, decimal)
    if len({length.days for length in lengths}) > 1:
        raise UnclearPeriod("names more than one length of time")
    if not lengths and re.search(_ONE_USE, phrase):
        raise BadCell(f"is one use, not a day; give {DAY_PRICE}")
    rest = re.sub(PERIOD, lambda match: "_" if match[1] else "~", phrase)
    if not lengths or (lengths != {_PART_OF_A_DAY} and re.search(_QUALIFIER, rest)):
        raise UnclearPeriod("is not a number of days, nor a clear period in English")
    if min(lengths).days >= 7 and re.search(PART_WEEK, phrase):
        raise BadCell("covers only some days of the week, and an option must cover days in a row")
    return min(lengths)  # of "365 days (1 year)", the one without months


def _lengths(phrase: str, decimal: str | None) -> set[Length]:
    """Every length that a plain name speaks of. One that only restates another is left out."""
    counted, bare = set[Length](), set[float]()  # as in "3 weeks", and as in "weekly"
    for match in re.finditer(PERIOD, phrase):
        count, *names = match.groups()
        unit, name = next(pair for pair in zip(_UNITS, names, strict=True) if pair[1])
        before = phrase[: match.start()]
        if count:
            number = amount(count).value(decimal or ("." if "," in count else None))
            # "Bus 42 weekly" is not 42 weeks, nor is "Youth (16 years)" 16 years.
            adverb = name.endswith(("ly", "annual")) and "-" not in match[0] and number != 1
            aged = unit == 365 and number > 3 and re.search(AUDIENCE, phrase)
            if aged or (adverb and (before or number > 6)):
                raise UnclearPeriod(f"has a number, {count}, that may not count its {name!r}")
            counted.add(in_units(number, unit))
        elif re.fullmatch(_UNITS[unit][0].replace(" ", "|"), name):
            is_rate = re.search(r"(?:\b(?:per|an?|each) |/)$", before)
            if is_rate and counted and unit not in (length.days for length in counted):
                raise BadCell("has a rate in it; give the whole period, and the price of all of it")
            if unit != 1 or not counted:  # as in "7 days of unlimited daily travel"
                bare.add(unit)
    days = sorted({length.days for length in counted})
    if re.search(_SHORT, phrase) and max(days, default=0) < 1 and bare <= {1}:
        return {_PART_OF_A_DAY}
    if len(days) == len(bare) == 1 and about_one(*bare, *days):  # "Week (5 days)"
        lengths = {max(Length(1), min(counted))}
    elif len(days) == 2 and days[0] > 0.9 * days[1] and "(" in phrase and not bare:
        lengths = {min(counted)}  # "1 year (52 weeks)"
    else:
        lengths = counted | {in_units(1, unit) for unit in bare}
    if re.search(FOREVER, phrase) or (not lengths and re.search(MAYBE_FOREVER, phrase)):
        lengths.add(Length(math.inf))
    return lengths
