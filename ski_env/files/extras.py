"""The rows of a price list that are no options: accessories, packs and mere extensions."""

import math
import re

from ski_env.files.amounts import amount
from ski_env.files.cells import quote, text
from ski_env.files.offers import Offer, subject
from ski_env.files.periods import PACK, PART_WEEK, PERIOD, named_days, plain_name, readable
from ski_env.files.table import Table

ACCESSORY = (
    r"(?:helmet|lock|locker|goggle|pole|boot|glove|basket|pannier|lesson|insurance"
    r"|towel(?: service)?|gps(?: tracker| unit)?"
    r"|(?:damage )?waiver|(?:child|baby|booster) seat|roof (?:rack|box)|snow chain)s?"
)
_WHOSE = rf"\b(?:(?:ski|snowboard|bike|cycle|optional|child|kids?|junior) )+(?={ACCESSORY}\b)"
_MORE = r"(?:extra|additional|add'?l\.?|further|subsequent|following|second|2nd|late|overdue)"
_ADD_ON = r"(?:extension|add[ -]?on|top[ -]?up|supplement|overage|thereafter)"
_AFTER = r"(?:after (?:the )?(?:first|1st|initial)|(?:only with|requires) an? (?=day|week|month))"
_EXTENDS = (  # "extra day" or "day extension"; but not "extra large" or "extension ladder"
    rf"\b{_MORE}[ -](?:rental |hire |full )?{PERIOD}|(?:^|\(){_MORE}(?:$|\)| \()|^\+\d|\b{_AFTER}"
    rf"|(?<!with )(?<!no )(?<!incl\. )\b{_ADD_ON}\b"
    rf"(?! (?!{PERIOD}|(?:per|of|to|for|fee|rate)\b)[a-z])"
)
_NOTE_EXTENDS = rf"(?:each |per )?(?:{_MORE} {PERIOD}|{_ADD_ON}s?(?: only)?|{_AFTER}[a-z ]*)\.?$"


def without_extras(table: Table, offers: list[Offer]) -> list[Offer]:
    """The offers that cover days in a row, on their own. The table is told of the others."""
    offers = [o for o in offers if not re.fullmatch(r"[-\u2013\u2014]+", text(o.price))]
    main = [offer for offer in offers if not _is_accessory(offer) and not _extends(offer)]
    lengths = set(map(_days, main)) - {math.inf}
    whole_weeks = any(_days(offer) >= 7 and not _noted(offer, PART_WEEK) for offer in main)
    kept = []
    for offer in offers:
        days, cause = _days(offer), ""
        # In "Helmet per day: 5" above "Week: 20", the first row says what the list is for.
        leads = offer is offers[0] and days and days not in lengths
        if _is_accessory(offer) and lengths and (not leads or any(map(subject, main))):
            cause = "is an accessory"
        elif main and _extends(offer):
            cause = "only extends another option"
        elif not 0 < days <= 1 and (_named(offer, PACK) or _noted(offer, PACK)):
            cause = "is a pack, for scattered days"
        elif whole_weeks and days >= 7 and _noted(offer, PART_WEEK):
            cause = "is a part-week pass, by its note"
        if not (cause and table.rules_out(offer.place, f"{quote(_title(offer))} {cause}")):
            kept.append(offer)
    return kept


def _title(offer: Offer) -> str:
    return " ".join(dict.fromkeys([offer.item, offer.name or text(offer.period)])).strip()


def _days(offer: Offer) -> float:
    """Roughly how long an offer lasts; or 0, if that is unclear."""
    return named_days(readable(offer.period)) or (amount(offer.period).point or 0) * offer.unit


def _named(offer: Offer, pattern: str) -> bool:
    return any(re.search(pattern, plain_name(name)) for name in (offer.name, offer.period))


def _noted(offer: Offer, pattern: str) -> bool:
    """Whether another cell starts so. "Office open Mon-Fri" says nothing of the option."""
    pattern = rf"(?:(?:valid|use|only|for|on) )*(?:{pattern})"
    return any(re.match(pattern, plain_name(cell)) for cell in offer.beside)


def _extends(offer: Offer) -> bool:
    return _named(offer, _EXTENDS) or _noted(offer, _NOTE_EXTENDS)


def _is_accessory(offer: Offer) -> bool:
    """Whether an offer names only usual extras, unlike "Skis and boots" and "Day + locker"."""
    for title in _title(offer), offer.name or text(offer.period):
        name = re.sub(_WHOSE, "", plain_name(title))
        only = re.fullmatch(f"(?:{ACCESSORY} ?)+", " ".join(subject(Offer(0, name, None))))
        if only and not re.search(rf"{PERIOD}.*(?:[+&]| and )|lock-in", name):
            return True
    return False
