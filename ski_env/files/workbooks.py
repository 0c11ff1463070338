"""The rows of an .xlsx sheet."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from itertools import islice, product
from typing import Any

from ski_env.files.amounts import SIGN, is_amount
from ski_env.files.cells import Cell, Row, listing, quote, text
from ski_env.plumbing.checks import InputError

MAX_UNPACKED_BYTES = 500 * 10**6
MAX_SHEET_ROWS = 2**20


def sheet_rows(
    source: str, data: bytes, sheet: str | int | None, fix: str
) -> tuple[list[Row], list[str]]:
    """The filled rows of `sheet`, a name or a number from 1, or else of the only one with data.

    What is hidden is left out, and the second result says what that was. `fix` names the option
    that chooses a sheet.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source} is too large: the limit for a workbook is "
                    f"{MAX_UNPACKED_BYTES / 1e6:g} MB unpacked."
                )
        with warnings.catch_warnings():
            # These concern styles and extensions that openpyxl would lose on saving.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            page = _choose(source, data, sheet, fix)
            return _shown(list(_rows(data, page)), page)
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any error of zip, zlib, XML or openpyxl
        raise InputError(
            f"{source} is damaged or is not an .xlsx workbook ({quote(str(error))}). "
            "Save it again as .xlsx or CSV."
        ) from error


def _open(data: bytes, *, data_only: bool = False) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    for page in book.worksheets:
        page.reset_dimensions()  # some writers state a range smaller than the data
    return book


def _choose(source: str, data: bytes, sheet: str | int | None, fix: str) -> Any:
    pages = _open(data).worksheets
    if sheet is not None:
        wanted = str(sheet).strip().casefold()
        named = [page for page in pages if page.title.strip().casefold() == wanted]
        named += [page for i, page in enumerate(pages, 1) if str(i) == wanted]
        if not named:
            titles = listing([page.title for page in pages])
            raise InputError(f"{source} has no sheet {sheet!r}. Its sheets are {titles}.")
        return named[0]
    filled = [page for page in pages if next(_rows(data, page), None)]
    if len(filled) > 1:
        visible = [page for page in filled if page.sheet_state == "visible"]
        filled = [page for page in visible if _has_values(data, page)] or filled
    if len(filled) > 1:
        titles = listing([page.title for page in filled])
        raise InputError(f"{source} has several sheets with data: {titles}. Choose one with {fix}.")
    return (filled or pages)[0]


def _has_values(data: bytes, page: Any) -> bool:
    """Whether a sheet starts with more than prose, as a "Read me" does not."""
    head = (cell for _, cells in islice(_rows(data, page), 50) for cell in cells)
    return any(is_amount(cell) or text(cell)[:1].isdigit() for cell in head)


def _shown(rows: list[Row], page: Any) -> tuple[list[Row], list[str]]:
    """The rows that show, with hidden columns emptied; and how many of each are left out."""
    with page._get_source() as file:  # openpyxl tells what is hidden only if it holds the workbook
        tags = re.findall(rb"""<(?:\w+:)?(?:row|col)\s[^>]*\bhidden=["'][1t][^>]*>""", file.read())
    hidden = [dict(re.findall(r"""\s(r|min|max)=["'](\d+)""", tag.decode())) for tag in tags]
    places = {int(tag["r"]) for tag in hidden if "r" in tag}
    spans = [slice(int(tag["min"]) - 1, int(tag["max"])) for tag in hidden if "min" in tag]
    shown, columns = [row for row in rows if row[0] not in places], set()
    for (_, cells), span in product(shown, spans):
        columns |= {i for i, cell in enumerate(cells[span], span.start) if text(cell)}
        cells[span] = [""] * len(cells[span])
    counts = {"row": len(rows) - len(shown), "column": len(columns)}
    left_out = [f"{count:,} hidden {what}(s)" for what, count in counts.items() if count]
    return [row for row in shown if any(map(text, row[1]))], left_out


def _rows(data: bytes, page: Any) -> Iterator[Row]:
    results = None  # the formulas' stored values: a second pass, made only if there are formulas
    for place, row in enumerate(page.iter_rows(), 1):
        if place > MAX_SHEET_ROWS:
            raise ValueError("more rows than a sheet can have")
        if any(cell.data_type == "f" for cell in row):
            results = results or enumerate(_open(data, data_only=True)[page.title].iter_rows(), 1)
            stored = next(row for at, row in results if at == place)
            # A formula that was never calculated stays as text, so that it is reported.
            row = [
                cell if result.value is None and result.data_type != "str" else result
                for cell, result in zip(row, stored, strict=True)
            ]
        cells = list(map(_cell, row))
        while cells and not text(cells[-1]):
            cells.pop()
        if cells:
            yield place, cells


def _cell(cell: Any) -> Cell:
    if (value := cell.value) is None:
        return ""
    if type(value) in (int, float) and (units := _units(cell.number_format)):
        # A fourth decimal keeps 1.125 from being read as over a thousand.
        return re.sub(r"(?<=\.\d{3})$", "0", f"{value:.15g}").join(units).strip()
    if isinstance(value, str | int | float | datetime) and not isinstance(value, bool):
        return value
    return str(getattr(value, "text", value))


@lru_cache
def _units(style: str) -> list[str]:
    """What a number format shows before and after the number, if that is a word or a currency."""
    parts = r'\[\$([^-\]]*)[^]]*]|"([^"]*)"|\\(.)|[_*].|\[[^]]*]|(General|[#0?][-+#0?,.E%]*)'
    shown = re.sub(parts, lambda m: "\0" if m[4] else m[1] or m[2] or m[3] or "", style)
    around = shown.partition(";")[0].split("\0")
    if "[$" in style and not is_amount("1".join(around)):  # a currency that is not known here
        return []
    return around if len(around) == 2 and re.search(rf"[^\W\d]|{SIGN}", "".join(around)) else []
