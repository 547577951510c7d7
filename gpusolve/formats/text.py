"""The one place where a user's file becomes text."""

import codecs
import os
import re
from pathlib import Path

from gpusolve.errors import InputError

MAX_FILE_BYTES = 1 << 30

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_ARCHIVE_MARKS = (b"\x1f\x8b", b"PK\x03\x04", b"\xfd7zXZ", b"BZh9", b"7z\xbc\xaf")
_DOS_END_OF_FILE = "\x1a"


class UnknownEncoding(InputError):
    """The file is in some legacy code page. `text` has U+FFFD for each byte in doubt."""

    def __init__(self, message: str, text: str = "") -> None:
        super().__init__(message)
        self.text = text


def read_text(path: str | os.PathLike[str]) -> str:
    """Read UTF-8, UTF-16 or UTF-32, and end every line with a line feed alone."""
    data = _read_bytes(Path(path))
    if data.startswith(_ARCHIVE_MARKS):
        raise InputError(f"{path}: this is a compressed file or a workbook; unpack it to text")
    encoding = _encoding(data)
    try:
        return _tidy(data.decode(encoding), path)
    except UnicodeDecodeError as error:
        text = _tidy(data.decode(encoding, "replace"), path)
        line = text.count("\n", 0, text.find("\ufffd")) + 1
        message = (
            f"{path}, line {line}: byte 0x{data[error.start]:02x} is not valid {encoding}; "
            "save the file as UTF-8"
        )
        raise UnknownEncoding(message, text) from None


def _read_bytes(path: Path) -> bytes:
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


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Every format begins in ASCII, so UTF-16 with no mark shows as alternating zero bytes.
    even, odd = data[0:8:2], data[1:8:2]
    if odd and all(even) and not any(odd):
        return "UTF-16-LE"
    if odd and all(odd) and not any(even):
        return "UTF-16-BE"
    return "UTF-8"


def _tidy(text: str, path: str | os.PathLike[str]) -> str:
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file (it holds zero bytes)")
    text = text.lstrip("\ufeff").rstrip(_DOS_END_OF_FILE)
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text
