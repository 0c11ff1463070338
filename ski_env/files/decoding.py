"""From a path to bytes, and from bytes to text."""

import codecs
import logging
import os
import re
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from ski_env.files.cells import FilePath, Row, flag
from ski_env.plumbing.checks import InputError

MAX_BYTES = 200 * 10**6

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1258), 932, 949, 950)] + ["gb18030"]
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "compressed",
    b"PAR1\x15": "a Parquet file",
}
_SAMPLE = 2**16


def read_bytes(path: FilePath) -> bytes:
    """A file's content. One past `MAX_BYTES` is refused unread."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the path of a file, not {path!r}.")
    try:
        with Path(path).expanduser().open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)  # a pipe has no size
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"{path} is too large: the limit is {MAX_BYTES / 1e6:g} MB.")
    if len(data) > 20 * 10**6:
        logging.getLogger(__name__).info("Reading %s (%d MB).", path, len(data) / 1e6)
    return data


def with_progress(source: str, rows: Iterable[Row]) -> Iterator[Row]:
    """The rows. If they take some seconds, the log says how far they have got."""
    due = time.monotonic() + 2
    for row in rows:
        if not row[0] % 1000 and time.monotonic() > due:
            logging.getLogger(__name__).info("Reading %s: %s rows so far.", source, f"{row[0]:,}")
            due = time.monotonic() + 3
        yield row


def decode(source: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its code page was inferred. A byte-order mark beats `encoding`."""
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{source} is {kind}. Save it as CSV or as a plain .xlsx workbook.")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _infer(data)
    try:
        content = data.decode(name).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Cannot use {source}: line {line} is not {name} text. "
            f"Save the file as UTF-8, or name its encoding with {flag('encoding')}."
        ) from None
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"Unknown encoding {name!r}. Usual ones are utf-8, utf-16 and cp1252."
        ) from None
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", content[:2000])) > 2 + len(content[:2000]) / 20:
        raise InputError(f"{source} is not text. Save it as CSV, JSON or an .xlsx workbook.")
    inferred = name in _CODE_PAGES and not encoding
    note = f"The text is not UTF-8 and was read as {name}; {flag('encoding')} changes that."
    return content.rstrip("\x1a"), [note] if inferred else []


def _infer(data: bytes) -> str:
    head = data[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    if data.isascii():
        return "utf-8"
    lenient = data.decode("utf-8", "replace")
    invalid = lenient.count("\ufffd")
    valid = len(lenient) - len(lenient.encode("ascii", "ignore")) - invalid
    if valid > invalid or invalid == data.count("\ufffd".encode()):
        return "utf-8"
    # Lone accents and currency signs are too little for statistics, and are mostly Western.
    word = re.search(rb"[\x80-\xff]{3}", data)
    if not word and not re.search(rb"[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"

    from charset_normalizer import from_bytes

    start = data.rfind(b"\n", 0, word.start()) + 1 if word else 0
    lines = data[start : start + _SAMPLE].splitlines()[:500]
    sample = b"\n".join(line for line in lines if not line.isascii())
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best and sample else "cp1252"
