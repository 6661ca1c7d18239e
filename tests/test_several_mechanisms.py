"""Several mechanisms on one item, cladding and coatings.

Rates in mm/y are read by hand from API 581's tables. Carbon steel in HCl at 65 °C: 0.3126 at pH 6.25 and
6.5 at pH 2.5 (between the columns for 52 and 79 °C). CUI, moderate driver: 0.127 at 32 °C and under, 0.254
at 71 °C, and × 1.25 for mineral wool.
"""

import pandas as pd
import pytest
from sites import codes, errors_of, item, q3, said, series

import bnrisk

YEARS = 92 / 365.25
CUI = {"name": "cui", "options": {"driver": "moderate", "insulation": "mineral_wool"}}
OVERHEAD = {"temperature": "TI-1", "ph": "AI-1"}


def rate(mm_y, side="internal", **keys):
    return {"name": "stated_rate", "side": side, "design": {"rate": mm_y}, **keys}


def probe(tag, side="internal"):
    return {"name": "stated_rate", "side": side, "tags": {"rate": tag}}


def by_name(result):
    return {entry["name"]: entry for entry in result.mechanisms}


def daily(**columns):
    days = pd.date_range("2023-07-01", periods=92, name="time")
    return pd.DataFrame({tag.replace("_", "-"): values for tag, values in columns.items()}, days).to_csv()


@pytest.fixture
def overhead(site):
    site.write("process.csv", daily(TI_1=65, AI_1=[6.25] * 40 + [2.5] * 3 + [6.25] * 49))
    return site.plant(item(tags=OVERHEAD, mechanisms=["hcl", CUI]))


def test_inside_and_outside_come_off_one_wall(overhead):
    result = overhead.result()
    hcl, cui = result.mechanisms
    assert [(entry["name"], entry["side"], entry["applies"]) for entry in result.mechanisms] == [
        ("hcl", "internal", True),
        ("cui", "external", True),
    ]
    assert (hcl["table_loss_mm"], cui["table_loss_mm"]) == pytest.approx((0.12956, 0.07382), abs=1e-5)
    assert result.table_loss_mm == pytest.approx(0.20338, abs=1e-5)
    most = max(hcl, cui, key=lambda entry: entry["consumed_days"])
    assert (result.consumed_days, result.network, result.states) == (
        most["consumed_days"],
        most["name"],
        most["states"],
    )
    assert result.risk_index == max(hcl["risk_index"], cui["risk_index"])
    assert overhead.history().periods[0].items[0].to_dict() == result.to_dict()
    assert not overhead.update().revisions


def test_a_ph_dip_is_priced_in_mm_and_can_be_tried_away(overhead):
    window = {"id": "pH", "tag": "AI-1", "low": 6.25}
    overhead.plant(item(tags=OVERHEAD, mechanisms=["hcl", CUI]), iows=[window])
    [dip] = bnrisk.iow(overhead.path, start="2023-07-01", end="2023-09-30").windows[0].excursions
    steady = bnrisk.whatif(overhead.path, [{"name": "held", "ph": {"floor": 6.25}}]).scenario("held").items[0]
    # At pH 6.25 all through, HCl takes 0.3126 mm/y.
    assert steady.table_loss_mm == pytest.approx(0.3126 * YEARS + 0.07382, rel=1e-3)
    assert dip.cost_mm == pytest.approx(0.20338 - steady.table_loss_mm, rel=1e-3)


def test_one_mechanism_in_a_list_is_the_same_as_a_network(site):
    site.correlated().plant(item("A", network="sulfidation"), item("B", mechanisms=["sulfidation"]))
    first, second = (each.to_dict() | {"id": ""} for each in site.update().periods[0].items)
    assert first == second
    assert first["mechanisms"][0]["consumed_days"] == pytest.approx(158.7)


def test_the_highest_internal_rate_governs_at_each_moment(site):
    site.write("process.csv", daily(A=[0.4] * 46 + [0.1] * 46, B=[0.2] * 92))
    result = site.plant(item(tags={}, mechanisms=[probe("A"), probe("B")])).result()
    assert result.table_rate_mm_y == pytest.approx((0.4 + 0.2) / 2)
    assert [entry["table_loss_mm"] for entry in result.mechanisms] == pytest.approx(
        [0.25 * YEARS, 0.2 * YEARS]
    )
    assert list(by_name(result)) == ["stated_rate", "stated_rate_2"]


def test_a_gap_in_both_counts_like_the_known_time(site):
    gap = ["Bad"] * 32
    site.write("process.csv", daily(A=[0.4] * 30 + gap + [0] * 30, B=[0] * 30 + gap + [0.4] * 30))
    result = site.plant(item(tags={}, mechanisms=[probe("A"), probe("B")])).result()
    assert result.table_rate_mm_y == pytest.approx(0.4)


def test_a_mechanism_that_cannot_be_assessed_withholds_credit_and_keeps_the_others_loss(site):
    site.write("process.csv", daily(TI_1=330, AI_1="Bad"))
    result = site.plant(item(tags=OVERHEAD, mechanisms=["sulfidation", "hcl"])).result()
    assert (result.assessed, result.pof_per_year) == (False, 0.005)
    assert "Not assessed for hcl" in said(result, "not_assessed")
    assert (result.consumed_days, result.table_loss_mm) == (
        552,
        by_name(result)["sulfidation"]["table_loss_mm"],
    )
    assert by_name(result)["hcl"]["consumed_days"] is None


def test_a_mechanism_may_have_its_own_tag(site):
    site.write("process.csv", daily(TI_1=330, TI_2=71))
    mechanisms = ["sulfidation", CUI | {"tags": {"temperature": "TI-2"}}]
    result = site.plant(item(mechanisms=mechanisms)).result()
    assert by_name(result)["cui"]["table_loss_mm"] == pytest.approx(0.254 * 1.25 * YEARS)
    assert by_name(result)["sulfidation"]["consumed_days"] == 552
    hotter = bnrisk.whatif(site.path, [{"name": "hot", "temperature": {"shift": 200}}]).scenario("hot")
    assert by_name(hotter.items[0])["cui"]["table_loss_mm"] == 0


@pytest.mark.parametrize("in_outage", [20, "Shutdown", None])
def test_a_hot_line_rusts_under_its_insulation_in_a_shutdown(site, in_outage):
    site.write("process.csv", daily(TI_1=[300] * 31 + [in_outage or 300] * 31 + [300] * 30))
    source = {} if in_outage else {"tags": {}, "design": {"temperature": 300}}
    outages = [{"from": "2023-08-01", "to": "2023-08-31"}]
    result = site.plant(item(mechanisms=["sulfidation", CUI], **source), outages=outages).result()
    assert by_name(result)["cui"]["table_loss_mm"] == pytest.approx(0.127 * 1.25 * 31 / 365.25)


def coated(since, kind="medium"):
    return CUI | {"options": CUI["options"] | {"coating": kind} | ({"coated": since} if since else {})}


@pytest.mark.parametrize(
    ("since", "bare_days"),
    [("2020-01-01", 0), ("2018-08-01", 61), ("2010-01-01", 92), ("2023-09-01", 62), (None, 92)],
)
def test_a_coating_shortens_the_time(site, since, bare_days):
    site.write("process.csv", q3(71))
    result = site.plant(item(mechanisms=[coated(since)])).result()
    assert result.table_loss_mm == pytest.approx(0.3175 * bare_days / 365.25)
    # 0.3175 mm/y uses 2 days a day, and no corrosion 0.3.
    assert result.consumed_days == pytest.approx(2 * bare_days + 0.3 * (92 - bare_days))
    assert result.mechanisms[0]["applies"] and ("coating_undated" in codes(result)) == (since is None)


def test_the_life_and_the_past_loss_know_when_a_coating_ends(site):
    site.write("process.csv", q3(71))
    result = site.plant(item(mechanisms=[coated("2020-10-01")], in_service="2010-10-01")).result()
    assert result.metal["external_loss_mm"] == pytest.approx(10 * 0.3175, rel=1e-3)
    years = 2 + (3650 - 0.3 * (92 + 731)) / 2 / 365.25
    assert result.outlook["life_years"] == pytest.approx(years, rel=1e-3)


def clad(in_service, **keys):
    cladding = {"material": "titanium", "thickness_mm": 2, "rate": 0.1}
    wall = {"nominal_mm": 12, "required_mm": 9, "in_service": in_service, "reference_life_days": 36500}
    return item(tags={}, mechanisms=[rate(1.0)], cladding=cladding, **wall, **keys)


def test_cladding_is_used_up_first_and_then_the_base_metal(site):
    result = site.plant(clad("2013-10-01")).result()
    assert result.table_rate_mm_y == pytest.approx(0.1)
    assert result.metal["cladding_left_mm"] == pytest.approx(1, abs=1e-3)
    assert (result.outlook["governs"], result.outlook["life_years"]) == (
        "allowance",
        pytest.approx(10 + 3, abs=0.01),
    )
    [forward] = bnrisk.whatif(site.path).scenario("base").forward
    assert str(forward.metal_end_date) == result.outlook["end_date"]


def test_cladding_can_end_inside_a_quarter(site):
    result = site.plant(clad("2003-08-16")).result()
    assert result.table_rate_mm_y == pytest.approx((0.1 + 1.0) / 2, rel=0.01)
    assert result.consumed_days == pytest.approx(46 * 1 + 46 * 6, rel=0.01)
    assert "cladding_used_up" in codes(result)
    assert result.outlook["life_years"] == pytest.approx(3 - 46 / 365.25, abs=0.01)


def test_cladding_takes_its_own_row_of_the_table(site):
    site.write("process.csv", q3(330))
    cladding = {"material": "12Cr", "thickness_mm": 3}
    site.plant(item("A", cladding=cladding, in_service="2020-01-01"), item("B", material="12Cr"))
    first, second = site.update().periods[0].items
    assert (first.table_loss_mm, first.consumed_days) == (second.table_loss_mm, second.consumed_days)


def survey(site, *rows):
    site.write("thickness.csv", "item,cml,date,thickness\n" + "".join(f"E-1,{row}\n" for row in rows))
    return {"thickness": "thickness.csv"}


def test_readings_can_show_that_the_cladding_is_gone_and_the_wall_foresees_it(site):
    files = survey(site, "1,2018-10-01,13.5", "1,2023-09-01,13.0")
    intact = site.plant(clad("2013-10-01"), data=files).result()
    # At the cladding's own 0.1 mm/y the readings would give 40 years.
    assert 10 < intact.wall["life_years"]["p50"] < 14
    survey(site, "1,2018-10-01,13.5", "1,2023-09-01,11.9")
    gone = site.result()
    assert "cladding_used_up" in codes(gone) and gone.table_rate_mm_y == pytest.approx(1.0)
    assert gone.outlook["life_years"] < 3.5


WALL = {"tags": {}, "in_service": "2013-10-01", "nominal_mm": 12, "required_mm": 6}
STEADY = ["in,2018-10-01,11.5", "in,2023-09-30,11.0"]


def test_readings_teach_the_inside_and_the_outside_comes_off_as_well(site):
    files = survey(site, *STEADY)
    inside = site.plant(item(mechanisms=[rate(0.1)], **WALL), data=files).result().wall
    both = site.plant(item(mechanisms=[rate(0.1), rate(0.2, "external")], **WALL), data=files).result()
    assert both.wall["rate_factor"] == inside["rate_factor"]
    assert both.wall["thickness_mm"]["p50"] == pytest.approx(inside["thickness_mm"]["p50"] - 2, abs=0.01)
    assert both.wall["life_years"]["p50"] == pytest.approx((11 - 2 - 6) / 0.3, rel=0.05)
    assert both.mechanisms[1]["states"]["RateFactor"]["x1"] == 1
    assert bnrisk.whatif(site.path, [{"name": "same"}]).scenario("same").items[0].wall == both.wall


def test_an_external_location_teaches_the_outside(site):
    """It loses 0.4 mm/y, of which the inside takes 0.1. So the outside runs at three times its table."""
    files = survey(site, *STEADY, "out,2018-10-01,10.0", "out,2023-09-30,8.0")
    mechanisms = [rate(0.1), rate(0.1, "external")]
    result = site.plant(item(mechanisms=mechanisms, external_locations=["OUT"], **WALL), data=files).result()
    likeliest = [max(shares := entry["states"]["RateFactor"], key=shares.get) for entry in result.mechanisms]
    assert likeliest == ["x1", "x2_8"]
    assert result.wall["life_years"]["p50"] == pytest.approx((8 - 6) / 0.4, rel=0.1)
    assert result.wall["locations"] == 2
    site.plant(item(mechanisms=mechanisms, external_locations=["oot"], **WALL), data=files)
    assert "unknown_location" in codes(site.result())


def test_a_register_lists_mechanisms_and_cladding(overhead):
    overhead.write(
        "items.csv",
        "item,material,mechanisms,tags.temperature,tags.ph,option.driver,option.insulation,in_service,"
        "Cladding material,Cladding thickness (in)\n"
        "E-1,CS,hcl + cui,TI-1,AI-1,moderate,mineral wool,,,\n"
        "E-2,CS,hcl,TI-1,AI-1,,,2023-07-01,316L,0.125\n",
    )
    overhead.write("plant.yaml", "data: {process: process.csv}\nitems: items.csv\n")
    first, second = overhead.update().periods[0].items
    assert first.table_loss_mm == pytest.approx(0.20338, abs=1e-5)
    assert second.metal["cladding_left_mm"] == pytest.approx(3.175 - second.table_loss_mm)


def test_defaults_may_be_for_other_items(overhead):
    defaults = {"design": {"sulphur": 3}, "options": {"driver": "moderate"}}
    assert overhead.plant(item(tags=OVERHEAD, network="hcl"), defaults=defaults).result().assessed


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"mechanisms": ["hcl"], "network": "hcl"}, "either `network` or `mechanisms`"),
        ({"mechanisms": ["hcl", "cuii"]}, "cui"),
        ({"mechanisms": ["hcl", {"name": "cui", "option": {}}]}, "unknown key 'option'"),
        ({"mechanisms": ["hcl", {"name": "cui", "tags": {"ph": "X"}}]}, "'ph' is not an input of 'cui'"),
        ({"mechanisms": ["hcl"], "options": {"driver": "mild"}}, "'driver' is not an option"),
        ({"mechanisms": ["hcl", coated("soon")]}, "soon"),
        ({"mechanisms": ["hcl", "stated_rate"]}, "no source for rate"),
        ({"mechanisms": ["hcl"], "cladding": {"material": "316L", "thickness_mm": 3}}, "needs `in_service`"),
        ({"mechanisms": ["hcl"], "external_locations": "1, 2"}, "need an external mechanism"),
        ({"mechanisms": ["hcl"], "material": "titanium"}, "titanium"),
    ],
)
def test_a_slip_is_refused_with_its_cause(overhead, keys, cause):
    assert cause in errors_of(overhead.plant(item(tags=OVERHEAD, **keys)).update)


def test_a_cool_overhead_is_no_failed_sensor(site):
    site.write("process.csv", series(("2023-07-01", "2023-09-30", 90), ("2023-10-01", "2023-12-31", 40)))
    result = site.plant(item(network="hcl", design={"ph": 6})).result()
    assert result.coverage == 1 and "shutdown_unconfirmed" not in codes(result)


def test_a_skin_thermocouple_that_reads_cold_while_the_unit_runs_has_failed(site):
    site.write("process.csv", daily(TI_1=330, TI_2=[620] * 62 + [25] * 30))
    coil = item(
        tags={"temperature": "TI-1", "metal_temperature": "TI-2"}, mechanisms=["sulfidation", "oxidation"]
    )
    steady = item("E-2", tags={}, network="oxidation", design={"metal_temperature": 620})
    result, twin = site.plant(coil, steady).update().periods[0].items
    assert "sensor_failed" in codes(result)
    assert by_name(result)["oxidation"]["table_loss_mm"] == pytest.approx(twin.table_loss_mm) != 0


@pytest.mark.parametrize(("design", "running_mm_y"), [(162, 0.025), (135, 0.051), (-30, 0), (250, 0)])
def test_a_line_that_is_milder_when_it_runs_stands_at_ambient_in_an_outage(site, design, running_mm_y):
    line = item(mechanisms=[CUI], tags={}, design={"temperature": design})
    result = site.plant(line, outages=[{"from": "2023-08-01", "to": "2023-08-31"}]).result()
    assert result.table_loss_mm == pytest.approx(1.25 * (0.127 * 31 + running_mm_y * 61) / 365.25)


def test_an_outage_never_lowers_the_rate_of_a_warm_line(site):
    site.write("process.csv", q3(71))
    site.plant(item(mechanisms=[CUI]), outages=[{"from": "2023-08-01", "to": "2023-08-31"}])
    assert site.result().table_rate_mm_y == pytest.approx(0.3175)


@pytest.mark.parametrize("network", ["cui", "external"])
def test_a_thermocouple_that_fails_high_does_not_pass_for_a_dry_line(site, network):
    site.write("process.csv", daily(TI_1=[71] * 31 + [870] * 61))
    assert "thermocouple" in said(site.plant(item(network=network)).result(), "beyond_table")


def test_a_plate_over_its_nominal_does_not_hide_lost_cladding(site):
    """1.9 of the 2 mm are gone, though the last reading is still 1.1 mm over the base's nominal."""
    files = survey(site, "1,2014-01-01,15.0", "1,2023-07-01,13.1")
    result = site.plant(clad("2013-10-01"), data=files).result()
    assert result.metal["cladding_left_mm"] == pytest.approx(0.1 - 0.1 * YEARS, abs=1e-3)


def test_a_stated_rate_does_not_stand_in_for_missing_data(site):
    assert "design_values" not in codes(site.plant(item(mechanisms=[rate(0.1)], tags={})).result())
    site.plant(item(mechanisms=[rate(0.1), CUI], tags={}, design={"temperature": 71}))
    assert "for temperature (71 °C), with" in said(site.result(), "design_values")


def test_a_hotter_process_with_the_same_skin_is_warned_of(site):
    site.plant(item(mechanisms=["sulfidation", "oxidation"], design={"metal_temperature": 520}))
    hotter = {"temperature": {"shift": 30}}
    both = {"name": "both", "metal_temperature": {"shift": 30}, **hotter}
    result = bnrisk.whatif(site.path, [{"name": "oil", **hotter}, both], sweep={"temperature": [250, 260, 2]})
    told = [warning.split(":")[0] for warning in result.warnings if warning.code == "temperature_unchanged"]
    assert told == ["oil", "sweep"]
    found = bnrisk.limit(site.path, "temperature.shift", until="2026-01-01", step=50)
    assert "temperature_unchanged" in [warning.code for warning in found.warnings]


@pytest.mark.parametrize(("material", "is_stale"), [("CS", False), ("Monel", True)])
def test_old_chloride_results_matter_only_where_the_rate_depends_on_them(site, material, is_stale):
    site.write("process.csv", daily(TI_1=50, AI_1=6.5))
    site.write("feed.csv", "date,chloride\n" + "".join(f"2023-07-0{day},20\n" for day in range(1, 7)))
    result = site.plant(item(material=material, network="hcl", tags=OVERHEAD)).result()
    assert ("stale_feed" in codes(result)) == is_stale
