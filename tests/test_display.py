"""Figures and sentences in the user's units. The expected values are worked out by hand."""

import pytest

from bnrisk.core.display import METRIC, US


@pytest.mark.parametrize(
    ("kind", "stored", "metric", "us"),
    [
        ("temperature", 315.556, "316 °C", "600 °F"),
        ("temperature", -17.7, "-18 °C", "0 °F"),
        ("temperature_difference", 2, "2 °C", "3.6 °F"),
        ("length", 12.7, "12.70 mm", "0.500 in"),
        ("loss", 0.0508, "0.051 mm", "2 mils"),
        ("loss", 4.5e-7, "< 0.001 mm", "< 0.001 mils"),
        ("loss", 0, "0 mm", "0 mils"),
        ("rate", 0.127, "0.127 mm/y", "5 mpy"),
        ("pressure", 2.0684, "2.068 MPa", "300 psi"),
        ("absolute_pressure", 101.325, "101.3 kPa abs", "14.7 psia"),
        ("stress", 138, "138 MPa", "20,000 psi"),
        ("area", 929.03, "929 m²", "10,000 ft²"),
        ("mass", 4535.9, "4,540 kg", "10,000 lb"),
        ("mass_flow", 11.34, "11.3 kg/s", "25 lb/s"),
        ("velocity", 30.48, "30.48 m/s", "100 ft/s"),
        ("length", None, "-", "-"),
    ],
)
def test_each_kind_is_converted_and_rounded(kind, stored, metric, us):
    assert [getattr(display, kind).text(stored) for display in (METRIC, US)] == [metric, us]


def test_close_edges_get_the_decimals_that_tell_them_apart():
    assert METRIC.temperature.states([100, 100.2], 3) == [
        "≤ 100.0",
        "100.0–100.2",
        "> 100.2",
    ]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("with temperature 2 °C higher, at 260 °C", "with temperature 3.6 °F higher, at 500 °F"),
        ("It reads 0 °C or less.", "It reads 32 °F or less."),
        ("at some time from -12 up to 175 °C", "at some time from 10 up to 347 °F"),
        ("goes from 0.127 to 0.254 mm/y", "goes from 5 to 10 mpy"),
        ("100, 200 and 300 °C; 100–200 °C", "212, 392 and 572 °F; 212–392 °F"),
        ("end of 400 °C for 5 % of the time (up to 410).", "end of 752 °F for 5 % of the time (up to 770)."),
        ("CML 3 on 2023-02-20, 12.7 mm", "CML 3 on 2023-02-20, 0.500 in"),
        (
            "(150 to 250 °C) is as low as 0.001 wt%, or a wrong unit",
            "(302 to 482 °F) is as low as 0.001 wt%, or a wrong unit",
        ),
        ("At CML 3, 12.7 mm is left.", "At CML 3, 0.500 in is left."),
        ("the table's 25.4 mm and the items' 12.7 mm", "the table's 1.000 in and the items' 0.500 in"),
        ("chloride (0.004 wt%), sulphur (3.3 wt%)", "chloride (40 ppm), sulphur (3.3 wt%)"),
    ],
)
def test_sentences_convert(stored, shown):
    assert US.text(stored) == shown


@pytest.mark.parametrize(
    "sentence",
    [
        "The required thickness is read as 0.2 mm, as in `required_mm: 0.2 mm`.",
        "'12 mm' is not a date.",
        "L-150 mm, TI-100 °C and survey 12 mm.csv",
        "Line 150 mm: no readings.",
    ],
)
def test_what_the_user_typed_stays(sentence):
    assert US.keeping(["Line 150 mm", "E-8"]).text(sentence) == sentence


def test_metric_sentences_are_only_rounded():
    assert METRIC.text("above 315.556 °C, 4.5e-07 mm of 9.5 mm") == "above 316 °C, < 0.01 mm of 9.5 mm"
