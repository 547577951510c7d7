"""Keeps users' names plain text in every matplotlib figure."""

import io
import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import matplotlib.style
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from gpusolve.plotting.recognition import PDF_CREATOR

_FONT = "DejaVu Sans"
_PLAIN_TEXT = {
    "text.parse_math": False,  # A name may hold dollar signs.
    "svg.fonttype": "none",  # The viewer's fonts cover scripts that matplotlib's lack.
    "svg.hashsalt": "gpusolve",
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
}
# All threads share matplotlib's settings and fonts, and Python's filters of warnings.
_drawing = threading.RLock()


@contextmanager
def plain_text(style: Mapping[Any, Any]) -> Iterator[None]:
    """Draw and save in this block. The user's own matplotlib settings have no effect."""
    styles: list[Any] = ["default", {**_PLAIN_TEXT, **style}]
    with _drawing, matplotlib.style.context(styles), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def pdf_of(figure: Figure) -> bytes:
    output = io.BytesIO()
    figure.savefig(output, format="pdf", metadata={"Creator": PDF_CREATOR, "CreationDate": None})
    return output.getvalue()


def choose_fonts(figure: Figure) -> set[str]:
    """Add installed fonts for the letters that matplotlib's own lacks. Gives those none has."""
    texts = figure.findobj(Text)
    letters = {ord(letter) for text in texts for letter in text.get_text() if letter.isprintable()}
    missing = letters - FT2Font(font_manager.findfont(_FONT)).get_charmap().keys()
    families = [_FONT]
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        if missing and (font.style, font.weight) == ("normal", 400) and "Last" not in font.name:
            with suppress(OSError, RuntimeError):
                if found := missing & FT2Font(font.fname).get_charmap().keys():
                    missing -= found
                    families.append(font.name)
    for text in texts:
        if not text.get_text().isascii():
            text.set_fontfamily(families)
    return set(map(chr, missing))


def lack_of_fonts(letters: Iterable[str]) -> str:
    return (
        f"No installed font has the letters {''.join(sorted(letters)[:10])}, so they are drawn as "
        "boxes; an .svg or .html picture uses the viewer's fonts"
    )
