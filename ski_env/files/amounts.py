"""Numbers and prices, with either decimal mark and any thousands mark."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from ski_env.files.cells import BadCell, Cell, _Undecided, flag, text

CURRENCY_CODES = (
    *("USD", "EUR", "GBP", "CHF", "JPY", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "ISK", "PLN"),
    *("CZK", "HUF", "RON", "BGN", "TRY", "RUB", "UAH", "INR", "CNY", "HKD", "SGD", "KRW", "BRL"),
    *("MXN", "ARS", "CLP", "ZAR", "ILS", "AED", "THB"),
)
_SIGNS = {"USD": "$", "US$": "$", "DOLLAR": "$", "EUR": "€", "EURO": "€", "GBP": "£", "POUND": "£"}
_SIGNS |= {"JPY": "¥", "円": "¥", "INR": "₹", "KRW": "₩", "FR": "CHF", "SFR": "CHF"}
_WORDS = "|".join((*CURRENCY_CODES, r"euros?|dollars?|pounds?|kr\.?|s?fr\.?|zł|kč"))
_SYMBOLS = r"(?:\b(?:US|CA?|AU?|NZ|HK|R))?\$|[£¥円元\u20a0-\u20bf]"
CURRENCY = rf"(?i:{_SYMBOLS}|(?<![a-z])(?:{_WORDS})(?![a-z]))"
_GROUPING = " '\u2019"


class Amount(NamedTuple):
    """A number as read with a decimal point and with a decimal comma; None where it cannot be."""

    point: float | None
    comma: float | None
    currency: str = ""

    def value(self, decimal: str | None) -> float:
        """The number. `decimal` settles one such as 1,173, which can be read both ways."""
        point, comma = self.point, self.comma
        if point is None or comma is None or point == comma:
            if (only := comma if point is None else point) is None:
                raise BadCell("is not a number")
            return only
        if decimal is None and self.currency not in ("$", "£", "¥"):
            raise _Undecided(
                f"could be {point:.10g} or {comma:.10g}; "
                f"give the decimal mark, '.' or ',', with {flag('decimal')}"
            )
        return comma if decimal == "," else point


_NOTHING = Amount(None, None)


def amount(cell: Cell) -> Amount:
    """The possible readings of a cell."""
    if isinstance(cell, int | float):
        return Amount(cell, cell) if abs(cell) < 1e300 else _NOTHING
    value = text(cell)
    if len(value) > 60:
        return _NOTHING
    whole, point, fraction = value.partition(".")
    if whole.isdecimal() and (not point or (fraction.isdecimal() and len(fraction) != 3)):
        return Amount(float(value), None if point else float(value))  # the usual case, quickly
    match = re.fullmatch(rf"([-+]?) ?({CURRENCY})? ?([-+]?[\d.,].*?) ?({CURRENCY})?", value)
    if not match:
        return _NOTHING
    sign, before, digits, after = match.groups("")
    if before and after and before != "$" and currency(before) != currency(after):
        return _NOTHING
    digits = sign + re.sub("[.,][-\u2013]+$", "", digits)  # 15,- is a round price
    return Amount(_read(digits, ".", ","), _read(digits, ",", "."), currency(after or before))


def _read(digits: str, decimal: str, thousands: str) -> float | None:
    mark = f"[{thousands}{_GROUPING}]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    pattern = rf"[-+]?(?:(?:{grouped})(?:[{decimal}]\d+)?|(?:\d+[{decimal}]?\d*|[{decimal}]\d+)"
    if not re.fullmatch(pattern + r"(?:[eE][-+]?\d+)?)", digits):
        return None
    value = float(re.sub(mark, "", digits).replace(decimal, "."))
    return value if math.isfinite(value) else None


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number or a price."""
    return amount(cell)[:2] != (None, None)


def currency(name: str) -> str:
    """One spelling for each currency."""
    key = name.upper().removesuffix(".").removesuffix("S")
    return _SIGNS.get(key, name.upper() if name.upper() in CURRENCY_CODES else name.rstrip("."))


def has_three_places(cells: Iterable[Cell]) -> bool:
    """Whether any cell has three digits after a mark, as one that reads both ways must."""
    joined = "\n".join(cell for cell in cells if isinstance(cell, str))
    return bool(re.search(r"[.,]\d{3}(?!\d)", joined))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells show, if they show exactly one."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            point, comma, _ = amount(cell)
            if (point is None) != (comma is None):
                marks.add("," if point is None else ".")
    return marks.pop() if len(marks) == 1 else None
