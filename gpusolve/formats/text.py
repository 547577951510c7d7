"""The one place where a user's file becomes text."""

import codecs
import os
import re
from pathlib import Path

from gpusolve.model.arguments import path_text
from gpusolve.model.errors import InputError

MAX_FILE_BYTES = 1 << 30
CODE_PAGES = "cp1252 (Western), cp1256 (Persian, Arabic) or cp1251 (Cyrillic)"
ZIP_MARK = b"PK\x03\x04"

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_ARCHIVE_MARKS = (b"\x1f\x8b", b"\xfd7zXZ", b"BZh9", b"7z\xbc\xaf")
_SAMPLE = 4096
_DOS_END_OF_FILE = "\x1a"


class UnknownEncoding(InputError):
    """The file is in some legacy code page. `text` has U+FFFD for each byte in doubt."""

    def __init__(self, message: str, cause: str = "", text: str = "") -> None:
        super().__init__(message)
        self.cause, self.text = cause, text


def read_text(path: str | os.PathLike[str], code_page: str | None = None) -> str:
    """Read UTF-8, UTF-16, UTF-32 or `code_page`, and end every line with a line feed alone."""
    return decoded(read_bytes(path), path, code_page)


def decoded(data: bytes, path: str | os.PathLike[str], code_page: str | None) -> str:
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError(
            f"{path}: this is an .xls workbook, or one with a password; save it as plain .xlsx, "
            "or save the sheet as CSV UTF-8"
        )
    if data.startswith(ZIP_MARK):
        raise InputError(
            f"{path}: this is a workbook or a zip file; save the sheet as CSV UTF-8, or unpack it"
        )
    if data.startswith(_ARCHIVE_MARKS):
        raise InputError(f"{path}: this is a compressed file; unpack it to text")
    encoding = _encoding(data, code_page)
    try:
        return _tidy(data.decode(encoding), path)
    except UnicodeDecodeError as error:
        text = _tidy(data.decode(encoding, "replace"), path)
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        cause = (
            f"line {line}: byte 0x{data[error.start]:02x} is not valid {encoding}; "
            "save the file as UTF-8"
        )
        raise UnknownEncoding(f"{path}: {cause}", cause, text) from None


def read_bytes(name: str | os.PathLike[str]) -> bytes:
    if path_text(name) is None:
        raise InputError(f"{name!r:.40} is not the name of a file")
    path = Path(name)
    try:
        size = path.stat().st_size
        if size <= MAX_FILE_BYTES:
            with path.open("rb") as file:
                # A pipe has no size, so the read is bounded too.
                data = file.read(size if path.is_file() and size else MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror or error}") from None
    raise InputError(f"{path}: the file is over the limit of 1 GB")


def _encoding(data: bytes, code_page: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if code_page is not None:
        return _known_code_page(code_page)
    # Every format is largely ASCII, so UTF-16 with no mark has zeros in every other byte.
    even, odd = data[0:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if abs(odd - even) > min(len(data), _SAMPLE) / 8:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    return "UTF-8"


def _known_code_page(name: str) -> str:
    try:
        b"\xe9\xe9".decode(name, "replace")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding: {name!r} is unknown; name one such as {CODE_PAGES}") from None
    return name


def _tidy(text: str, path: str | os.PathLike[str]) -> str:
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file (it holds zero bytes)")
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
