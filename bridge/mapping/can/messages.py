"""Finds the messages and signals that a CAN profile names, in its DBC files."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from cantools.database import Database, Message, Signal, load_string
from cantools.errors import Error as CantoolsError

from bridge.documents.text_file import read_text
from bridge.documents.validation import Faults
from bridge.documents.yaml_reader import Document, KeyPath
from bridge.errors import InputError, suggestion
from bridge.mapping.can.dbc_limits import TooLargeError, check_sizes
from bridge.mapping.can.schema import MessageSchema


class Messages:
    def __init__(self, document: Document, dbc: str, built_in: Path, id_offset: int) -> None:
        self._document = document
        self._built_in = built_in
        self._id_offset = id_offset
        self._own: Mapping[str, Message] = {}
        faults = Faults(document)
        with faults.at("dbc"):
            self._own = self._load(("dbc",), dbc)
        faults.raise_any()

    def find(self, path: KeyPath, schema: MessageSchema) -> Message:
        if schema.id is not None:
            if schema.message or schema.dbc:
                raise ValueError("give either an `id` or a message of a DBC")
            check_identifier(schema.id, extended=schema.extended)
            return Message(schema.id, str(path[-1]), 0, [], is_extended_frame=schema.extended)
        if schema.extended:
            raise ValueError("`extended` goes with `id`; a message takes it from the DBC")
        messages = self._load((*path, "dbc"), schema.dbc) if schema.dbc else self._own
        name = schema.message or str(path[-1])
        if name not in messages:
            raise ValueError(f"no such message in the DBC; {suggestion(name, messages)}")
        if not _is_supported(messages[name]):
            raise ValueError("multiplexed messages and those over 8 bytes are not supported")
        return messages[name]

    def offset(self, schema: MessageSchema) -> int:
        return self._id_offset if schema.addressed else 0

    def _load(self, path: KeyPath, name: str) -> Mapping[str, Message]:
        folders = self._document.place(path)[0].parent, self._built_in
        try:
            file = next((folder / name for folder in folders if (folder / name).is_file()), None)
        except OSError as error:
            raise ValueError(f"cannot be reached: {error.strerror}") from None
        if file is None:
            raise ValueError(f"{name} is neither beside the profile nor built in; check the path")
        try:
            return _parse(read_text(file))
        except InputError as error:
            raise ValueError(str(error)) from None
        except TooLargeError as error:
            raise ValueError(f"{file} cannot be loaded: {error}; correct it there") from None
        except CantoolsError as error:
            cause = str(error).removeprefix("DBC: ").strip('"')[:300]
            raise ValueError(f"{file} is not a valid DBC: {cause!r}; correct it there") from None


# Vectors compile a profile again for each set of options, and parsing is most of that work.
@lru_cache(maxsize=4)
def _parse(text: str) -> Mapping[str, Message]:
    check_sizes(text)
    # The search for overlapping signals takes long in a long message, which cannot be used anyway.
    database = load_string(text, database_format="dbc", strict=False)
    assert isinstance(database, Database)
    for message in filter(_is_supported, database.messages):
        message.refresh(strict=True)
    return {message.name: message for message in database.messages}


def _is_supported(message: Message) -> bool:
    return message.length <= 8 and not message.is_multiplexed()


def check_identifier(identifier: int, *, extended: bool) -> None:
    bits = 29 if extended else 11
    if identifier >> bits:
        raise ValueError(f"identifier 0x{identifier:X} does not fit in {bits} bits")


def find_signal(message: Message, name: str) -> Signal:
    signals = {signal.name: signal for signal in message.signals}
    if name not in signals:
        remedy = suggestion(name, signals) if signals else "it has none"
        raise ValueError(f"no such signal in {message.name}; {remedy}")
    return signals[name]
