from fractions import Fraction

import pytest

from queuectl import InputError
from queuectl.files.reading.cells.numbers import Numerals
from queuectl.model.durations import seconds


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("0,32", "0.32"),
        ("0,320", "0.320"),
        ("1,5e3", "1.5e3"),
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1,234,567", "1234567"),
        ("1\u00a0200", "1200"),
        ("1'200", "1200"),
        ("1.200", "1.200"),
        ("10²", "10²"),
        ("1,2,3", "1,2,3"),
    ],
)
def test_a_number_with_one_reading(text, number):
    assert Numerals().plain("x", text) == number


@pytest.mark.parametrize(
    ("text", "others", "delimiter"),
    [
        ("1,200", [], ","),
        ("1,200", ["0,32"], ";"),
        ("1,125", ["0.32", "0,5"], ","),
        ("1.200", [], ";"),
        ("1.200", ["0,32"], "\t"),
    ],
)
def test_a_number_with_two_readings_is_refused(text, others, delimiter):
    with pytest.raises(InputError, match="ambiguous"):
        Numerals(None, lambda: others).plain("x", text, delimiter)


def test_the_file_or_the_user_settles_a_doubt():
    assert Numerals(None, lambda: ["0,32"]).plain("x", "1,125", ";") == "1.125"
    assert Numerals(None, lambda: ["0.32"]).plain("x", "1.125", ";") == "1.125"
    assert Numerals(None, lambda: ["0.32"]).plain("x", "1,450", ",") == "1450"
    assert Numerals(".").plain("x", "1,200") == "1200"
    assert Numerals(",").plain("x", "1.200") == "1200"


@pytest.mark.parametrize("text", ["4m", "240s", "0:04:00", "4 Min", "3m 60s", "4,0m", "240000ms"])
def test_durations(text):
    assert seconds("x", text, Numerals().plain) == Fraction(240)


@pytest.mark.parametrize("text", ["4", "4:00", "-4m", "4 parsecs", "m", "0:99:00", "4m30"])
def test_an_unclear_duration_is_refused(text):
    with pytest.raises(InputError, match=r"^x: "):
        seconds("x", text, Numerals().plain)
