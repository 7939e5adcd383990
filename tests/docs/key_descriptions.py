"""Finds what the manual says of each key, so that an editor's hints have no text of their own."""

import re

from tests.support.command import ROOT


def pages_from(*names):
    """These pages of the manual, and then those that they link to."""
    texts = [(ROOT / "docs" / name).read_text() for name in names]
    linked = dict.fromkeys(re.findall(r"\]\(([\w-]+\.md)", "".join(texts)))
    return texts + [(ROOT / "docs" / name).read_text() for name in linked if name not in names]


class Manual:
    def __init__(self, pages):
        prose = [re.sub(r"(?s)```.*?```", "", page) for page in pages]
        self._tables = [_rows(it) for page in prose for it in re.findall(r"(?m)(?:^\|.*\n)+", page)]
        paragraphs = [
            it for page in prose for it in page.split("\n\n") if it.strip()[:1] not in "|#"
        ]
        self._sentences = [
            sentence
            for it in paragraphs
            for sentence in re.split(r"(?<=\.) (?=[A-Z`\[])", _plain(it))
        ]

    def describe(self, parent, key, siblings):
        """One name may mean several things, so only a text that names its siblings counts."""

        def rows_of(table):
            return sum(name in table or f"{parent}.{name}" in table for name in siblings)

        def named_in(text):
            code = set(re.findall(r"\w+", " ".join(re.findall("`([^`]*)`", text))))
            return code & {parent, *siblings}

        for table in self._tables:
            if text := table.get(f"{parent}.{key}"):
                return text
        cells = [text for table in self._tables for text in table.values()]
        for text in (table[parent] for table in self._tables if parent in table):
            if key in named_in(text) and 2 * len(named_in(text)) >= len(siblings):
                return text
        most = max(map(rows_of, self._tables))
        for table in sorted(self._tables, key=rows_of, reverse=True):
            if key in table and rows_of(table) >= max(2, min(most, len(table) / 2)):
                return table[key]
        mentions = [text for text in self._sentences + cells if key in named_in(text)]
        best = max(mentions, key=lambda text: len(named_in(text)), default="")
        return best if len(named_in(best)) > 1 else None


def _rows(table):
    header, _, *rows = (
        [it.strip() for it in line[1:-1].split(" | ")] for line in table.splitlines()
    )
    if header[0] != "Key":
        return {}
    found = {}
    for keys, *cells in rows:
        named = zip(header[1:], cells, strict=False)
        parts = [
            it if title == "Meaning" else f"{title}: {it}" for title, it in named if it.strip("| ")
        ]
        found |= dict.fromkeys(re.findall(r"`([\w.]+)`", keys), _plain(". ".join(parts)))
    return found


def _plain(text):
    return " ".join(re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).split())
