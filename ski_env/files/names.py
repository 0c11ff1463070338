"""The usual names of columns.

A name fits a role when it has one of the role's own words, and otherwise only words that change
nothing. So "Length of stay" holds durations, while "lead days" and "price per day" fit no role.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from ski_env.files.cells import Cell, Name, text

UNIT_HOURS = {"hours": 1, "hrs": 1, "h": 1, "minutes": 1 / 60, "min": 1 / 60, "mins": 1 / 60}
UNIT_HOURS |= {"seconds": 1 / 3600, "weeks": 7 * 24, "months": 30 * 24, "years": 365 * 24}
UNIT_HOURS |= {"sec": 1 / 3600, "secs": 1 / 3600, "ms": 1 / 3.6e6, "wks": 7 * 24, "yrs": 365 * 24}


def _spellings(*labels: str) -> frozenset[str]:
    """Labels as they may be typed, so that a cell of a long file needs one look-up."""
    cases = str.lower, str.upper, str.title, str.capitalize
    return frozenset(case(w) + end for w in labels for case in cases for end in ("", ":", " "))


TOTALS = _spellings("total", "totals", "subtotal", "grand total", "sum", "summe", "gesamt")
STATISTICS = _spellings("average", "avg", "mean", "median", "count")
YES, NO = {"1", "yes", "y", "true", "x"}, {"0", "no", "n", "false"}


@lru_cache(maxsize=1024)
def words(name: Cell) -> tuple[str, ...]:
    """A name's words, in lower case and without accents."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text(name)[:200])
    lower = spaced.lower().replace("(s)", "s")
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", lower))
    joined = re.sub(r"(check|pick|drop|top)[\W_]+(in|out|up|off)", r"\1\2", plain)
    return tuple(re.findall(r"[^\W_]+", joined))


def same_name(title: Cell, name: str | int) -> bool:
    """Whether two column names differ only in case, accents and punctuation."""
    return text(title) == text(name) != "" or words(title) == words(name) != ()


def count_chosen(cells: list[Cell], given: Iterable[Name]) -> int:
    """How many of the column names that the user gave are in a row."""
    named = [name for name in given if isinstance(name, str) and not name.isdecimal()]
    return sum(same_name(cell, name) for cell in cells for name in named if name != "none")


def are_weekdays(cells: set[str]) -> bool:
    """Whether these are all names of days of the week, in lower case."""
    weekday = r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    return all(re.fullmatch(weekday, cell) for cell in cells)


def unit_days(name: str) -> float:
    """The days that one counts for in a column such as "Duration (weeks)"."""
    return next((UNIT_HOURS[word] / 24 for word in words(name) if word in UNIT_HOURS), 1.0)


@dataclass(frozen=True)
class Role:
    """A kind of column: its own words, and those that may stand beside them."""

    own: str
    beside: str = ""

    def fits(self, name: Cell) -> bool:
        """Whether a column of this name has the role."""
        given, own = set(words(name)), self.own.split()
        return not given.isdisjoint(own) and given <= {*own, *self.beside.split()}

    def columns(self, header: list[str]) -> list[int]:
        """The columns that have the role."""
        return [i for i, name in enumerate(header) if self.fits(name)]


_SUBJECT = "the of in trip rental hire ski skiing stay booking visit loan lease job outage event"
_UNITS = " ".join(UNIT_HOURS)
_DAYS = "days nights duration durations ndays numdays los tage dauer jours duree dias duracion"
_DAYS += " giorni durata dagen duur"
_LENGTH = "length period term stay validity span"
_COUNTED = f"{_SUBJECT} {_UNITS} d day number num no nr n count total actual true observed real"
_COUNTED += " used rented stayed skied covered valid for pass time"
_WHEN = f"{_SUBJECT} date dates time datetime timestamp dt at on day utc local de actual"

DAYS = Role(_DAYS, f"{_LENGTH} {_COUNTED}")
LENGTH = Role(f"{_LENGTH} actual hours weeks months years", _COUNTED)
"""Names that mean the duration only when nothing else gives it."""
PREDICTION = Role(
    "prediction predictions predicted pred forecast forecasted expected estimate estimated est"
    " planned guess prognose prevision",
    f"{_DAYS} {_LENGTH} {_COUNTED}",
)
BILL = Role("total", f"{_SUBJECT} est estimate estimated expected")
"""Names that would fit a prediction, but as a rule stand over money."""
START = Role(
    "start started starts startdate starttime begin began beginning from checkin arrival arrive"
    " arrived pickup opened admitted admission"
    " borrowed rented hired first von beginn anreise debut inicio",
    _WHEN,
)
END = Role(
    "end ended ends enddate endtime finish finished to until till checkout return returned dropoff"
    " stop stopped closed restored discharge discharged last bis ende abreise fin",
    _WHEN,
)
DEPARTURE = Role("departure depart departed", _WHEN)
"""The end beside an arrival, and the start beside a return."""
OUT_OR_IN = Role("out in", _WHEN)
DATE = Role("date datetime timestamp datum", _WHEN)
NEEDED_DATE = Role(f"{DATE.own} dates day when", f"{_WHEN} use used needed travel")
NEEDED = Role("needed need used attended present visited went", "is was")
NUMBERING = Role(
    "day weekday weekend week month year hour time index row no number unnamed", "of 0"
)
EVENT = Role("action activity exercise journey workout", "name type")
NOTES = Role("note notes comment comments remark remarks")
NO_MARKS = {"remote", "wfh", "home", "holiday", "leave", "vacation", "sick", "absent", "off"}
NO_MARKS |= {"rest", "closed", "late", "delay", "overtime", "paid", "tip", "discount", "snow"}
NO_MARKS |= {"temp", "temperature", "balance", "remaining", "left", "rain", "holidays"}
NO_MARKS |= {"skip", "skipped", "missed", "away", "pto", "ooo", "absence", "not", "unused"}
"""In a column with such a word, a tick or a number need not mean that the day was needed."""
ID = Role(
    "id ids calendar season who user customer client member person employee rider skier driver"
    " machine vehicle car truck bike device asset equipment aircraft plane tail tailnum station"
    " site account card name",
    "number no num code",
)

PERIOD = Role(
    f"{_DAYS} {_LENGTH} day time hours weeks months years valid zeitraum laufzeit",
    f"{_COUNTED} ticket membership contract",
)
COST = Role(
    "cost costs price prices pricing rate rates fee fees fare fares amount charge charges tariff"
    " tariffs dues preis kosten prix tarif precio prezzo prijs",
    f"{_SUBJECT} total pass ticket option list unit incl inc vat tax per person full membership",
)
NAME = Role(
    "name option label pass passes plan plans ticket tickets type package tier description title"
    " offer fare product membership subscription permit",
    _SUBJECT,
)
TALLY = Role(
    "count counts frequency freq occurrences tally n times trips rentals bookings stays cases",
    "of number num no total trip booking rental stay",
)
SHARE = Role(
    "quantity qty share percent pct probability weight customers users people guests", "of number"
)
"""Names that may be a tally's, or a detail of each trip."""
CANCELLED = Role("cancelled canceled cancellation cancel noshow refunded", "is was at on date")
CREDIT = Role("credit topup", "amount")
STATUS = Role("status state", f"{_SUBJECT} reservation order")
SURCHARGE = Role(
    "daily weekly monthly quarterly yearly annual per joining join setup signup sign initiation"
    " activation enrolment enrollment registration admin",
    f"{COST.own} day night week month year up payment payments subscription membership service",
)
"""Names of what may be due on top of the price."""
COMMITMENT = Role("minimum min commitment contract", "term period length duration")
ITEM = Role("item equipment product tool model article gear category", "name type")
CURRENCY = Role("currency", "code")
