import pytest

from tests.docs.inverter_page import PAGE, page

MAKERS = "Deye Victron SMA Growatt Solis GoodWe Sofar LuxPower Sungrow SolaX FoxESS Fronius"


def test_the_page_says_what_the_profiles_say():
    assert PAGE.read_text() == page(), "run scripts/inverter-page"


@pytest.mark.parametrize("maker", MAKERS.split())
def test_an_owner_finds_a_first_choice(maker):
    section = PAGE.read_text().split(f"\n## {maker}\n")[1].split("\n## ")[0]
    assert "| Profile | `" in section
