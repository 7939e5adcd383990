"""Reads a text file as an editor saved it, or as it was pasted from a web page."""

import codecs
from pathlib import Path

from bridge.errors import InputError

MAX_BYTES = 1024 * 1024

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOOKALIKES = {
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{FIGURE SPACE}": " ",
    "\N{ZERO WIDTH SPACE}": "",
}
_DOS_END_OF_FILE = "\x1a"


def read_text(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}; check the path") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{file} is over the limit of {MAX_BYTES // 1024} KiB; shorten it")
    try:
        text = _decoded(content)
    except UnicodeDecodeError:
        raise InputError(f"{file} is not text in a known encoding; save it as UTF-8") from None
    for lookalike, plain in _LOOKALIKES.items():
        text = text.replace(lookalike, plain)
    return text.removesuffix(_DOS_END_OF_FILE)


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return content.decode(encoding)
    # Without a mark, UTF-16 shows in the zero half of its first character.
    if b"\0" in content[:2]:
        return content.decode("utf-16-le" if content[0] else "utf-16-be")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Keys and numbers are the same in every code page; a comment in another must not matter.
        return content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
