"""`decode` on frames worked out by hand."""

import json
import shlex

import pytest

from tests.support.command import call
from tests.support.wire import with_crc


def frame(body):
    return with_crc(bytes.fromhex(body)).hex(" ")


# 52 000 mV from a Heltec, lowest byte first.
REQUEST, RESPONSE = frame("01 03 004C 0002"), frame("01 03 04 20CB 0000")


def test_the_example_in_the_help_works():
    lines = call("decode", "--help").stdout.splitlines()
    (example,) = (line for line in lines if line.startswith("example: bms-bridge "))
    arguments = shlex.split(example)[2:]
    for data in map(bytes.fromhex, arguments[2:]):
        assert data == with_crc(data[:-2])
    result = call(*arguments)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("Unit 1: a read of 2 from 0x004c, function 0x03\n")
    assert "  voltage  52 V\n" in result.stdout


def test_json_has_the_values_and_the_alarms(invoke):
    frames = frame("01 04 1005 0002"), frame("01 04 04 0001 0080")
    assert json.loads(invoke("decode", "tianpower", *frames, "--json").stdout) == {
        "values": {"warning_flags": 1, "protection_flags": 0x80},
        "alarms": [
            {"name": "cell_voltage_high", "severity": "warning"},
            {"name": "charge_temperature_low", "severity": "protection"},
        ],
    }


@pytest.mark.parametrize(
    "spelling",
    [
        "0103004c000205dc",
        "01:03:00:4C:00:02:05:DC",
        "01-03-00-4C-00-02-05-DC",
        "0103 004C\n0002 05DC\n",
        r"\x01\x03\x00\x4c\x00\x02\x05\xdc",
        "{0x01, 0x03, 0x00, 0x4C, 0x00, 0x02, 0x05, 0xDC}",
        "0x1 0x3 0x0 0x4c 0x0 0x2 0x5 0xdc",
        "[01][03][00][4C][00][02][05][DC]",
        "<01><03><00><4C><00><02><05><DC>",
    ],
)
def test_a_frame_may_be_pasted_as_other_tools_print_it(invoke, spelling):
    result = invoke("decode", "heltec", spelling, RESPONSE, "--json")
    assert json.loads(result.stdout)["values"] == {"voltage": 52}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["heltek", REQUEST, RESPONSE], "did you mean 'heltec'"),
        (["pylontech-lv", REQUEST, RESPONSE], "is not a BMS"),
        (["tianpower", REQUEST, RESPONSE], "`tianpower` has no register in this read"),
        (["heltec", "01 03 00 4G 00 02 05 DC"], "pairs of hexadecimal digits"),
        (["heltec", "103004c000205dc"], "pairs of hexadecimal digits"),
        (["heltec", "01", "03"], "put all its bytes in one argument"),
        (["heltec", "00 " * 1000], "longer than a Modbus frame"),
        (["heltec", REQUEST[:-2] + "00", RESPONSE], "ends in 05 00, and its bytes need 05 DC"),
        (["heltec", REQUEST, RESPONSE[:-3]], "the response has a wrong CRC"),
        (["heltec", RESPONSE, REQUEST], "give the request first"),
        (["heltec", frame("01 06 004C 0002")], "neither a read nor a write of `heltec`"),
        (["heltec", REQUEST, frame("02 03 04 20CB 0000")], "from unit 2, but this request needs 1"),
        (["heltec", REQUEST, frame("01 04 04 20CB 0000")], "has function 0x04 and 9 bytes"),
        (["heltec", REQUEST, frame("01 03 02 20CB")], "7 bytes, but this request needs 0x03 and 9"),
        (["heltec", REQUEST, RESPONSE, "--option", "order"], "should be NAME=VALUE"),
        (["heltec", REQUEST, RESPONSE, "--option", "order=1"], "from: current_positive"),
        (["movicom-main2", REQUEST, "--option", "word_order=abcd"], "auto or cdab or dcba"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_call_is_explained(invoke, arguments, message):
    result = invoke("decode", *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr.splitlines()[-1]


def test_a_refusal_is_the_devices_failure(invoke):
    result = invoke("decode", "heltec", REQUEST, frame("01 83 02"), "--json")
    assert result.returncode == 1
    assert json.loads(result.stdout) == {"values": {}, "alarms": [], "exception": 2}
    assert "Modbus exception 2, illegal address" in result.stderr


def test_data_that_the_profile_rejects_gives_no_values(invoke):
    result = invoke("decode", "eg4-ll", frame("01 03 0000 0027"), frame("01 03 4E" + "00" * 78))
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.startswith("error: ")
    assert "internal error" not in result.stderr


def test_half_of_a_value_is_not_shown_as_the_value(invoke):
    result = invoke("decode", "heltec", frame("01 03 004C 0001"), frame("01 03 02 20CB"), "--json")
    assert (result.returncode, json.loads(result.stdout)["values"]) == (0, {})
    assert "cut off by the read" in result.stderr


def test_cells_keep_their_places_in_a_read_that_starts_among_them(invoke):
    frames = frame("01 03 0053 0002"), frame("01 03 04 EC0D ED0D")
    values = json.loads(invoke("decode", "heltec", *frames, "--json").stdout)["values"]
    assert values == {"cell_voltages": [None, None, 3.564, 3.565]}


def test_a_reply_may_come_from_the_unit_that_the_profile_names(invoke):
    request = frame("81 03 0038 0001")
    assert "53 V" in invoke("decode", "daly-81", request, frame("51 03 02 0212")).stdout
    assert invoke("decode", "daly-81", request, frame("81 03 02 0212")).returncode == 2


def test_an_option_moves_the_registers(invoke):
    arguments = "decode", "bmser-hv", frame("01 03 3100 0002"), frame("01 03 04 1E00 0064")
    assert invoke(*arguments).returncode == 2
    result = invoke(*arguments, "--option", "base_address=0x3000", "--json")
    assert json.loads(result.stdout)["values"] == {"voltage": 768, "current": -10}


@pytest.mark.parametrize(("order", "data"), [("cdab", "0000 C148"), ("dcba", "0000 48C1")])
def test_an_option_sets_the_word_order(invoke, order, data):
    frames = frame("20 04 2402 0002"), frame(f"20 04 04 {data}")
    result = invoke("decode", "movicom-main2", *frames, "--option", f"word_order={order}", "--json")
    assert (json.loads(result.stdout)["values"]["current"], result.stderr) == (-12.5, "")


def test_a_word_order_that_the_bytes_do_not_show_is_not_taken_silently(invoke):
    result = invoke("decode", "movicom-main2", frame("20 04 2402 0002"), frame("20 04 04 0000C148"))
    assert "-12.5 A" in result.stdout
    assert "taking --option word_order=cdab" in result.stderr


@pytest.mark.parametrize("response", [[], [frame("01 10 2053 0001")]], ids=["alone", "answered"])
def test_a_write_shows_what_it_sets(invoke, response):
    result = invoke("decode", "tianpower", frame("01 10 2053 0001 02 0001"), *response)
    assert (result.returncode, result.stderr) == (0, "")
    assert "charge_forced_off  1 (forced off)" in result.stdout


def test_a_write_that_the_profile_lacks_is_said_to_be_unknown(invoke):
    result = invoke("decode", "tianpower", frame("01 10 0001 0001 02 0001"))
    assert (result.returncode, result.stdout.strip()) == (0, "Unit 1: a write to 0x0001")
    assert "names no such write" in result.stderr


@pytest.mark.parametrize("page", ["0002", "0200"])
def test_the_gateways_own_page_selection_is_named(invoke, page):
    result = invoke("decode", "movicom-main2", *[frame(f"20 06 4000 {page}")] * 2)
    assert (result.returncode, result.stderr) == (0, "")
    assert "a write to 0x4000, which selects page 2" in result.stdout
