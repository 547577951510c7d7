"""Numbers as people type them: any script's digits, either decimal mark, thousands marks."""

import re
import unicodedata
from collections.abc import Iterable

INVISIBLE = "\u061c\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufeff"

_ARABIC_DECIMAL = "\u066b"
_LOOKALIKES = {
    **dict.fromkeys(map(ord, INVISIBLE), ""),
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212\uff0d"), "-"),
    **dict.fromkeys(map(ord, "\u066c\u2019"), "'"),
    **dict.fromkeys(map(ord, _ARABIC_DECIMAL + "\uff0e"), "."),
    **dict.fromkeys(map(ord, "\u060c\uff0c"), ","),
    0xFF1A: ":",
}
_OTHER_DIGIT = re.compile(r"[^\D0-9]")
_WITH_DECIMAL_MARK = {
    decimal: re.compile(
        rf"(?P<whole>[-+]?(?:[1-9]\d{{0,2}}(?P<mark>[{other} '])\d{{3}}(?:(?P=mark)\d{{3}})*+"
        rf"|\d++|(?=[{decimal}]\d)))(?P<rest>(?:[{decimal}]\d*+)?(?:[eE][-+]?\d++)?)"
    )
    for decimal, other in (".,", ",.")
}
_PLAIN_FRACTION = re.compile(r"-?[0-9]++\.(?:[0-9]{4,}+|[0-9]{1,2})")
_NUMBERS_ONLY = re.compile(r"^[-+.,\d \t]++$", re.MULTILINE)
_COMMA_IN_DIGITS = re.compile(r",(?<=\d,)(?=\d)")
_COMMA_NUMBER = re.compile(r"(?<![^\s:])[-+]?\d++,\d++(?!\S)")


def plain(text: str) -> str:
    """`text` with ASCII digits, signs and spaces, and without marks of direction."""
    if text.isascii():
        return text
    return _OTHER_DIGIT.sub(lambda d: str(unicodedata.digit(d[0])), text.translate(_LOOKALIKES))


def readings(word: str) -> dict[str, float]:
    """The value of `word` under each decimal mark that it fits: 1,200 has two, and 1,5 one."""
    if _PLAIN_FRACTION.fullmatch(word):
        return {".": float(word)}
    found, digits = {}, plain(word).strip()
    for decimal in "." if _ARABIC_DECIMAL in word else ".,":
        if match := _WITH_DECIMAL_MARK[decimal].fullmatch(digits):
            whole = match["whole"].replace(match["mark"] or " ", "")
            found[decimal] = float(whole + match["rest"].replace(",", "."))
    return found


def decimal_marks(words: Iterable[str]) -> set[str]:
    """The decimal marks that some word shows beyond doubt."""
    marked = (word for word in set(words) if not word.isdecimal())
    return {mark for found in map(readings, marked) if len(found) == 1 for mark in found}


def with_decimal_points(text: str) -> str:
    """A file of numbers between spaces, with points for its decimal commas.

    A number such as 1,200 is left as it is, to be refused, unless the file's others settle it.
    """
    if not _COMMA_IN_DIGITS.search(text):
        return text
    words = (word for line in _NUMBERS_ONLY.finditer(text) for word in line[0].split())
    settled = decimal_marks(words) == {","}
    return _COMMA_NUMBER.sub(
        lambda n: n[0].replace(",", ".") if settled or len(readings(n[0])) == 1 else n[0], text
    )
