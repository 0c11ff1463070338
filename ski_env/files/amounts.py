"""Numbers and prices, with either decimal mark, any thousands mark and any currency."""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ski_env.files.cells import BadCell, Cell, _Undecided, flag, text

_SIGNS = {"USD": "$", "US$": "$", "DOLLAR": "$", "EUR": "€", "EURO": "€", "GBP": "£", "POUND": "£"}
_SIGNS |= {"JPY": "¥", "円": "¥", "YEN": "¥", "INR": "₹", "KRW": "₩", "FR": "CHF", "SFR": "CHF"}
_LOCAL = "kr|s?fr|zł|kč|rs|rp|rm|rmb|ft|tl|ksh|dhs?|din|kn|лв|\u0440\u0443\u0431|грн|円|元|원|บาท"
_SIGN = r"(?:\b[A-Za-z]{1,3})?[$£¥]|[¤֏؋৳฿៛\u20a0-\u20c0]"
CURRENCY = rf"(?:{_SIGN}|(?<![^\W\d])[^\W\d]+\.?)"
"""What may be a currency: a sign, or a word that `_is_currency` must confirm."""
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
        if decimal is None and self.currency not in ("$", "£", "₹", "Rs"):
            if self.currency in ("¥", "₩", "₫") or _currencies().get(self.currency) == 0:
                return max(point, comma, key=abs)  # the currency has no small change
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
    if len(value) > 60 or value.isalpha():
        return _NOTHING
    whole, point, fraction = value.partition(".")
    if whole.isdecimal() and (not point or (fraction.isdecimal() and len(fraction) != 3)):
        return Amount(float(value), None if point else float(value))  # the usual case, quickly
    match = re.fullmatch(rf"([-+]?) ?({CURRENCY})? ?([-+]?[\d.,].*?) ?({CURRENCY})?", value)
    if not match:
        return _NOTHING
    sign, before, digits, after = match.groups("")
    rand = before == "R" and not after  # a single letter is a currency nowhere else
    if not rand and not all(map(_is_currency, filter(None, (before, after)))):
        return _NOTHING
    if before and after and before != "$" and currency(before) != currency(after):
        return _NOTHING
    digits = sign + re.sub("[.,:][-\u2013]+$|/-$", "", digits)  # 15,- is a round price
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


@cache
def _currencies() -> dict[str, int]:
    """The decimal places of each currency, by its code and by the last word of its English name."""
    from babel import Locale, numbers

    lands = map(str, Locale("en").territories)
    codes = {code for land in lands for code in numbers.get_territory_currencies(land)}
    places = {code: numbers.get_currency_precision(code) for code in numbers.list_currencies()}
    for code, count in ((code, count) for code in codes for count in (1, 2)):
        word = numbers.get_currency_name(code, count, "en").split()[-1].lower()
        places[word] = max(places.get(word, 0), places[code])
    return {name: n for name, n in places.items() if name not in ("gold", "real", "mark", "dram")}


def _is_currency(word: str) -> bool:
    """Whether this is a currency's sign, code or name. "ALL" is a code, and "All" a word."""
    word = word.removesuffix(".")
    if re.fullmatch(f"{_SIGN}|(?i:{_LOCAL})", word):
        return True
    english = word.lower() in ("all", "top", "cup", "pen", "mad", "gel", "mop", "sit", "bob")
    return any(form in _currencies() for form in (word if english else word.upper(), word.lower()))


def _currency_in(words: str) -> str:
    """The first currency that a header such as "Price (EUR)" names, as it is written there."""
    found = re.findall(CURRENCY, words.replace("_", " "))
    return next((word for word in found if word != "ALL" and _is_currency(word)), "")


def _without_currency(name: Cell) -> str:
    plain = text(name).replace("_", " ")
    sign = _currency_in(plain)
    return re.sub(rf"[(\[]?{re.escape(sign)}[)\]]?", "", plain).strip() if sign else plain


def currency(name: str) -> str:
    """One spelling for each currency."""
    name = name.removesuffix(".")
    if sign := _SIGNS.get(name.upper().removesuffix("S")):
        return sign
    return name.upper() if len(name) == 3 and name.upper() in _currencies() else name


def has_three_places(cells: Iterable[Cell]) -> bool:
    """Whether any cell has three digits after a mark, as one that reads both ways must."""
    joined = "\n".join(cell for cell in cells if isinstance(cell, str))
    return bool(re.search(r"[.,]\d{3}(?!\d)", joined))


def decimal_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark that the cells show, if they show exactly one."""
    readings = (amount(c) for c in cells if isinstance(c, str) and ("." in c or "," in c))
    marks = {"," if a is None else "." for a, b, _ in readings if (a is None) != (b is None)}
    return marks.pop() if len(marks) == 1 else None
