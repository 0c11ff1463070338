"""From a path to bytes, and from bytes to text."""

import os
import re
from pathlib import Path

from ski_env.files.cells import FilePath, flag
from ski_env.plumbing.checks import InputError

MAX_BYTES = 200 * 10**6

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "compressed",
    b"PAR1\x15": "a Parquet file",
}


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
    return data


def decode(source: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and its encoding if that may be wrong. A byte-order mark beats `encoding`."""
    from bs4 import UnicodeDammit

    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise InputError(f"{source} is {kind}. Save it as CSV or as a plain .xlsx workbook.")
    if not data.strip(b"\xef\xbb\xbf\xfe\xff"):  # at most a byte-order mark
        raise InputError(f"{source} is empty.")
    # With no mark, UTF-16 shows in the zero byte beside each plain letter.
    usual = {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0), "utf-8")
    # Any bytes are Latin-1, so nothing is left to whichever detector happens to be installed.
    first = str(encoding or usual)
    read = UnicodeDammit(data, user_encodings=[first, "cp1252", "latin-1"])
    content, used = read.unicode_markup or "", read.original_encoding or ""
    marked, head = used == read.detector.sniffed_encoding, content[:2000]
    binary = len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > 2 + len(head) / 20
    if binary or (encoding and not marked and used != read.find_codec(first)):
        raise InputError(
            f"{source} is not {first} text. Save it as CSV, JSON or an .xlsx workbook, or name "
            f"its encoding, such as cp1250 or utf-16, with {flag('encoding')}."
        )
    return content.removeprefix("\ufeff").rstrip("\x1a"), "" if marked or used == "utf-8" else used
