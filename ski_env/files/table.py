"""Any supported file as a header and rows."""

import csv
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import Any

from ski_env.files.amounts import SIGN, is_amount
from ski_env.files.cells import MAX_SHOWN, Cell, FilePath, Row, flag, listing, quote, text
from ski_env.files.dates import day
from ski_env.files.decoding import decode, read_bytes
from ski_env.files.json_rows import json_rows
from ski_env.files.names import same_name, words
from ski_env.files.workbooks import sheet_rows
from ski_env.plumbing.checks import InputError

HEAD_ROWS = 50
"""The header and the separator are looked for in this many rows."""

_RULE = r"(?m)^(?=.*[|+])(?=.*--)[-|+:= \t]+(?=\r?$)"
"""A line of dashes in a table that is drawn with bars."""
_JSON = r'(?:\s+|(?://|#).*|/\*(?s:.*?)\*/)*+(?=\{|\[\s*(?:[]["{\d-]|null))'
"""The spaces and comments before a JSON value."""

Score = Callable[[list[Cell]], int]
"""How many of the column names that a reader looks for are in a row."""
Problem = tuple[int, str]
"""A row's place, and what is wrong there."""


class FileWarning(UserWarning):
    """A file was read, but something in it was left out or speaks against the reading."""


@dataclass
class Table:
    """A file's header and rows.

    Attributes:
        source: The file's name, for messages.
        header: The column names; empty text for each column if there are none.
        rows: Each row's place and cells, as many as the header has. They can be read once.
        unit: What a place counts: "line", "row" or "record".
        above: The rows above the header, such as a title.
        separator: What divides the cells of a text file.
        content: The whole of a text file.
        notes: How the file was understood.
        problems: What is wrong with the rows read so far. Ragged rows go here and not in `rows`.
        skip: Whether rows with problems are left out, rather than refused.
        keep: Words of the rows that the user wants to count, with commas between the rows'.
        left_out: The rows so far that were ruled out, and why.
        undecided: Whether a problem needs an option, which leaving rows out must not replace.
    """

    source: str
    header: list[str]
    rows: Iterable[Row]
    unit: str = "line"
    above: list[Row] = field(default_factory=list)
    separator: str = ""
    content: str = ""
    notes: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    skip: bool = False
    keep: str | None = None
    left_out: list[Problem] = field(default_factory=list)
    undecided: bool = False

    @cached_property
    def top(self) -> list[list[Cell]]:
        """Each column's filled cells in the first rows, which stay in `rows`."""
        head = list(islice(self.rows, HEAD_ROWS))
        if isinstance(self.rows, Iterator):
            self.rows = chain(head, self.rows)
        return [[row[i] for _, row in head if text(row[i])] for i in range(len(self.header))]

    def label(self, column: int) -> str:
        """A column, for a message."""
        return f"column {quote(self.header[column]) if self.header[column] else column + 1}"

    def find(self, name: str | int, fix: str) -> int:
        """The column that the user named with the option `fix`, by name or by number from 1."""
        found = [i for i, title in enumerate(self.header) if title == text(name)]
        found = found or [i for i, title in enumerate(self.header) if same_name(title, name)]
        found = found or [i for i in range(len(self.header)) if str(i + 1) == str(name)]
        column = self.only(found, repr(name), fix)
        if column is None:
            raise self.missing(f"column {name!r}", fix)
        return column

    def only(self, columns: Sequence[int], what: str, fix: str) -> int | None:
        """The one candidate for `what`, or None. Several are an error."""
        if len(columns) > 1:
            raise InputError(
                f"{self.source} has several columns that could be {what}: "
                f"{listing([self.header[i] or i + 1 for i in columns])}. "
                f"Choose one, by name or number, with {fix}."
            )
        return columns[0] if columns else None

    def missing(self, what: str, fix: str) -> InputError:
        """The error for a column that is not there."""
        has = f"Its columns are {listing(self.header)}, and only usual English names are known"
        if not any(self.header):
            has = f"It has {len(self.header)} column(s) and no header"
        return InputError(
            f"{self.source} has no {what}. {has}. Choose one, by name or number, with {fix}."
        )

    def refuse_total(self, place: int, label: Cell) -> None:
        """Report a row of totals."""
        self.problems.append((place, f"{quote(label)} looks like a total of other rows; delete it"))

    def rules_out(self, place: int, cause: str, *, sure: bool = True) -> bool:
        """Leave a row out, or refuse it if that is not `sure`; unless `keep` is in the cause."""
        kept = filter(None, map(words, str(self.keep or "").split(",")))
        if any(set(wanted) <= set(words(cause)) for wanted in kept):
            return False
        if sure:
            self.left_out.append((place, cause))
        else:
            self.problems.append((place, f"{cause}; or count it, by words of it in {flag('keep')}"))
        return True

    def check(self) -> None:
        """Warn of the rows that were left out. Raise the problems so far, or warn of them too."""
        if self.left_out:
            fix = f"To count one, give words of it with {flag('keep')}."
            self.warn(f"these are left out. {fix}{self._itemised(self.left_out)}")
            self.left_out.clear()
        if not self.problems:
            return
        listed = self._itemised(self.problems)
        if self.undecided:
            raise InputError(f"Cannot use {self.source}:{listed}")
        if not self.skip:
            fix = f"correct what follows, or leave it out with {flag('skip_bad_rows')}."
            raise InputError(f"Cannot use {self.source}: {fix}{listed}")
        places = sorted(dict(self.problems))
        if rest := places[MAX_SHOWN:]:
            listed += f": {', '.join(map(str, rest[:1000]))}{', ...' if rest[1000:] else ''}"
        self.warn(f"left out {len(places):,} {self.unit}(s) that cannot be used:{listed}")
        self.problems.clear()

    def _itemised(self, problems: list[Problem]) -> str:
        """The first problems, a line each, and a count of the rest."""
        lines = [f"\n  {self.unit} {at}: {cause}" for at, cause in sorted(problems)[:MAX_SHOWN]]
        rest = len(problems) - len(lines)
        return "".join(lines) + (f"\n  and {rest:,} more" if rest else "")

    def warn(self, doubt: str) -> None:
        """Say what was left out, or speaks against the reading."""
        # The stack is not this deep, so Python quotes no line of code under the message.
        warnings.warn(f"In {self.source}, {doubt}", FileWarning, stacklevel=1000)


def continued(rows: Iterable[Row], columns: list[int]) -> Iterator[Row]:
    """The rows, in which an empty cell of these columns is the one above, as a merged cell is."""
    above: dict[int, Cell] = {}
    for place, cells in rows:
        above |= {i: cells[i] for i in columns if text(cells[i])}
        yield place, [above.get(i, cell) for i, cell in enumerate(cells)]


def read_table(
    path: FilePath, score: Score, encoding: str | None, sheet: str | int | None, prefix: str = ""
) -> Table:
    """Open CSV, TSV, JSON or an .xlsx workbook, whichever the content shows it to be.

    The header is the first row with the best `score`. If no row scores, it is the last row of
    words above the data, if that is as wide as they are. `prefix` starts the flag for the sheet.
    """
    source, data, sheet_flag = str(path), read_bytes(path), flag("sheet", prefix)
    if data.startswith(b"PK\x03\x04"):
        rows, hidden = sheet_rows(source, data, sheet, sheet_flag)
        table = Table(source, [], (), "row")
        if hidden:
            table.warn(f"left out {' and '.join(hidden)}. To count them, show them in the sheet.")
        return _fill(table, iter(rows), score, max((len(cells) for _, cells in rows), default=0))
    if sheet is not None:
        raise InputError(f"{source} is not a workbook, so {sheet_flag} does not apply.")
    content, code_page = decode(source, data, encoding)
    notes = []
    if code_page:  # a wrong one can cause any error, and every error names the source
        source += f" (read as {code_page}; {flag('encoding')} changes that)"
        notes.append(f"The text was read as {code_page}; {flag('encoding')} changes that.")
    if content.startswith("```"):  # pasted from a page, with its fence
        content = re.sub(r"(?m)^```\w*(?=\r?$)", "", content)
    if opening := re.match(_JSON, content):
        uncommented = re.sub(".", "", opening[0]) + content[opening.end() :]  # on the same lines
        keys, grid = json_rows(source, uncommented, score)
        if not (header := list(map(text, keys)) or [""] * len(grid[0] if grid else ())):
            raise InputError(f"{source} is empty.")
        table = Table(source, header, (), "record", notes=notes)
        table.rows = _even(table, enumerate(grid, 1), len(header))
        return table
    drawn = re.search(_RULE, content[:10_000]) and "|" in content[:10_000]
    data = (_without_markdown(content, notes) if drawn else content).encode(errors="replace")
    declared = re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])', content, re.IGNORECASE)
    if declared:
        separator, data = declared[1], data[len(declared[0].encode(errors="replace")) :]
    else:
        separator = max("\t;|,", key=lambda mark: _fit(data, mark, score))
        if b"\t" not in data and len(data) < 10**6:  # the columns may be lined up with spaces
            aligned = re.sub(rb"(?<=\S)  +(?=\S)", b"\t", data)
            known, divides, even = _fit(aligned, "\t", score)
            if known and (known, divides and even > 1) > _fit(data, separator, score)[:2]:
                separator, data = "\t", aligned
    table = Table(source, [], (), separator=separator, content=content, notes=notes)
    return _fill(table, _delimited(source, data, separator, strict=True), score)


def _without_markdown(content: str, notes: list[str]) -> str:
    """A table that is drawn with bars as plain rows, on the same lines."""
    lines = re.sub(r"\*\*|__|`", "", re.sub(_RULE, "", content)).splitlines()
    if any(line.strip() and "|" not in line for line in lines):
        notes.append("Skipped the text around the table.")
    rows = (line.strip() if "|" in line else "" for line in lines)
    return "\n".join(row.removeprefix("|").removesuffix("|") for row in rows)


def _delimited(source: str, data: bytes, separator: str, *, strict: bool) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="")
    reader: Any = csv.reader(
        lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict
    )
    place = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield place, cells
            place = reader.line_num + 1
    except csv.Error as error:
        cause = f"a quotation mark is misplaced or never closed, or a cell is too long ({error})"
        raise InputError(f"Cannot use {source}:\n  line {place}: {cause}") from None


def _fit(data: bytes, separator: str, score: Score) -> tuple[int, bool, int]:
    """The best score under a separator, whether it divides rows, and how many it makes as wide."""
    head: list[list[Cell]] = []
    with suppress(InputError):
        for _, cells in islice(_delimited("", data, separator, strict=False), HEAD_ROWS):
            head.append(cells)
    if not head:
        return 0, False, 0
    widths = list(map(len, head))
    best = max(head, key=lambda cells: (score(cells), len(cells)))
    width = len(best) if score(best) else max(widths, key=lambda w: (widths.count(w), w))
    return score(best), width > 1, widths.count(width)


def _fill(table: Table, rows: Iterator[Row], score: Score, width: int = 0) -> Table:
    """Divide `rows` into title, header and data. A sheet has a `width`, and no ragged rows."""
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        raise InputError(f"{table.source} is empty.")
    ranks = [(score(cells), _filled(cells)) for _, cells in head]
    if (best := max(ranks))[0]:
        start, headed = ranks.index(best) + 1, True
        if ranks[start : start + 1] == [best]:  # a title such as "Durations" above "days"
            start += 1
    else:
        least = 2 if any(_filled(cells) > 1 for _, cells in head) else 1  # a title has fewer cells
        found = (i for i, (_, cells) in enumerate(head) if _is_data(cells, least))
        start = next(found, 1 if len(head) > 1 else 0)
        headed = start > 0 and _filled(head[start - 1][1]) >= least
    if headed:
        table.above, table.header = head[: start - 1], list(map(text, head[start - 1][1]))
    else:
        table.above, table.header = head[:start], [""] * len(head[start][1])
    needed = max((i + 1 for i, name in enumerate(table.header) if name), default=1)
    table.header += [""] * (width - len(table.header))
    for place, cells in table.above:
        values = [cell for cell in map(text, cells) if cell]
        year = len(values) == 1 < needed and re.fullmatch(r"(19|20)\d\d", values[0])
        if all(map(is_amount, values)) and not year:
            table.problems.append((place, "there are numbers above the header"))
    if table.above:
        first, last = table.above[0][0], table.above[-1][0]
        span = f"{table.unit} {first}" if first == last else f"{table.unit}s {first} to {last}"
        table.notes.append(f"Skipped {span}, above the table.")
    table.rows = _even(table, chain(head[start:], rows), 0 if width else needed)
    return table


def _filled(cells: list[Cell]) -> int:
    return sum(bool(text(cell)) for cell in cells)


def _is_data(cells: list[Cell], least: int) -> bool:
    figures = any(re.match(rf"(?:{SIGN})?\d", text(cell)) or any(day(cell)) for cell in cells)
    return any(map(is_amount, cells)) or (figures and _filled(cells) >= least)


def _even(table: Table, rows: Iterable[Row], needed: int) -> Iterator[Row]:
    """The rows at the header's width. One with more cells, or fewer than `needed`, is a problem."""
    width = len(table.header)
    for place, cells in rows:
        if len(cells) == width:
            yield place, cells
        elif len(cells) >= needed and not _filled(cells[width:]):
            yield place, cells[:width] + [""] * (width - len(cells))
        else:
            cause = f"{quote(cells[0] if cells else '')} starts a row of {len(cells)} cell(s)"
            split = table.separator == "," and len(cells) > width
            hint = "; put quotes around a cell with a comma" if split else ""
            table.problems.append((place, f"{cause}, not {width}{hint}"))
