"""What `check` and `profiles` say of a Modbus target."""

from collections.abc import Iterator

from bridge.cli.text.sections import Row, print_section
from bridge.mapping.served.image import PlacedPoint
from bridge.mapping.served.layout import Layout
from bridge.mapping.served.profile import RegisterProfile
from bridge.mapping.served.vectors import example_plate
from bridge.ports.settings import PortSettings
from bridge.targets.served.server import RegisterTarget


def target_rows(target: RegisterTarget) -> Iterator[Row]:
    profile, where = target.profile, target.where
    yield "profile", profile.name
    if isinstance(where, PortSettings):
        yield "port", f"{where.path}, {where.format}"
    else:
        yield "listen", f"{where}, Modbus TCP"
        yield "allow", ", ".join(map(str, target.allow)) or "every client that can reach it"
    yield "address", str(target.address)
    spans = sorted({(span.start, span.addresses[-1]) for span in target.registers.spans})
    yield "registers", ", ".join(f"{first} to {last}" for first, last in spans)
    for name, option in profile.schema.options.items():
        yield name, option.spell(profile.options[name])


def line_rows(profile: RegisterProfile) -> Iterator[Row]:
    line = profile.schema.line
    yield "line", PortSettings("", line.baudrate, line.parity, line.stop_bits).format
    yield "address", str(line.address)


def print_points(profile: RegisterProfile) -> None:
    for row in Layout(profile, example_plate()).rows:
        if not any(row.place):
            points = (_point(row.span.start, placed) for placed in row.points)
            print_section(f"Group {row.name}, for one pack of 16 cells", points)


def _point(start: int, placed: PlacedPoint) -> Row:
    point = placed.point
    value = "the registers that follow" if point.schema.counts_rest else point.value.text
    access = "; writable" if point.schema.write else ""
    return point.name, f"{start + placed.codec.start // 2:<5}  {value}{access}"
