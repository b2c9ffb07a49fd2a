"""What a workbook shows beyond its values: hidden rows and currency signs. Calamine omits both, so this reads XML."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

from paidreg.tables import money

_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'](?:1|true))[^>]*\sr=["'](\d+)""")
# A cell that is not empty and holds no text, with its column and its style.
_STYLED_NUMBER = re.compile(
    rb"""<(?:\w+:)?c(?=[^>]*\sr=["']([A-Z]+))(?=[^>]*\ss=["'](\d+))(?![^>]*\st=["'][si])[^>]*[^/>]><(?:\w+:)?[vf]"""
)


def appearance_of(path: Path, name: str) -> tuple[list[int], list[tuple[int, str]]]:
    """For one sheet: the numbers of the hidden rows, and pairs of a column's place and a sign that it shows."""
    try:
        with zipfile.ZipFile(path) as archive:
            xml, signs = _sheet_xml(archive, name), _signs_by_style(archive)
    except (KeyError, StopIteration, zipfile.BadZipFile, ElementTree.ParseError):  # another format than xlsx
        return [], []
    hidden = list(map(int, _HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else []
    styled = {cell.groups() for cell in _STYLED_NUMBER.finditer(xml)} if any(signs.values()) else ()
    return hidden, sorted({(_place(column), sign) for column, style in styled for sign in signs.get(int(style), ())})


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    entry = next(entry for entry in sheets if entry.get("name") == name)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    part = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    return archive.read(part[1:] if part.startswith("/") else f"xl/{part}")


def _signs_by_style(archive: zipfile.ZipFile) -> dict[int, list[str]]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = styles.iterfind("{*}numFmts/{*}numFmt")
    signs = {one.get("numFmtId"): money.marks_of_format(one.get("formatCode", "")) for one in formats}
    return dict(enumerate(signs.get(style.get("numFmtId"), []) for style in styles.iterfind("{*}cellXfs/{*}xf")))


def _place(letters: bytes) -> int:
    """
    >>> _place(b"A"), _place(b"AB")
    (0, 27)
    """
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
