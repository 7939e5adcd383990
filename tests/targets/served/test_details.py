"""From a BMS's registers to the optional points of the maps that are served."""

import pytest

from bridge.battery.details import COMMON_DETAILS
from bridge.mapping.catalog import load_profile
from tests.support.devices.bmser import Bmser
from tests.support.devices.expertpower import ExpertPower
from tests.support.devices.movicom import Movicom, packed
from tests.support.served import Served, values
from tests.support.told import Told


def told(profile, device, registers):
    found = Told(profile, device).poll(0, registers).values
    return {name: found[name] for name in (*COMMON_DETAILS, "capacity_full") if name in found}


def test_balancing_is_counted_by_bank_pack_module_and_cell():
    first, second = (told("expertpower", ExpertPower(), {38: word}) for word in (0x0005, 0x0100))
    served = Served(packs=2, model_805=True, cells_per_module=8)
    models = served.settle({"p1": first, "p2": second}).scan().models
    counts = [values(it, "NCellBal")[0] for number in (803, 804, 805) for it in models[number]]
    assert counts == [3, 2, 1, 2, 0, 0, 1]
    cells = [module.groups["lithium-ion-module-cell"] for module in models[805]]
    assert [values(it, "CellSt")[0] for it in cells[0]] == [1, 0, 1, 0, 0, 0, 0, 0]
    assert [values(it, "CellSt")[0] for it in cells[3]] == [1, 0, 0, 0, 0, 0, 0, 0]
    assert values(models[804][0], "ConSt", "ConFail", "DoD") == [None] * 3


def test_the_contactor_and_a_failed_precharge():
    served = Served(packs=3)
    each = {f"p{n}": told("bmser-hv", Bmser(), {0x2010: it}) for n, it in enumerate((3, 0, 4), 1)}
    models = served.settle(each).scan().models
    expected = [[1, 0], [0, 0], [0, 7]]
    assert [values(it, "StrConSt", "StrConFail") for it in models[803][0].string] == expected
    assert [values(it, "ConSt", "ConFail") for it in models[804]] == expected
    assert values(models[803][0], "NCellBal") == [None]


def test_the_depth_of_discharge_is_the_bmss_own():
    pack = told("movicom-main2", Movicom(), packed(0x2108, "f", 200) | packed(0x210E, "f", 55))
    models = Served().settle(soc=72.5, **pack).scan().models
    assert [values(models[number][0], "DoD") for number in (802, 804)] == [[27.5], [27.5]]


@pytest.mark.parametrize(
    ("registers", "words"), [({0x2116: 1234, 0x211D: 1}, [1234, 1]), (None, [0xFFFF, 0])]
)
def test_a_pcs_sees_the_racks_insulation_and_charge_request(registers, words):
    served = Served("bmser-hv").settle(**told("bmser-hv", Bmser(), registers) if registers else {})
    assert served.words(0x2116) + served.words(0x211D) == words


def test_a_profile_keeps_a_name_of_its_own_that_a_detail_has_too(tmp_path):
    points = "groups: {model_804: {points: {NCellBal: heating}}}"
    (tmp_path / "p.yaml").write_text(f"extends: sunspec\nlet: {{heating: 7}}\n{points}")
    assert load_profile("p.yaml", tmp_path)
    models = Served(str(tmp_path / "p.yaml")).settle(heating=True).scan().models
    assert values(models[804][0], "NCellBal") == [7]
