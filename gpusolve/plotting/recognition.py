"""Tells a file that is a picture, which another picture may replace."""

import re
from pathlib import Path

from gpusolve.system.outputs import OutputKind, head_of

PDF_CREATOR = "gpusolve"

_PNG = b"\x89PNG\r\n\x1a\n"
_SVG = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|<(?:\?|!--|!DOCTYPE svg)[^>]*+>)*+<svg\b")
# Of all web pages, only those of `plot`.
_PAGE = b"""content="default-src 'none'; style-src 'unsafe-inline'">"""


def _is_picture(path: Path) -> bool:
    head = head_of(path)
    if head.startswith(b"%PDF-"):  # Any other may be a paper or an invoice.
        return f"/Creator ({PDF_CREATOR})".encode() in path.read_bytes()
    is_page = _PAGE in head and b"<h2>Routes</h2>" in path.read_bytes()
    return head.startswith(_PNG) or bool(_SVG.match(head)) or is_page


PICTURE = OutputKind("this file is not a picture", _is_picture)
