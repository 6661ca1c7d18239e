"""Streams in a plant. Every expected figure is worked out by hand from the small assays here."""

import json
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sites import codes, errors_of, item, q3, said, series

import bnrisk
from bnrisk.ledger.connection import Ledger
from bnrisk.plant.assays import typical_crude
from bnrisk.streams.cuts import BoilingRange, Cut, mixed, portion
from bnrisk.streams.estimates import completed

HEADER = "crude,start,end,yield,sulphur,tan\n"
# Invented. As a whole, Sour has 1.65 wt% and a TAN of 0.5; Sweet has 0.2 wt% and 0.4.
SOUR = "Sour,15,370,50,0.5,0.2\nSour,370,550,30,2,1\nSour,550,,20,4,0.5\n"
SWEET = "Sweet,15,370,80,0.1,0.1\nSweet,370,550,15,0.4,2\nSweet,550,,5,1.2,0.4\n"
STREAMS = {"VGO": {"cut": [370, 550]}, "Residue": {"cut": [370, None]}}
# The 90 % ratio of sulphur from 370 to 550 °C, weighted by the mean yields in configs/cut_ratios.yaml.
VGO_RATIO = (14.0 * 1.714 + 7.4 * 2.129 + 6.0 * 2.678) / 27.4


def cargoes(*rows):
    return "date,crude,share\n" + "".join(f"{','.join(map(str, row))}\n" for row in rows)


def plant(site, *items, streams=STREAMS, data=None, **keys):
    files = {"feed": "feed*.csv", "cuts": "cuts*.csv"} | (data or {})
    return site.plant(*items or [item(stream="VGO")], data=files, streams=streams, **keys)


@pytest.fixture
def unit(site):
    site.write("cuts.csv", HEADER + SOUR + SWEET)
    site.write("feed.csv", cargoes(("2023-07-01", "Sour", 1)))
    site.write("process.csv", q3(300))
    return plant(site)


def course(site, result, name="sulphur"):
    """The values that the ledger holds for an input, in order."""
    with Ledger(None, site.folder / "results").transaction(write=False) as store:
        return store.steps(result.provenance["inputs"][name]["sha256"]).values.tolist()


def reasons(site):
    return [reason for (reason,) in site.sql("select reason from bnrisk_results order by period, revision")]


def loss_at(site, sulphur, tan):
    """The table loss of an item that is simply told these values."""
    told = {"name": "Told", "data": {"process": str(site.folder / "process.csv")}}
    told["items"] = [item(design={"sulphur": sulphur, "tan": tan})]
    return bnrisk.whatif(told, out=site.folder / "told").scenarios[0].items[0].table_loss_mm


def test_the_published_figures_of_dalia_and_upper_zakum(unit):
    """The cuts are from ExxonMobil's assays. From 400 to 520 °C, Dalia's count 50/80, whole and 20/50:
    (10.809 × 0.50335 + 9.7664 × 0.5973 + 3.3565 × 0.6967) / 23.932 = 0.5688.
    """
    unit.write(
        "cuts.csv",
        HEADER + "Dalia,370,450,17.294,0.50335,2.5996\nDalia,450,500,9.7664,0.5973,1.6992\n"
        "Dalia,500,550,8.3913,0.6967,1.0732\nDalia,550,,24.565,0.95599,0.16545\n"
        "Upper_Zakum,370,450,12.906,2.6095,0.17465\nUpper_Zakum,450,500,7.6019,2.9612,0.18527\n"
        "Upper_Zakum,500,550,6.7248,3.4798,0.16512\nUpper_Zakum,550,,19.109,4.8724,0.04527\n",
    )
    blend = [("2023-08-01", "Dalia", 30), ("2023-08-01", "Upper Zakum", 70)]
    unit.write("feed.csv", cargoes(("2023-07-01", "Dalia", 100), *blend))
    streams = {"VGO": {"cut": [400, 520]}, "Residue": {"cut": [370, None]}}
    plant(unit, item(stream="VGO"), item("E-2", stream="Residue"), streams=streams)
    gas_oil, residue = unit.update("2023Q3").periods[0].items
    found = [
        course(unit, result, name)[at]
        for result, at in ((gas_oil, 0), (residue, 1))
        for name in ("sulphur", "tan")
    ]
    assert found == pytest.approx([0.5688, 2.0181, 2.6574, 0.5220], abs=5e-5)
    assert "stream_estimated" not in codes(gas_oil) + codes(residue)


def test_each_line_gets_its_cut_and_other_items_the_whole_feed(unit):
    unit.write("feed.csv", cargoes(("2023-07-01", "Sour", 50), ("2023-07-01", "sweet", 50)))
    plant(unit, item(stream="vgo"), item("E-2", stream="Residue"), item("E-3"))
    results = unit.update().periods[0].items
    expected = [(30 * 2 + 15 * 0.4) / 45, (60 + 80 + 6 + 6) / 70, (1.65 + 0.2) / 2]
    assert [course(unit, result)[0] for result in results] == pytest.approx(expected)
    assert results[0].table_loss_mm == pytest.approx(loss_at(unit, 66 / 45, 60 / 45))


@pytest.mark.parametrize(
    ("cut", "sulphur"),
    [(["698 °F", "1022 °F"], 2), (["1022 F", "FBP"], 4), ([None, 370], 0.5), ([460, 650], (30 + 40) / 25)],
)
def test_ways_to_write_a_range(unit, cut, sulphur):
    plant(unit, streams={"VGO": {"cut": cut}})
    assert course(unit, unit.result()) == pytest.approx([sulphur])


@pytest.mark.parametrize(
    ("stream", "cause"),
    [
        ({"cut": [550, 370]}, "is not below the end"),
        ({"cut": [700, 1000]}, "If it is in °F"),
        ({"cut": [600, "1000 °F"]}, "after both ends"),
        ({"cut": 370}, "give a start and an end"),
        ({"cutt": [370, 550]}, "Did you mean 'cut'"),
        ({"cut": [370, 550], "feed": "CDU 2"}, "no stream 'CDU 2'"),
    ],
)
def test_a_faulty_stream_is_refused_once(unit, stream, cause):
    plant(unit, item(stream="VGO", design={"sulphur": 1, "tan": 1}), streams={"VGO": stream})
    [problem] = bnrisk.check(unit.path).problems
    assert cause in str(problem)


def test_a_stream_that_nobody_defines_is_refused(unit):
    plant(unit, item(stream="HVGO"))
    assert "no stream 'HVGO'. Did you mean 'VGO'?" in errors_of(unit.update)


def test_adding_streams_and_cuts_leaves_other_items_as_recorded(unit):
    unit.write("crudes.csv", "crude,sulphur,tan\nSour,1.6,0.5\n")
    unit.plant(data={"crudes": "crudes.csv"})
    before = unit.result()
    plant(unit, item(), data={"crudes": "crudes.csv"})
    assert unit.result() == before
    assert reasons(unit) == ["first record"]


def test_a_crude_with_no_cuts_is_estimated_and_named(unit):
    unit.write("crudes.csv", "crude,sulphur,tan\nOther,1,0.1\n")
    unit.write("feed.csv", cargoes(("2023-07-01", "Sour", 50), ("2023-07-01", "Other", 50)))
    result = plant(unit, data={"crudes": "crudes.csv"}).result()
    assert course(unit, result) == pytest.approx([(30 * 2 + 27.4 * VGO_RATIO) / 57.4])
    assert "Other has no cuts" in said(result, "stream_estimated")


@pytest.mark.parametrize(("whole", "is_kept"), [(0.5, True), (2, False)])
def test_a_lost_assay_makes_no_recorded_quarter_milder(unit, whole, is_kept):
    """The assay gives the gas oil 2 wt% of sulphur. The estimate is about twice the whole crude's."""
    plant(unit).update()
    unit.write("cuts.csv", HEADER + SWEET)
    unit.write("crudes.csv", f"crude,sulphur,tan\nSour,{whole},2\n")
    result = plant(unit, data={"crudes": "crudes.csv"}).update()
    assert course(unit, result.periods[0].items[0]) == pytest.approx([2 if is_kept else whole * VGO_RATIO])
    assert ("ledger_kept" in {warning.code for warning in result.warnings}) == is_kept
    by_files = unit.result(allow_lower_coverage=True)
    assert course(unit, by_files) == pytest.approx([whole * VGO_RATIO])


def test_a_feed_known_only_as_whole_crude_is_estimated(unit):
    unit.write("feed.csv", "date,stream,sulphur,tan\n2023-07-01,Crude,1.5,0.2\n2023-07-01,Kerosene,0.1,0.1\n")
    result = unit.result()
    assert course(unit, result) == pytest.approx([1.5 * VGO_RATIO])
    assert "known only as whole crude" in said(result, "stream_estimated")


def test_another_stream_is_never_taken_for_the_whole_crude(unit):
    unit.write("feed.csv", "date,stream,sulphur,tan\n2023-07-01,Kerosene,0.1,0.1\n")
    assert "say which whole crude VGO is cut from" in errors_of(unit.update)
    unit.write("feed.csv", "date,stream,crude,share\n2023-07-01,A,Sweet,1\n2023-07-01,B,Sour,1\n")
    assert "say which whole crude VGO is cut from" in errors_of(unit.update)
    plant(unit, streams={"VGO": {"cut": [370, 550], "feed": "B"}})
    assert course(unit, unit.result()) == [2]


def test_a_whole_crude_result_raises_the_cut_but_does_not_lower_it(unit):
    unit.write("feed_lab.csv", "date,sulphur\n2023-08-01,3.3\n2023-09-01,1.0\n")
    result = unit.result()
    assert course(unit, result) == pytest.approx([2, 4, 2])
    assert "their cuts are raised" in said(result, "stream_estimated")


def test_a_laboratory_value_outranks_the_cut_while_it_holds(unit):
    unit.write("feed.csv", cargoes(("2023-07-01", "Sweet", 1), ("2023-08-01", "Sour", 1)))
    unit.write("feed_lab.csv", "date,stream,sulphur\n2023-05-01,VGO,1.1\n2023-09-20,VGO,1.3\n")
    line, whole = plant(unit, item(stream="VGO"), item("E-2")).update().periods[0].items
    # The first result lapses on 9 August.
    assert course(unit, line) == [1.1, 2, 1.3]
    assert course(unit, line, "tan") == [2, 1]
    assert course(unit, whole) == [0.2, 1.65]


def weekly(first, last, *cells):
    return [(f"{day:%Y-%m-%d}", *cells) for day in pd.date_range(first, last, freq="7D")]


@pytest.mark.parametrize(
    ("last_cargo", "tested", "is_stale"),
    [
        ("2023-09-30", [], False),
        ("2023-08-05", [], True),
        ("2023-08-05", weekly("2023-09-29", "2023-09-30"), True),
        ("2023-08-05", weekly("2023-07-01", "2023-09-30"), False),
        ("2023-09-30", weekly("2023-07-01", "2023-08-05"), True),
    ],
)
def test_whichever_source_is_used_may_be_stale(unit, last_cargo, tested, is_stale):
    unit.write("feed.csv", cargoes(*weekly("2023-07-01", last_cargo, "Sweet", 1)))
    unit.write(
        "feed_lab.csv", "date,stream,sulphur,tan\n" + "".join(f"{day},VGO,0.4,2\n" for (day,) in tested)
    )
    result = unit.result()
    assert ("stale_feed" in codes(result), result.pof_per_year == 0.005) == (is_stale, is_stale)


def test_cuts_that_hold_too_little_are_raised_and_earn_no_credit(unit):
    unit.write("crudes.csv", "crude,sulphur,tan\nSour,3.3,0.5\n")
    result = plant(unit, data={"crudes": "crudes.csv"}).result()
    assert course(unit, result) == pytest.approx([4])
    assert "add up to a sulphur of 1.65, but the whole crude has 3.3" in said(result, "cuts_doubtful")
    assert result.pof_per_year == 0.005


def test_other_failures_of_the_mass_balance_are_told(unit):
    unit.write("cuts.csv", HEADER + SOUR + "Sour,,,,0.8,0.5\n")
    assert "cuts_above_whole" in [warning.code for warning in bnrisk.check(unit.path).warnings]
    assert course(unit, unit.result()) == [2]
    unit.write("cuts.csv", HEADER + SOUR.replace(",20,", ",2,"))
    assert "yields add up to 82 %" in said(unit.result(), "cuts_doubtful")


def test_a_revision_names_the_assay_or_the_range(unit):
    unit.update()
    unit.write("cuts.csv", HEADER + SOUR + SWEET.replace("0.4,2", "0.5,2"))
    unit.update()
    unit.write("cuts.csv", HEADER + SOUR.replace("30,2,1", "30,2.5,1") + SWEET)
    unit.update()
    plant(unit, streams={"VGO": {"cut": [370, 600]}}).update()
    unit.write("feed.csv", cargoes(("2023-07-01", "Sour", 1), ("2023-08-01", "Sweet", 1)))
    unit.update()
    assert reasons(unit)[1] == "the crudes' assays (sulphur, mean from 2 to 2.5 wt%)"
    assert [reason.partition(" (")[0] for reason in reasons(unit)] == [
        "first record",
        "the crudes' assays",
        "the stream's cut range",
        "process or feed data",
    ]


def test_the_ledger_redoes_a_quarter_with_every_file_gone(unit):
    unit.write("feed.csv", cargoes(("2023-07-01", "Sour", 1), ("2023-08-01", "Sweet", 1)))
    first = unit.result()
    scenario = [{"blend": {"base": 50, "Sour": 50}}]
    tried = bnrisk.whatif(unit.path, scenario).scenarios[1].items[0]
    for name in ("feed.csv", "process.csv"):
        (unit.folder / name).unlink()
    assert bnrisk.whatif(unit.path, scenario).scenarios[1].items[0].table_loss_mm == tried.table_loss_mm
    (unit.folder / "cuts.csv").unlink()
    assert unit.result("2023Q3") == first
    again = plant(unit, item(stream="VGO", base_pof_per_year=0.01)).result("2023Q3")
    assert (again.table_loss_mm, again.pof_per_year) == (first.table_loss_mm, 2 * first.pof_per_year)
    assert reasons(unit) == ["first record", "the item's settings (base_pof_per_year from 0.005 to 0.01)"]


def test_a_new_range_that_cannot_reach_an_old_quarter_is_told(unit):
    unit.update()
    for name in ("feed.csv", "process.csv"):
        (unit.folder / name).unlink()
    unit.write("feed_q4.csv", cargoes(("2023-10-01", "Sour", 1)))
    unit.write("process_q4.csv", series(("2023-10-01", "2023-12-31", 300)))
    assert "ledger_kept" not in [warning.code for warning in unit.update().warnings]
    update = plant(unit, streams={"VGO": {"cut": [500, None]}}).update()
    assert any(
        warning.startswith("2023Q3: the ledger's values are of another") for warning in update.warnings
    )


def test_lost_cuts_are_refused_while_the_feed_needs_them(unit):
    unit.write("crudes.csv", "crude,sulphur,tan\nSour,1.65,0.5\n")
    plant(unit, data={"crudes": "crudes.csv"}).update()
    (unit.folder / "cuts.csv").unlink()
    assert "no file matches 'cuts*.csv'" in errors_of(unit.update)


def test_last_quarters_rows_hold_on_when_their_files_are_gone(unit):
    unit.write("crudes.csv", "crude,sulphur,tan\nOther,1,0.1\n")
    unit.write("feed.csv", cargoes(("2023-07-01", "Sour", 1), ("2023-09-25", "Other", 1)))
    unit.write("feed_lab.csv", "date,stream,sulphur\n2023-09-01,VGO,3\n")
    plant(unit, data={"crudes": "crudes.csv"}).update()
    (unit.folder / "feed_lab.csv").unlink()
    (unit.folder / "feed.csv").unlink()
    unit.write("feed_q4.csv", cargoes(("2023-10-15", "Sweet", 1)))
    unit.write("process_q4.csv", series(("2023-10-01", "2023-12-31", 300)))
    result = unit.result()
    assert course(unit, result) == [3, 0.4]
    assert course(unit, result, "tan")[1:] == [2]
    assert "tan of VGO (370 to 550 °C): Other has no cuts" in said(result, "stream_estimated")
    assert reasons(unit) == ["first record"] * 2


def test_a_what_if_blend_mixes_by_each_crudes_yield_of_the_stream(unit):
    scenarios = [{"blend": {"Sweet": 100}}, {"blend": {"Sweet": 50, "base": 50}}, {"sulphur": {"scale": 1.2}}]
    tried = bnrisk.whatif(unit.path, scenarios)
    losses = [scenario.items[0].table_loss_mm for scenario in tried.scenarios[1:]]
    expected = [(0.4, 2), (66 / 45, 60 / 45), (2.4, 1)]
    assert losses == pytest.approx([loss_at(unit, *figures) for figures in expected])
    assert not {"stream_value_changed", "whole_crude_blend"} & {warning.code for warning in tried.warnings}
    assert "stream_value_changed" in [
        warning.code for warning in bnrisk.whatif(unit.path, [{"sulphur": 2}]).warnings
    ]


def test_a_what_if_blend_brings_its_crudes_doubts(unit):
    unit.write("crudes.csv", "crude,sulphur,tan\nOther,1,0.1\nSweet,0.4,0.4\n")
    plant(unit, data={"crudes": "crudes.csv"})
    tried = bnrisk.whatif(unit.path, [{"blend": {"Other": 100}}, {"blend": {"Sweet": 100}}], horizon="1 year")
    assert "Other has no cuts" in said(tried.scenarios[1].items[0], "stream_estimated")
    assert tried.scenarios[2].items[0].pof_per_year == tried.scenarios[2].forward[0].pof_per_year == 0.005


def test_the_limit_of_a_crude_goes_by_the_lines_cut(unit):
    """With 25 % of Sour, the residue has (12.5 × 2.8 + 15 × 0.6) / 27.5 = 1.6 wt% of sulphur. The allowance
    is what that takes in the base quarter and one more year, and a little over.
    """
    unit.write("cuts.csv", HEADER + re.sub(r"(?m)[\d.]+$", "0.2", SOUR + SWEET))
    unit.write("feed.csv", cargoes(("2023-07-01", "Sweet", 1)))
    plant(unit, item(stream="Residue"), item("E-2"))
    allowance = loss_at(unit, 1.605, 0.2) * (92 + 366) / 92
    found = bnrisk.limit(unit.path, "Sour", until="2024-10-01", allowance=allowance).by_metal
    assert (found.value, found.binding) == (25, "E-1")


def test_windows_watch_a_stream_and_cost_its_lines(unit):
    windows = [
        {"id": "line", "feed": "sulphur", "stream": "VGO", "high": 1.8},
        {"id": "inside", "feed": "sulphur", "high": 1.8},
        {"id": "crude", "feed": "sulphur", "high": 0.825},
    ]
    plant(unit, iows=windows)
    line, inside, crude = bnrisk.iow(unit.path, start="2023-07-01", end="2023-10-01").windows
    assert (line.status, line.excursions[0].peak, inside.status) == ("passed", 2, "ok")
    assert line.cost_mm == pytest.approx(loss_at(unit, 2, 1) - loss_at(unit, 1.8, 1))
    assert crude.cost_mm == pytest.approx(loss_at(unit, 2, 1) - loss_at(unit, 1, 1))


def test_check_shows_the_crudes_and_streams(unit, run):
    shown = " ".join(run("check", unit.path, "--detail").out.split())
    assert "Sour 3 in cuts.csv 1.65 1.65 0.5 0.5" in shown
    assert "Residue 370 °C and up none" in shown
    assert "Residue Sour 50.0 2.8 0.8" in shown
    assert "sulphur: stream VGO" in shown
    document = json.loads(run("check", unit.path, "--json").out, parse_constant=pytest.fail)
    assert [stream["cut"] for stream in document["streams"]] == [[370, 550], [370, None]]


@st.composite
def assays(draw):
    edges = [15, *sorted(draw(st.sets(st.integers(50, 600), min_size=1, max_size=6))), 750]
    weights = [draw(st.floats(1, 10)) for _ in edges[1:]]
    return [
        Cut(BoilingRange(start, end), 100 * weight / sum(weights), {"tan": draw(st.floats(0.01, 5))})
        for start, end, weight in zip(edges, edges[1:], weights, strict=False)
    ]


@given(assays(), st.integers(20, 700))
def test_streams_that_share_out_a_crude_add_up_to_it(cuts, point):
    parts = [portion(cuts, BoilingRange(*ends), "tan") for ends in ((15, point), (point, 750))]
    whole = sum(cut.yield_pct * cut.properties["tan"] for cut in cuts) / 100
    assert mixed((part, 1) for part in parts)[:2] == pytest.approx((100, whole))


@given(assays(), st.data())
def test_a_blank_cut_is_never_milder_than_the_mass_balance_demands(cuts, data):
    whole = {"tan": sum(cut.yield_pct * cut.properties["tan"] for cut in cuts) / 100}
    lost = data.draw(st.sampled_from(cuts))
    stated = [Cut(cut.boiling, cut.yield_pct, {}) if cut is lost else cut for cut in cuts]
    found = portion(completed(stated, whole, typical_crude()), lost.boiling, "tan")
    assert found.estimated == 1
    assert found.value >= lost.properties["tan"] - 1e-9
