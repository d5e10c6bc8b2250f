"""What the readers of text share: byte-order marks, and XML that is safe to parse."""

import codecs
from xml.etree import ElementTree

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if `data` begins with the byte-order mark of one."""
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)


def parse_xml(data: bytes, what: str) -> ElementTree.Element:
    text = data.decode("utf-8-sig", "replace").strip()
    # Entities can expand without bound or name other files, and only a DOCTYPE declares them.
    if "<!DOCTYPE" in text:
        raise ValueError(f"{what} has a DOCTYPE, which files of this format do not have")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise ValueError(f"{what} is cut short or damaged: {error}") from None
