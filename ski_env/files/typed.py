"""Price lists typed as lines, such as "$15/day", or inline, as in "1 day=15, week=90"."""

import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise

from ski_env.files.amounts import SIGN, amount, is_amount
from ski_env.files.cells import quote, text
from ski_env.files.offers import Offer, split_price, too_long
from ski_env.files.periods import is_worded_period, mentions_time, named_days, names_an_option
from ski_env.files.table import HEAD_ROWS, Table
from ski_env.plumbing.checks import MAX_OPTIONS

_GAP = (
    r"(?i)\s*(?:=>?|->|→|:|/|@|[\u2013\u2014]|\.{2,})\s*|\s+(?:-+|per|for|an?|to|at|costs?|is)\s+"
    r"|(?<=[a-z)])-\s*|\s+"
)
"""What may stand between a period and its price."""
_TITLE = r"(?i)\b(?:prices?|pricing|rates|list|menu|tariffs?|hire|rentals?|updated|valid"
_TITLE += r"|tickets|passes|fares|fees|charges)\b"


def is_typed(content: str) -> bool:
    """Whether the first lines read as typed options rather than as rows of a table."""
    pieces = [piece for _, piece in islice(_pieces(content), HEAD_ROWS) if re.search(r"\d", piece)]
    found = [_offer(0, piece) for piece in pieces]
    separator = r"[;|]|(?<!\d),|,(?!\d)"
    typed = sum(not re.search(separator, str(offer.period)) for offer in found if offer)
    return typed > 0 and 2 * typed >= len(pieces)


def typed_offers(table: Table, *, inline: bool = False) -> list[Offer]:
    """The options in `table.content`. What is neither an option nor a title is a problem."""
    offers: list[Offer] = []
    for count, (line, piece) in enumerate(_pieces(table.content, inline), 1):
        if count > MAX_OPTIONS + HEAD_ROWS:
            raise too_long(table.source)
        place = count if inline else line
        if not inline and _is_title(piece) and (not offers or re.search(r"(?i)\bprices\b", piece)):
            continue
        if offer := _offer(place, piece):
            offers.append(offer)
        else:
            fix = "write it as 'name: price', such as '1 week: 90'"
            table.problems.append((place, f"{quote(piece)} is not a period with one price; {fix}"))
    return offers


def _lines(content: str) -> Iterator[tuple[int, str]]:
    """Each line's number and text, without bullets, rules and comments."""
    for place, match in enumerate(re.finditer(r"([^\r\n]*)(?:\r\n?|\n|$)", content), 1):
        line = re.sub(r"^(?:[-*•·]|\d\d?[.)](?= \D))\s+|\*\*", "", text(match[1]))
        if not re.fullmatch(r"[-=_*`\s]*|#.*", line):
            yield place, line


def _pieces(content: str, inline: bool = False) -> Iterator[tuple[int, str]]:
    """Each option's line and text. An option may take two lines, or share one with others."""
    pairs = pairwise(chain(_lines(content), [(0, "")]))
    for (place, line), (_, below) in pairs:
        named = not inline and mentions_time(line) and not _has_price(line)
        if named and amount(split_price(below)[0]).currency and not _offer(0, line):
            next(pairs)  # a page that has each price under its name
            line = f"{line} = {below}"
        if not inline and max(len(re.findall(mark, line)) for mark in ("[=:/]", SIGN)) < 2:
            yield place, line
            continue
        # A comma between digits divides options only if it has a whole option on each side.
        line = re.sub(r"([=:][^=:;]{0,60}?\d),(?=\d[^,;=:]{0,60}[=:])", r"\1;", line)
        divider = rf"(?:;|,(?!\d)(?!-)|(?<!\d),)(?: ?(?:or|and) )?| (?:or|and) (?={SIGN})"
        for piece in re.split(divider, line):
            if piece.strip():
                yield place, piece.strip()


def _offer(place: int, piece: str) -> Offer | None:
    """The best way to cut a piece into a period and a price."""
    if len(piece) > 200 or piece.lower().startswith("then "):  # as in "$50, then $5 a day"
        return None
    if named_days(piece) >= 1 and not re.search("[=:]", piece):
        return None  # the numbers in "1 week" and "Annual 2026" are no prices
    piece = re.sub(r"(?i)^(?:(?:or|and|only|just) )+|(?<=\w)\.$", "", piece)
    piece = re.sub(rf"\(((?:{SIGN})[\d.,]+)\)$", r"\1", piece)  # "Day pass (£4)"
    ranked = []
    for gap in re.finditer(_GAP, piece):
        left, right = piece[: gap.start()], piece[gap.end() :]
        for period, price, price_last in (left, right, True), (right, left, False):
            number, per = split_price(price)
            if period and is_amount(number) and not _has_price(period) and (price_last or not per):
                signed, marked = bool(amount(number).currency), bool(gap[0].strip())
                rank = is_worded_period(period), mentions_time(period), signed, marked, price_last
                ranked.append((rank, Offer(place, period, price)))
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def _has_price(words: str) -> bool:
    """Whether words hold a currency's sign, or a number beside its code or name."""
    words = re.sub(r"(?i)\(save [^()]*\)", "", words)
    near = re.findall(r"(?=\b([^\W\d]+\.? ?\d+|\d+ ?[^\W\d]+))", words[:200])
    prices = (pair for pair in near if "ALL" not in pair and amount(pair).currency)
    return bool(re.search(SIGN, words)) or any(prices)


def _is_title(piece: str) -> bool:
    if _has_price(piece) and re.search(r"\d", piece):
        return False
    if re.search(_TITLE, piece):
        piece = re.sub(r"[\d./-]*\b(?:19|20)\d\d\b[\d./-]*", "", piece).strip()
    return not re.search(r"\d|[=:].", piece) and not names_an_option(piece)
