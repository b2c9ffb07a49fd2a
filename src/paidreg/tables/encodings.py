"""Which encodings a text file may be in. Digits are the same in every code page, so a wrong one only garbles names."""

import codecs
import re
from pathlib import Path

from paidreg.support.files import unicode_encoding

SINGLE_BYTE = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp874", "cp1256", "cp850", "mac-roman")
# The byte pairs of each standard's everyday characters: punctuation, kana or hangul, and first-level ideographs.
EVERYDAY = {
    "cp932": rb"[\x81-\x83\x87-\x98][\x40-\xfc]",
    "cp949": rb"[\xa1\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6][\x40-\xfe]",
}
CODE_PAGES = (*SINGLE_BYTE, *EVERYDAY)
# Western text has its accented letters singly, among plain ones.
_EASTERN = re.compile(rb"[\x81-\x83]|(?<![A-Za-z])[\x80-\xff]{2}|[\x80-\xff]{3}")


def candidates(path: Path, head: bytes, given: str | None) -> tuple[tuple[str, ...], bool]:
    """The encodings to try, the likeliest first, and whether they are guesses."""
    if given is not None:
        try:
            "".encode(given)
        except LookupError:
            raise ValueError(f"encoding {given!r} is unknown: try utf-8, utf-16 or cp1252") from None
        return (given,), False
    if marked := unicode_encoding(head):
        return (marked,), False
    if _is_utf8(path):
        return ("utf-8",), False
    text = head.decode(errors="replace")
    damaged = text.count("\N{REPLACEMENT CHARACTER}")
    mostly_utf8 = len(text) - len(text.encode("ascii", "ignore")) >= 2 * damaged > 0
    shares = {page: _everyday_share(head[:20_000], page) for page in EVERYDAY if _EASTERN.search(head)}
    eastern = sorted((page for page in shares if shares[page] >= 0.8), key=lambda page: -shares[page])
    return tuple(dict.fromkeys([*["utf-8"] * mostly_utf8, *eastern, *CODE_PAGES, "utf-8"])), True


def _is_utf8(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with path.open("rb") as file:
            while block := file.read(2**20):
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _everyday_share(sample: bytes, page: str) -> float:
    try:
        letters = [letter for letter in codecs.getincrementaldecoder(page)().decode(sample) if not letter.isascii()]
    except UnicodeError:
        return 0.0
    common = sum(bool(re.fullmatch(EVERYDAY[page], letter.encode(page, "replace"))) for letter in letters)
    return common / max(len(letters), 1)
