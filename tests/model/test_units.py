import pytest
from hypothesis import given
from hypothesis import strategies as st

from wmnplanner.model import InputError, Settings
from wmnplanner.model.units import format_area, format_gap, format_length, format_money, format_share, parse_length

METRES, FEET = Settings(), Settings(length_unit="ft")


@pytest.mark.parametrize(
    ("text", "settings", "length_m"),
    [
        ("3.5", METRES, 3.5),
        ("3,5 m", FEET, 3.5),
        ("350cm", METRES, 3.5),
        ("10", FEET, 3.048),
        ("11' 6\"", METRES, 3.5052),
        ("11 FT 6", METRES, 3.5052),
    ],
)
def test_typed_lengths(text, settings, length_m):
    assert parse_length(text, settings) == pytest.approx(length_m)


@given(st.text("0123456789.,' \"mcft-e", max_size=8))
def test_any_text_is_a_length_or_a_clear_error(text):
    try:
        assert parse_length(text, METRES) >= 0
    except InputError as error:
        assert "is not a length" in str(error)


@given(st.floats(0, 300), st.sampled_from([METRES, FEET]))
def test_a_printed_length_can_be_typed_again(length_m, settings):
    assert parse_length(format_length(length_m, settings, 3), settings) == pytest.approx(length_m, abs=0.001)


def test_printing():
    assert format_area(100, FEET) == "1,076 ft²"
    assert format_money(1200, METRES) == "€1,200"
    assert format_money(1200, Settings(currency="CHF")) == "1,200 CHF"
    assert [format_share(share) for share in (0.9799, 0.98, 0.99999)] == ["97.9%", "98.0%", "99.9%"]


def test_a_gap_is_never_understated():
    assert [format_gap(gap) for gap in (0, 0.0004, 0.07, 0.1231)] == ["0.0%", "0.1%", "7.0%", "12.4%"]
