"""A profile's options: values for its expressions, and choices that patch it as `extends` does."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from bridge.documents.scalars import FLAGS, Identifier, Line, parse_quantity, parse_seconds
from bridge.documents.validation import Faults, Schema, validate
from bridge.documents.yaml_reader import MAX_FAULTS_SHOWN, Document, KeyPath, patched, plain_scalar
from bridge.errors import InputError, suggestion

AUTO = "auto"
MAX_VARIANTS = 8

_T = TypeVar("_T")
_OTHER_SPELLINGS = {"°C": ("C", "ºC")}


class _Off(str):
    """A number that is switched off: false as a condition, and unknown in arithmetic."""

    __slots__ = ()

    def __bool__(self) -> bool:
        return False


OFF = _Off("off")


def _says_off(value: object) -> bool:
    return FLAGS.get(str(value).lower()) is False


def _choice_name(name: str) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,63}", name):
        rule = "a name of small letters, digits, dashes and underscores"
        raise ValueError(f"{name[:40]!r} should be {rule}")
    return name


_ChoiceName = Annotated[str, AfterValidator(_choice_name)]


class OptionError(InputError, ValueError):
    def __init__(self, option: str, message: str) -> None:
        super().__init__(message)
        self.option = option


class OptionSchema(Schema):
    description: Line
    default: Any
    choices: dict[_ChoiceName, dict[str, Any]] = Field(default_factory=dict)
    detect: bool = False
    range: Annotated[list[float], Field(min_length=2, max_length=2)] | None = None
    step: Annotated[float, Field(gt=0)] | None = None
    hexadecimal: bool = False
    unit: Literal["s", "A", "V", "Ah", "%", "°C"] | None = None
    # The most characters of a text.
    length: Annotated[int, Field(ge=1, le=250)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        kinds = self.choices, self.range, self.length, self._is_flag
        if sum(map(bool, kinds)) != 1 or (self.detect and not self.choices):
            raise ValueError(
                "give one of: `choices`, with `detect` if wanted; a `range`; the `length` of a "
                "text; a default of true or false"
            )
        self.checked(self.default)
        return self

    @property
    def _is_flag(self) -> bool:
        return isinstance(self.default, bool) and not (self.choices or self.range)

    @property
    def _can_be_off(self) -> bool:
        return self.range is not None and _says_off(self.default)

    @property
    def allowed(self) -> str:
        if self._is_flag:
            return "true or false"
        if self.length:
            return f"a text of 1 to {self.length} ASCII characters"
        if self.range is None:
            return " or ".join(self._words)
        unit = f" {self.unit}" if self.unit else ""
        steps = "" if self.step in (None, 1) else f" in steps of {self.spell(self.step)}"
        off = ", or off" if self._can_be_off else ""
        return f"{self.spell(self.range[0])} to {self.spell(self.range[1])}{unit}{steps}{off}"

    @property
    def _words(self) -> list[str]:
        return [AUTO, *self.choices] if self.detect else list(self.choices)

    def spell(self, value: object) -> str:
        if self._can_be_off and _says_off(value):
            return str(OFF)
        if isinstance(value, bool):
            return str(value).lower()
        if not isinstance(value, int | float):
            return str(value)
        return f"{int(value):#x}" if self.hexadecimal else f"{value:g}"

    def checked(self, value: Any) -> float | str:
        if self._can_be_off and _says_off(value):
            return OFF
        if self.unit:
            units = dict.fromkeys((self.unit, *_OTHER_SPELLINGS.get(self.unit, ())), 1)
            value = parse_seconds(value) if self.unit == "s" else parse_quantity(value, units)
        elif self.range and isinstance(value, str):
            value = plain_scalar(value.strip())
        if self._is_flag:
            if (flag := FLAGS.get(str(value).lower())) is not None:
                return flag
        elif self.length:
            if type(value) in (str, int) and re.fullmatch(f"[ -~]{{1,{self.length}}}", str(value)):
                return str(value)
        elif self.range is None:
            if (word := str(value).lower()) in self._words:
                return word
        elif type(value) in (int, float) and self.range[0] <= value <= self.range[1]:
            steps = (value - self.range[0]) / self.step if self.step else 0
            if abs(steps - round(steps)) < 1e-9:
                return value  # type: ignore[no-any-return]
        raise ValueError(f"should be {self.allowed}, but is {self.spell(value)[:40]!r}")


class _Declared(Schema):
    model_config = ConfigDict(extra="ignore")

    options: dict[Identifier, OptionSchema] = Field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Variant:
    options: Mapping[str, float | str]
    document: Document


def variants(document: Document, given: Mapping[str, Any]) -> list[Variant]:
    """The profile under these options: several where one is left to be detected."""
    declared = validate(document, _Declared).options
    for name in given:
        if name not in declared:
            remedy = suggestion(name, declared) if declared else "this profile has none"
            raise OptionError(name, f"unknown option {name[:64]!r}; {remedy}")
    settings: list[list[float | str]] = []
    combinations = 1
    for name, option in declared.items():
        try:
            value = option.checked(given.get(name, option.default))
        except ValueError as error:
            raise OptionError(name, f"option `{name}` {error}") from None
        settings.append([*option.choices] if option.detect and value == AUTO else [value])
        combinations *= len(settings[-1])
    if combinations > MAX_VARIANTS:
        faults = Faults(document)
        faults.add(("options",), f"over the limit of {MAX_VARIANTS} combinations to detect")
        raise faults.error()
    found = []
    for values in product(*settings):
        options = dict(zip(declared, values, strict=True))
        data = document.data
        for name, value in options.items():
            if declared[name].choices:
                data = patched(data, declared[name].choices[str(value)])
        found.append(Variant(options, Document(data, document.places)))
    return found


def under_options(
    load: Callable[[Mapping[str, Any]], _T], given: Mapping[str, Any], path: KeyPath, faults: Faults
) -> _T | None:
    """What `load` makes of the options at `path`, or None with a fault for each wrong one."""
    rest = dict(given)
    for _ in range(MAX_FAULTS_SHOWN):
        try:
            result = load(rest)
        except OptionError as error:
            faults.add((*path, error.option), str(error))
            if error.option not in rest:
                break
            del rest[error.option]
        else:
            return result if len(rest) == len(given) else None
    return None


def chosen_variant(document: Document, options: Mapping[str, Any]) -> Variant:
    """For a target, which has no replies to detect a choice from."""
    first, *others = variants(document, options)
    if others:
        faults = Faults(document)
        faults.add(("options",), "only a BMS profile can `detect` a choice")
        raise faults.error()
    if first.document.data.get("options") == document.data.get("options"):
        return first
    # A choice has changed the defaults of other options.
    changed = {**document.data, "options": first.document.data.get("options", {})}
    return variants(Document(changed, document.places), options)[0]
