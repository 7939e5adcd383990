import pytest

from tests.docs.inverter_page import PAGE, page

MAKERS = "Deye Victron SMA Growatt Solis GoodWe Sofar LuxPower Sungrow SolaX FoxESS Fronius"


def test_the_page_says_what_the_profiles_say():
    assert PAGE.read_text() == page(), "run scripts/inverter-page"


@pytest.mark.parametrize("maker", MAKERS.split())
def test_an_owner_finds_a_first_choice(maker):
    section = PAGE.read_text().split(f"\n## {maker}\n")[1].split("\n## ")[0]
    assert "| Profile | `" in section


@pytest.mark.parametrize(
    ("maker", "fact"),
    [
        ("Solis", "RHI-48ES"),
        ("Growatt", "protocol L51"),
        ("Sofar", "HYD-ZP1 differs, with CAN-H on pin 8 and CAN-L on pin 9"),
        ("Fronius", "A Primo takes up to 450 V"),
        ("SMA", "the SYNC pair, on pins 3 and 6"),
    ],
)
def test_a_makers_section_has_what_its_manuals_say(maker, fact):
    assert fact in PAGE.read_text().split(f"## {maker}\n")[1].split("\n## ")[0]
