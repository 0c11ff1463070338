"""Numbers and prices, with either decimal mark, any thousands mark and any currency."""

import math
import re
from collections.abc import Collection, Container, Iterable
from typing import NamedTuple

from ski_env.files.cells import BadCell, Cell, Undecided, flag, text
from ski_env.plumbing.checks import one_of

# Currencies, obsolete ones too, are listed here so that no library's version decides on a price.
_SMALL_UNITS = """
    AFN ALL AMD AOA ARS BDT BIF BTN CDF CLP COP CRC CUP CVE CZK DJF DOP DZD EGP ETB GMD GNF GYD HTG
    HUF IDR IQD IRR ISK JMD KES KGS KHR KMF KPW KZT LAK LBP LKR LRD MGA MKD MMK MNT MUR MWK MZN NGN
    NPR PHP PKR PYG RSD RUB RWF SDG SLL SOS SSP SYP THB TRY TWD TZS UAH UGX UYU UZS VND VUV XAF XOF
    XPF YER ¥ ₩ ₫ ₦ ₱ ฿ ₽ ₺ ₴ ₸ ₮ ₭ ₲ ₡ ៛ ৳ ֏ ؋ ft rp kč ksh tl 원 บาท грн \u0440\u0443\u0431
    afghani ariary ariaries baht birr denar denari dong drams forint guarani hryvnia kip koruna
    króna krónur kwanza kyat lek lekë naira peso riel ruble rupiah shilling som taka tenge tugrik
    vatu won ADP BYR ESP ITL LUF MGF MRO STD TMM TRL UYI ZMK ZWD
"""
"""Currencies whose unit is worth so little that no price has three decimals: 1.500 is 1500."""
_LARGE_UNITS = """
    AED ANG AUD AWG AZN BAM BBD BGN BHD BMD BND BOB BRL BSD BWP BYN BZD CAD CHF CNY DKK ERN FJD FKP
    GEL GHS GIP GTQ HKD HNL HRK ILS JOD KWD KYD LSL LYD MAD MDL MOP MRU MVR MXN MYR NAD NIO NOK NZD
    OMR PAB PEN PGK PLN QAR RMB RON SAR SBD SCR SEK SGD SHP SLE SRD STN SZL TJS TMT TND TOP TTD VES
    WST XCD XCG ZAR ZMW ZWG kr zł rs rm dh din kn лв 元 balboa boliviano bolívar cedi colón córdoba
    dalasi dinar dirham dobra emalangeni escudo florin franc gourde guilder kina krona krone kroner
    kronor kwacha lari lei lempira leone leu lilangeni lira loti manat metical nakfa ngultrum pataca
    ouguiya pula quetzal rand reals rial ringgit riyal rufiyaa rupee shekel sol soles somoni tala
    yuan zloty marks CNH SVC VED ZWL pa\u02bbanga
    AFA ALK AOK AON AOR ARA ARL ARM ARP ATS AZM BAD BAN BEC BEF BEL BGL BGM BGO BOL BOP BOV BRB BRC
    BRE BRN BRR BRZ BUK BYB CHE CHW CLE CLF COU CSD CSK CUC CYP DDM DEM ECS ECV EEK ESA ESB FIM FRF
    GEK GHC GNS GQE GRD GWE GWP HRD IEP ILP ILR ISJ KRH KRO LTL LTT LUC LUL LVL LVR MAF MCF MDC MKN
    MLF MTL MTP MVP MXP MXV MZE MZM NIC NLG PEI PES PLZ PTE RHD ROL RUR SDD SDP SIT SKK SRG SUR TJR
    TPE UAK UGS USN USS UYP UYW VEB VEF VNN XAD XAG XAU XBA XBB XBC XBD XDR XEU XFO XFU XPD XPT XRE
    XSU XUA YDD YUD YUM YUN YUR ZAL ZRN ZRZ ZWR
"""
_SPELLINGS = {"USD": "$", "US$": "$", "DOLLAR": "$", "EUR": "€", "EURO": "€", "GBP": "£"}
_SPELLINGS |= {"POUND": "£", "JPY": "¥", "円": "¥", "YEN": "¥", "INR": "₹", "KRW": "₩"}
_SPELLINGS |= {"FR": "CHF", "SFR": "CHF"}
_SMALL = frozenset(_SMALL_UNITS.split())
_CURRENCIES = {*_SMALL, *_LARGE_UNITS.split()}
_ALSO_WORDS = {"all", "bam", "bob", "cop", "cup", "gel", "mad", "mop", "pen", "sos", "top", "try"}
_ALSO_WORDS |= {"arm", "bad", "ban", "bop", "sit", "std", "sur", "yum"}
"""Codes that count only in capitals: "15 TRY" is a price, and "15 try" is none."""
SIGN = r"(?:\b[A-Za-z]{1,3})?[$£¥]|[¤֏؋৳฿៛\u20a0-\u20c0]"
CURRENCY = rf"(?:{SIGN}|(?<![^\W\d])[^\W\d]+\.?)"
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
            if _is_listed(self.currency, _SMALL):
                return max(point, comma, key=abs)
            fix = f"give the decimal mark, '.' or ',', with {flag('decimal')}"
            raise Undecided(f"could be {point:.10g} or {comma:.10g}; {fix}")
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
        return _NOTHING  # two currencies, unlike "$5 CAD"
    digits = sign + re.sub("[.,:][-\u2013]+$|/-$", "", digits)  # 15,- is a round price
    return Amount(_read(digits, ".", ","), _read(digits, ",", "."), currency(after or before))


def _read(digits: str, decimal: str, thousands: str) -> float | None:
    mark = f"[{thousands}{_GROUPING}]"
    # Digits are grouped in threes, or in the Indian way, as in 1,00,000.
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    pattern = rf"[-+]?(?:(?:{grouped})(?:[{decimal}]\d+)?|(?:\d+[{decimal}]?\d*|[{decimal}]\d+)"
    if not re.fullmatch(pattern + r"(?:[eE][-+]?\d+)?)", digits):
        return None
    value = float(re.sub(mark, "", digits).replace(decimal, "."))
    return value if math.isfinite(value) else None


def is_amount(cell: Cell) -> bool:
    """Whether a cell is a number or a price."""
    point, comma, _ = amount(cell)
    return point is not None or comma is not None


def _is_listed(word: str, currencies: Container[str]) -> bool:
    """Whether a word is among the currencies: as a code in any case, or as a name or its plural."""
    if word.lower() in _ALSO_WORDS:
        return word in currencies
    forms = word.upper(), word.lower(), word.lower().removesuffix("s")
    return any(form in currencies for form in forms)


def _is_currency(word: str) -> bool:
    spelling = currency(word)
    return bool(re.fullmatch(SIGN, spelling)) or _is_listed(spelling, _CURRENCIES)


def currency_in(words: str) -> str:
    """The first currency that a header such as "Price (EUR)" names, as it is written there."""
    found = re.findall(CURRENCY, words.replace("_", " "))
    return next((word for word in found if word != "ALL" and _is_currency(word)), "")


def without_currency(name: Cell) -> str:
    """A header such as "Price (EUR)" without its currency."""
    plain = text(name).replace("_", " ")
    sign = currency_in(plain)
    return re.sub(rf"[(\[]?{re.escape(sign)}[)\]]?", "", plain).strip() if sign else plain


def currency(name: str) -> str:
    """One spelling for each currency."""
    name = name.removesuffix(".")
    if sign := _SPELLINGS.get(name.upper().removesuffix("S")):
        return sign
    is_code = name.upper() in _CURRENCIES and name.lower() not in _ALSO_WORDS
    return name.upper() if is_code else name


def has_three_places(cells: Iterable[Cell]) -> bool:
    """Whether any cell has three digits after a mark, as one that reads both ways must."""
    joined = "\n".join(cell for cell in cells if isinstance(cell, str))
    return bool(re.search(r"[.,]\d{3}(?!\d)", joined))


def decimal_mark(cells: Collection[Cell], given: str | None = None) -> str | None:
    """The decimal mark that the user has `given`, or else the only one that the cells show."""
    if given is not None:
        return one_of("decimal mark", given, (".", ","))
    if not has_three_places(cells):  # none is needed
        return None
    readings = (amount(c) for c in cells if isinstance(c, str) and ("." in c or "," in c))
    marks = {"," if a is None else "." for a, b, _ in readings if (a is None) != (b is None)}
    return marks.pop() if len(marks) == 1 else None
