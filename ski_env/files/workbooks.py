"""The rows of an .xlsx sheet."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from ski_env.files.amounts import is_amount
from ski_env.files.cells import Cell, Row, listing, quote, text
from ski_env.plumbing.checks import InputError

MAX_UNPACKED_BYTES = 500 * 10**6
MAX_SHEET_ROWS = 2**20


def sheet_rows(source: str, data: bytes, sheet: str | int | None, fix: str) -> list[Row]:
    """The filled rows of `sheet`, a name or a number from 1, or else of the only one with data.

    `fix` names the option that chooses a sheet.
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
            return list(_rows(data, _choose(source, data, sheet, fix)))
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
        filled = [page for page in filled if _has_values(data, page)] or filled
    if len(filled) > 1:
        titles = listing([page.title for page in filled])
        raise InputError(f"{source} has several sheets with data: {titles}. Choose one with {fix}.")
    return (filled or pages)[0]


def _has_values(data: bytes, page: Any) -> bool:
    """Whether a sheet starts with more than prose, as a "Read me" does not."""
    head = (cell for _, cells in islice(_rows(data, page), 50) for cell in cells)
    return any(is_amount(cell) or text(cell)[:1].isdigit() for cell in head)


def _rows(data: bytes, page: Any) -> Iterator[Row]:
    results = None  # the formulas' stored values: a second pass, made only if there are formulas
    for place, values in enumerate(page.iter_rows(values_only=True), 1):
        if place > MAX_SHEET_ROWS:
            raise ValueError("more rows than a sheet can have")
        if any(map(_is_formula, values)):
            results = results or enumerate(_open(data, data_only=True)[page.title].iter_rows(), 1)
            stored = next(row for at, row in results if at == place)
            # A formula that was never calculated stays as text, so that it is reported.
            values = [
                value if result.value is None and result.data_type != "str" else result.value
                for value, result in zip(values, stored, strict=True)
            ]
        cells = [_cell(value) for value in values]
        while cells and not text(cells[-1]):
            cells.pop()
        if cells:
            yield place, cells


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str | int | float | datetime) and not isinstance(value, bool):
        return value
    return str(getattr(value, "text", value))
