"""The update against hand calculations. sites.py has the rates and paces that they use."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from sites import SWEET, Site, errors_of, item, q3, series, warned

import bnrisk

YEAR = 365.25


@pytest.mark.parametrize(
    ("network", "consumed", "index"),
    [
        # 69 × 0.3 + 23 × 6 days; k = 0.75 × 0.25 + 0.25 × 0.65.
        ("sulfidation", 158.7, 0.35),
        # As if independent: 0.75 × 0.3 + 0.1875 × 2 + 0.0625 × 6 per day.
        ("sulfidation_paper", 89.7, 0.321875),
    ],
)
def test_sour_crude_in_the_hot_weeks(site, network, consumed, index):
    result = site.correlated().plant(item(network=network)).result()
    assert (result.consumed_days, result.remaining_days) == approx((consumed, 3650 - consumed))
    assert (result.risk_index, result.pof_per_year) == approx((index, index * 0.005))
    assert result.table_loss_mm == approx(0.054035, abs=5e-7)
    assert (result.matrix_cell, result.base_matrix_cell, result.coverage) == ("3D", "4D", 1)
    assert result.states["Sulphur"]["S6"] == approx(0.25)
    assert sum(cause["consumed_days"] for cause in result.life_used_by) == approx(consumed)


@pytest.mark.parametrize(
    ("temperature", "days", "other"), [("260", 92, 552), ("500 °F", 92, 552), ("260.1", 552, 92)]
)
def test_a_value_on_an_edge_is_in_the_lower_state_and_is_warned_of(site, temperature, days, other):
    site.write("process.csv", q3(temperature))
    result = site.plant(item(design={"sulphur": 3.3, "tan": 0.3}), data={"feed": None}).result()
    assert result.consumed_days == approx(days)
    assert warned(result, "hangs on the edge at 260 °C") and warned(result, f"{other} days, not {days}")
    assert warned(result, "above the rate table's end") and warned(result, "Design values stand in")


def test_far_from_any_edge_there_is_no_such_warning(site):
    assert not warned(site.result(), "edge")


@pytest.mark.parametrize(
    ("temperature", "rate"), [(204, 0), (204.1, 0.03), (232, 0.03), (246, 0.055), (399, 1.27), (399.1, 1.52)]
)
def test_table_loss(site, temperature, rate):
    site.write("process.csv", q3(temperature))
    assert site.result().table_loss_mm == approx(rate * 92 / YEAR)


def test_only_the_paper_charges_a_cold_line_full_of_acid_crude(site):
    site.write("process.csv", q3(20))
    site.write("feed.csv", "date,sulphur,tan\n2023-07-01,0.2,4\n")
    ours, paper = site.plant(item(), item("E-2", network="sulfidation_paper")).update().periods[0].items
    assert (ours.consumed_days, ours.table_loss_mm) == approx((92 * 0.3, 0))
    assert (paper.consumed_days, paper.table_loss_mm) == approx((92 * 6, 0))


@pytest.mark.parametrize(("velocity", "times", "pace"), [("100 ft/s", 1, 1), (31, 5, 2)])
def test_fast_flow_multiplies_the_rate_in_the_cpt_too(site, velocity, times, pace):
    site.write("process.csv", q3(260))
    result = site.plant(item(design={"velocity": velocity})).result()
    assert (result.table_rate_mm_y, result.consumed_days) == approx((0.08 * times, 92 * pace))


def test_shares_are_by_time_and_not_by_rows(site):
    hourly = series(("2023-01-01", "2023-03-30", 250), every="h")
    site.write(
        "process.csv", hourly + series(("2023-03-31", "2023-03-31", 330), every="min").split("\n", 1)[1]
    )
    assert site.result().states["Temperature"]["S5"] == approx(1 / 90)


def test_a_value_holds_eight_hours_and_unknown_time_counts_like_the_known(site):
    site.write(
        "process.csv", series(("2023-07-01", "2023-07-30", 250), ("2023-09-01", "2023-09-30", 300), every="h")
    )
    result = site.result()
    cool, hot = 30 * 24 + 7, 30 * 24
    assert result.coverage == approx((cool + hot) / (92 * 24))
    assert result.consumed_days == approx(92 * (cool + 2 * hot) / (cool + hot))


def test_a_feed_row_holds_a_hundred_days(site):
    site.write("feed.csv", "date,sulphur,tan\n2023-06-01,0.2,0.2\n")
    assert site.result().coverage == approx(70 / 92)


def test_quarters_are_in_the_plants_time_zone(site):
    site.write("process.csv", series(("2023-10-01", "2023-12-31", 260)))
    result = site.plant(timezone="Europe/Rome").result()
    assert (result.coverage, result.consumed_days) == approx((1, 92))
    assert result.table_loss_mm == approx(0.08 * (92 + 1 / 24) / YEAR)


class TestLowCoverage:
    def a_quarter_known_for_23_days(self, site, value):
        site.write(
            "process.csv", series(("2023-07-01", "2023-07-23", value), ("2023-07-24", "2023-09-30", "Bad"))
        )

    @pytest.mark.parametrize(("known", "design", "days"), [(250, 330, 23 + 69 * 6), (330, 250, 92 * 6)])
    def test_counts_at_the_harsher_of_known_time_and_design(self, site, known, design, days):
        self.a_quarter_known_for_23_days(site, known)
        result = site.plant(item(design={"temperature": design, **SWEET})).result()
        assert result.assessed and (result.coverage, result.consumed_days) == approx((0.25, days))
        assert warned(result, "Coverage is 25 %")

    def test_design_conditions_do_not_hide_an_acid_feed(self, site):
        site.write("process.csv", q3("Bad"))
        site.write("feed.csv", "date,sulphur,tan\n2023-07-01,0.2,1.5\n")
        result = site.plant(item(design={"temperature": 260, **SWEET})).result()
        assert (result.table_rate_mm_y, result.consumed_days) == approx((0.64, 92 * 6))

    def test_exactly_half_is_enough(self, site):
        site.write(
            "process.csv", series(("2023-07-01", "2023-08-15", 300), ("2023-08-16", "2023-09-30", "Bad"))
        )
        assert site.result().consumed_days == approx(184)

    def test_with_no_design_the_item_is_not_assessed_and_the_rest_are(self, site):
        site.write("process2.csv", q3(335351.6, tag="TI-2"))
        update = site.plant(item("E-2", tags={"temperature": "TI-2"}), item()).update()
        dead, sound = update.periods[0].items
        assert sound.assessed and not dead.assessed and not update.all_assessed
        assert (dead.consumed_days, dead.pof_per_year, dead.matrix_cell, dead.risk_index) == (
            92,
            0.005,
            "4D",
            None,
        )
        assert "TI-2" in dead.warnings[0] and "335351.6" in dead.warnings[0]
        assert " ".join(dead.warnings).count("335351.6") == 1
        assert update.periods[0].worst_first()[0] is dead

    @pytest.mark.parametrize(("before", "pace"), [(330, 6), (225, 1)])
    def test_a_dead_quarter_is_charged_the_last_pace_and_at_least_a_day_a_day(self, site, before, pace):
        site.write(
            "process.csv", series(("2023-07-01", "2023-09-30", before), ("2023-10-01", "2023-12-31", "Bad"))
        )
        assert site.result().consumed_days == approx(92 * pace)


class TestInspections:
    @pytest.mark.parametrize(
        ("rows", "state"),
        [
            (["2023-08-01,2023-08-01"] * 4 + ["2023-08-01,"], "S2"),
            (["2023-08-01,2023-08-01", "2023-08-01,"], "S3"),
            (["2023-09-30,2023-09-30"], "S1"),
            (["2023-09-30,2023-10-01"], "S3"),
            (["2022-01-01,"], "S3"),
            (["2022-01-01,2023-07-05"], "S1"),
            (["2022-01-01,2023-06-30", "2023-08-01,"], "S3"),
            (["2023-10-01,"], "S1"),
            (["2023-08-01,overdue"], "S3"),
        ],
    )
    def test_share_done(self, site, rows, state):
        site.write("inspections.csv", "item,due,done\n" + "".join(f"E-1,{row}\n" for row in rows))
        assert site.result().states["Inspections"][state] == 1

    def test_an_item_with_no_row_is_at_the_worst_state_and_stray_ids_are_reported(self, site):
        site.write("inspections.csv", "item,due,done\nE1,2023-08-01,2023-08-01\n")
        update = site.update()
        result = update.periods[0].items[0]
        assert result.risk_index == 0.5 and warned(result, "No inspection is on record")
        assert warned(update, "row 2, column 'item': 'E1' matches no item. Did you mean 'E-1'?")

    def test_no_log_at_all(self, site):
        assert site.plant(data={"inspections": None}).result().states["Inspections"]["S3"] == 1

    def test_overlapping_logs_count_an_inspection_once(self, site):
        site.write("log1.csv", "item,due,done\nE-1,2023-08-01,\n")
        site.write("log2.csv", "item,due,done\nE-1,2023-08-01,2023-08-20\n")
        counted = site.plant(data={"inspections": "log*.csv"}).result().provenance["inspections"]
        assert (counted["due"], counted["done"]) == (1, 1)


class TestLifeAccount:
    def test_each_quarters_condition_follows_from_the_last(self, site):
        site.write("process.csv", series(("2023-07-01", "2024-06-30", 225)))
        results = [period.items[0] for period in site.plant(item(remaining_days=380)).update().periods]
        # Normal at 0.3 a day; Warning from 365 days down, and Pre_Critical from 182.5, at 1.
        assert [result.remaining_days for result in results] == approx([352.4, 260.4, 169.4, 78.4])
        states = [max(own := result.states["InitialCondition"], key=own.get) for result in results]
        assert states == ["Normal", "Warning", "Warning", "Pre_Critical"]

    def test_no_days_left_earns_no_credit(self, site):
        result = site.plant(item(remaining_days=80)).result()
        assert result.out_of_life and result.risk_index == 0.25
        assert (result.pof_per_year, result.matrix_cell) == (0.005, "4D") and warned(
            result, "No life is left"
        )

    def test_time_between_the_stated_date_and_the_first_data_is_charged(self, site):
        result = site.plant(item(remaining_days=1000, remaining_as_of="2023-06-01")).result()
        assert result.remaining_days == approx(1000 - 30 - 92) and warned(result, "30 days before")

    def test_a_date_inside_the_quarter_counts_only_what_came_after(self, site):
        result = site.correlated().plant(item(remaining_days=1000, remaining_as_of="2023-09-08")).result()
        assert (result.days, result.consumed_days, result.remaining_days) == approx((23, 138, 862))

    def test_quarters_before_the_date_are_not_charged(self, site):
        site.write("process.csv", series(("2023-07-01", "2023-12-31", 250)))
        update = site.plant(item(remaining_days=1000, remaining_as_of="2023-10-01")).update()
        assert [period.items[0].remaining_days for period in update.periods] == approx([1000, 908])

    @pytest.mark.parametrize(("required", "is_warned"), [(9.5, True), (5, False)])
    def test_a_corrosion_allowance_that_runs_out_first(self, site, required, is_warned):
        site.write("process.csv", q3(260))
        result = site.plant(item(nominal_mm=10, required_mm=required)).result()
        # (0.5 − 0.02) mm at 0.08 mm/y, against 9.7 years of days.
        assert warned(result, "in 6.0 years") == is_warned


class TestMatrix:
    @pytest.mark.parametrize(
        ("base", "consequence", "cell"),
        [(0.01224, 1e7, "3D"), (0.01225, 1.0001e7, "4E"), (1.224e-4, 1e4, "1A"), (0.2, "b", "5B")],
    )
    def test_upper_limits_are_inclusive(self, site, base, consequence, cell):
        assert site.plant(item(base_pof_per_year=base, consequence=consequence)).result().matrix_cell == cell

    def test_area_as_the_unit(self, site):
        result = site.plant(item(consequence="929 m²"), matrix={"consequence_unit": "m2"}).result()
        assert (result.matrix_cell, result.risk_per_year) == ("3C", approx(929 * 0.00125))

    def test_no_cell_without_base_and_consequence(self, site):
        assert site.plant(item(consequence=None)).result().matrix_cell is None
        assert site.plant(item(base_pof_per_year=None)).result().pof_per_year is None


class TestFeed:
    ASSAYS = "crude,sulphur,tan,density\nLight,0.2,0.1,800\nHeavy,3.0,0.1,1000\n"

    def sulphur(self, site, feed):
        site.write("crudes.csv", self.ASSAYS)
        site.write("feed.csv", feed)
        checked = bnrisk.check(site.plant(data={"crudes": "crudes.csv"}).path)
        assert checked.ok, checked.problems
        return checked.series[0].highest

    @pytest.mark.parametrize(
        ("column", "one", "other", "sulphur"),
        [
            ("share", 0.5, 0.5, 1.6),
            ("share", "75%", "25%", 0.9),
            ("tonnes", 3000, 1000, 0.9),
            ("share (vol%)", 50, 50, (0.2 * 800 + 3 * 1000) / 1800),
            ("barrels", 1000, 1000, (0.2 * 800 + 3 * 1000) / 1800),
        ],
    )
    def test_blends_mix_by_mass(self, site, column, one, other, sulphur):
        assert self.sulphur(site, f"date,crude,{column}\n2023-07-01,Light,{one}\n,heavy,{other}\n") == approx(
            sulphur
        )

    def test_a_slate_with_crudes_as_columns(self, site):
        feed = "Crude slate (LV%)\ndate,Light,Heavy\n2023-07-01,50,50\n2023-08-01,100,\n"
        assert self.sulphur(site, feed) == approx((0.2 * 800 + 3 * 1000) / 1800)

    def test_wrong_blends(self, site):
        site.write("crudes.csv", self.ASSAYS)
        site.write(
            "feed.csv", "date,crude,share\n2023-07-01,Ligth,1\n2023-08-01,Light,0.5\n2023-08-01,Heavy,0.3\n"
        )
        errors = errors_of(site.plant(data={"crudes": "crudes.csv"}).update)
        assert "row 2, column 'crude': 'Ligth' has no assay. Did you mean 'Light'?" in errors
        assert "add up to 0.8" in errors

    def test_tag_then_stream_then_design(self, site):
        site.write("feed.csv", "date,stream,sulphur\n2023-07-01,crude,0.4\n2023-07-01,residue,2.5\n")
        site.write("process2.csv", q3(1.5, tag="AI-1"))
        design = {"sulphur": 0.2, "tan": 0.2}
        tagged = item(tags={"temperature": "TI-1", "sulfur": "AI-1"}, design=design)
        one, other = (
            site.plant(tagged, item("E-2", stream="Residue", design=design)).update().periods[0].items
        )
        assert (one.states["Sulphur"]["S4"], other.states["Sulphur"]["S5"], other.states["TAN"]["S1"]) == (
            1,
            1,
            1,
        )
        assert "needs a `stream`" in errors_of(site.plant(item(design=design)).update)


class TestPeriods:
    @pytest.mark.parametrize(
        ("last", "periods"), [("2023-12-24", ["2023Q3"]), ("2023-12-25", ["2023Q3", "2023Q4"])]
    )
    def test_default_needs_the_final_week(self, site, last, periods):
        site.write("process.csv", series(("2023-07-01", last, 250)))
        assert [period.period for period in site.update().periods] == periods

    @pytest.mark.parametrize(
        ("period", "cause"),
        [
            ("2023Q5", "not a quarter"),
            ("2023Q4..2023Q1", "ends before"),
            ("2013Q3", "over a year outside"),
            ("0001Q1..9999Q4", "not a quarter"),
        ],
    )
    def test_wrong_periods_write_nothing(self, site, period, cause):
        assert cause in errors_of(site.update, period)
        assert not (site.folder / "results").exists()


def test_dataframes_and_dicts_stand_in_for_files(tmp_path):
    process = pd.DataFrame({"TI-1": 300.0}, index=pd.date_range("2023-07-01", "2023-09-30", tz="UTC"))
    plant = {"name": "Unit", "items": [item(design=SWEET)]}
    update = bnrisk.update(plant, data={"process": process}, out=tmp_path, report=False)
    assert update.to_frame().loc[0, ["period", "id", "consumed_days"]].tolist() == [
        "2023Q3",
        "E-1",
        approx(184),
    ]


@given(st.integers(0, 10**6))
def test_irregular_readings_match_an_hour_by_hour_count(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    hours = np.unique(np.cumsum(rng.choice([1, 2, 3, 20], 900, p=[0.5, 0.3, 0.17, 0.03])) % 2208)
    paces = {"225": 0.3, "250": 1, "300": 2, "330": 6, "Bad": None}
    values = rng.choice(list(paces), len(hours))
    hold = max(8, 3 * np.median(np.diff(hours)))
    by_hour = [
        paces[values[at]]
        for hour in range(2208)
        if (at := np.searchsorted(hours, hour, "right") - 1) >= 0
        and hour - hours[at] < hold
        and values[at] != "Bad"
    ]
    frame = pd.DataFrame({"time": pd.Timestamp("2023-07-01") + pd.to_timedelta(hours, "h"), "TI-1": values})
    result = Site(tmp_path_factory.mktemp("site")).result(
        "2023Q3", data={"process": frame.sample(frac=1, random_state=seed)}
    )
    assert result.coverage == approx(len(by_hour) / 2208)
    assert result.consumed_days == approx(92 * np.mean(by_hour) if result.coverage >= 0.5 else 92)


def test_design_values_milder_than_the_last_quarter_are_warned_of(site):
    site.plant(item(design={"temperature": 250}))
    site.write("process.csv", series(("2023-07-01", "2023-09-30", 330), ("2023-10-01", "2023-12-31", "Bad")))
    assert warned(site.result(), "would have used 552 days")


def test_changing_one_result_leaves_the_others_alone(site):
    one, other = site.plant(item("E-2"), item("E-3")).update().periods[0].items
    for own in [*one.states.values(), one.life_used_by[0]["states"]]:
        own.clear()
    assert all(other.states.values()) and other.life_used_by[0]["states"]
