"""Sizes, schedules and the required thickness of pipe. Walls are those of ASME B36.10M and B36.19M."""

from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from sites import codes, errors_of, item

import bnrisk
from bnrisk.core.pipe import Pipe
from bnrisk.core.wall_reading import WallReading
from bnrisk.plant.load import load_plant
from bnrisk.readers.pipe_text import parse_pipe, parse_size
from bnrisk.wall.measurements import Measurements
from bnrisk.wall.piping import nominal_mm

A, B = "2016-01-01", "2020-01-01"
SEAMLESS = {"allowable_stress": "20 ksi", "joint_factor": 1, "design_temperature": "100 °F"}
CIRCUIT = (
    "item,cml,size,schedule,date,thickness\n"
    + "".join(f'E-1,H{at},12",80,{B},{17 + at / 10}\n' for at in range(5))
    + f'E-1,drain,3/4",40,{B},2.47\n'
)


@pytest.fixture
def survey(site):
    return lambda content, *required, **keys: bnrisk.thickness(
        site.write("in.csv", content), *required, **keys
    )


def warning_codes(result):
    return [warning.code for warning in result.warnings]


def flag_codes(result):
    return {flag.code for location in result.locations for flag in location.flags}


@pytest.mark.parametrize(
    ("size", "schedule", "wall"),
    [
        *(
            (size, "40", 7.11)
            for size in ('6"', "6”", "NPS 6", "6", "6.0", "6 in", "6-inch", "DN150", "150 NB")
        ),
        *((size, "XS", 5.08) for size in ("1-1/2", '1 1/2"', "1.1/2", "1½", "1,5", "DN 40", "48.3 mm")),
        *(("12", name, 10.31) for name in ("Sch 40", "SCH.40", "S40", "schedule 40", "40.0")),
        *(("12", name, 9.53) for name in ("STD", "Std Wt", "40S", "Sch 40s", "Sch STD")),
        *(
            (both, None, 10.97)
            for both in ("6 in Sch 80", '6"-80', '6" XS', "DN150 Sch80", "6/80", "6 XS", '6" (Sch 80)')
        ),
        ("3/4", "XXS", 7.82),
        ("2 XXS", None, 11.07),
        ("2 Sch 40", "STD", 3.91),
    ],
)
def test_spellings(size, schedule, wall):
    pipe, faults = parse_pipe({"size": size} | ({"schedule": schedule} if schedule else {}))
    assert (nominal_mm(pipe), faults) == (wall, {})


@pytest.mark.parametrize(
    "typed", ["7", "large", "6x4", "24x20", "12 x 10", '12"x10"', "11/2", "640", "DN 7", "2-Jan", "150 in"]
)
def test_what_is_no_size(typed):
    with pytest.raises(ValueError, match="is not a pipe"):
        parse_size(typed)


@pytest.mark.parametrize(("size", "psig", "inches"), [(2, 100, 0.07), (14, 600, 0.208)])
def test_the_examples_of_api_574(survey, size, psig, inches):
    content = f"cml,date,thickness (in)\n1,{A},0.4\n1,{B},0.38\n"
    result = survey(content, size=size, design_pressure=f"{psig} psig", **SEAMLESS)
    assert result.locations[0].required == approx(inches, abs=0.001)


class TestRequired:
    ROWS = f"cml,date,thickness\n1,{A},10\n1,{B},9\n"
    DESIGN = {"size": "6", "design_pressure": "50 barg", "allowable_stress": "138 MPa"}

    def test_defaults_are_cautious_and_labelled(self, survey):
        result = survey(self.ROWS, **self.DESIGN)
        assert result.locations[0].required == approx(5 * 168.3 / (2 * (138 * 0.8 + 5 * 0.4)))
        assert "E 0.8 (assumed), W 1 (assumed), Y 0.4 (assumed)" in result.piping[0]

    @pytest.mark.parametrize(("stated", "used"), [(2, 3.743), (5, 5)])
    def test_the_higher_holds(self, survey, stated, used):
        assert survey(self.ROWS, stated, **self.DESIGN).locations[0].required == approx(used, abs=0.001)

    @pytest.mark.parametrize(("temperature", "least"), [(205, 2.8), ("500 F", 3.3), (None, 3.3)])
    def test_a_hot_line_needs_more(self, survey, temperature, least):
        keys = self.DESIGN | {"design_pressure": "2 bar", "design_temperature": temperature}
        assert survey(self.ROWS, **keys).locations[0].required == least
        assert survey(self.ROWS, **keys, codes={"structural_minimum_mm": {8: 4}}).locations[0].required == 4

    def test_a_size_alone_gives_no_life(self, survey):
        assert survey(self.ROWS, size=6, schedule=80).locations[0].life_years is None

    @pytest.mark.parametrize(
        ("change", "words"),
        [
            ({"design_pressure": "50"}, "with its unit"),
            ({"allowable_stress": "20"}, "with its unit"),
            ({"allowable_stress": "20000 ksi"}, "Check the unit"),
            ({"allowable_stress": None}, "needs both"),
            ({"design_pressure": "50 MPa"}, "thin-wall formula"),
            ({"design_temperature": 500}, "weld_strength_factor"),
            ({"joint_factor": 85}, "from 0.1 to 1"),
            ({"schedule": 20}, "not a standard pipe"),
        ],
    )
    def test_refusals(self, survey, change, words):
        assert words in errors_of(survey, self.ROWS, **self.DESIGN | change)

    def test_columns_and_the_harsher_of_two_values(self, survey):
        header = "cml,NPS,Design pressure (psig),Allowable stress (ksi),Joint efficiency,date,thickness\n"
        content = header + f"1,14,600,20,1,{B},9\n"
        for keys, inches in [
            ({}, 0.208),
            ({"design_pressure": "1 bar"}, 0.208),
            ({"joint_factor": 0.5}, 0.41),
        ]:
            assert survey(content, **keys).locations[0].required == approx(inches * 25.4, abs=0.02)

    def test_columns_without_units_give_no_thickness(self, survey):
        result = survey(f"cml,NPS,Design pressure,Allowable stress,date,thickness\n1,14,40,20,{B},9\n")
        assert result.locations[0].required is None and "pipe_unread" in warning_codes(result)
        assert "required_not_worked_out" in flag_codes(result)

    def test_an_unread_size_is_flagged_and_keeps_the_items_limit(self, survey):
        result = survey(f"cml,size,date,thickness\n1,6,{B},9\n2,24x20,{B},9\n", **self.DESIGN)
        assert result.locations[1].required == approx(3.743, abs=0.001)
        assert "required_not_worked_out" in flag_codes(result)

    def test_readings_in_mils_with_no_unit(self, survey):
        result = survey(f"cml,date,thickness\n1,{A},400\n1,{B},380\n", **self.DESIGN)
        assert result.locations[0].required == approx(3.743 / 0.0254, abs=0.1)

    @settings(max_examples=15, derandomize=True, deadline=None)
    @given(st.sampled_from(["1/2", "2", "5", "16", "36"]), st.floats(1, 100), st.floats(1, 2))
    def test_more_pressure_never_needs_less(self, size, bar, times):
        def required(pressure):
            keys = {"size": size, "design_pressure": f"{pressure:.4f} bar", "allowable_stress": "138 MPa"}
            rows = {"cml": ["1"], "date": [B], "thickness": [9.0]}
            return bnrisk.thickness(pd.DataFrame(rows), **keys).locations[0].required

        assert 1.8 <= required(bar) <= required(bar * times)


class TestSurveyColumns:
    def test_each_location_has_its_own_wall_and_is_compared_with_its_like(self, survey):
        result = survey(CIRCUIT, in_service=A, design_pressure="600 psig", **SEAMLESS)
        header, drain = result.locations[0], result.locations[-1]
        assert (header.long_term_mm_y, drain.long_term_mm_y) == approx((0.48 / 4, 0.4 / 4))
        assert (header.required, drain.required) == approx((600 * 323.8 / (2 * 20240), 1.8))
        assert flag_codes(result) == {"nominal_baseline", "little_loss"}

    def test_a_thin_one_among_its_like_is_still_flagged(self, survey):
        assert "outlier" in flag_codes(survey(CIRCUIT + f'E-1,H9,12",80,{B},11\n'))

    def test_a_lone_header_among_drains_is_no_slip_but_a_real_slip_is(self, survey):
        drains = "cml,nps,date,thickness\n" + "".join(f"D{at},3/4,{B},2.8\n" for at in range(5))
        assert "typing_slip" not in flag_codes(survey(drains + f"H,24,{B},28\n"))
        assert "typing_slip" in flag_codes(survey(drains + f"H,2,{B},54\n"))

    @pytest.mark.parametrize(("first", "is_flagged"), [(4.1, False), (10, True)])
    def test_with_no_size_its_own_history_comes_first(self, survey, first, is_flagged):
        rows = "".join(f"H{at},{A},10\nH{at},{B},9.8\n" for at in range(5)) + f"D,{A},{first}\nD,{B},3.9\n"
        assert ("outlier" in flag_codes(survey("cml,date,thickness\n" + rows))) == is_flagged

    def test_a_new_drain_is_not_a_header_renamed(self, survey):
        rows = f"A,12,{A},10\nA,12,{B},9.9\nB,12,{A},10\nC,2,{B},3.9\n"
        assert "location_renamed" not in flag_codes(survey("cml,size,date,thickness\n" + rows))

    def test_a_stated_nominal_outranks_the_schedule(self, survey):
        for header, cell, keys in [(",nominal", ",8", {}), ("", "", {"nominal": 8})]:
            content = f"cml,size,sch,date,thickness{header}\n1,6,40,{B},7{cell}\n"
            result = survey(content, 3, in_service=A, **keys)
            assert result.locations[0].long_term_mm_y == approx(0.25)
            assert warning_codes(result) == ["schedule_differs"]

    def test_bare_sizes_that_are_all_dns(self, survey):
        content = f"cml,size,schedule,date,thickness\n1,20,40,{B},2.5\n2,150,40,{B},7\n"
        assert survey(content).piping[0].startswith("NPS 3/4 Sch 40 at 1")

    def test_losses_count_from_each_pipes_wall(self, survey):
        content = f"cml,size,date,loss (%)\n1,2 Sch 80,{B},50\n2,6 Sch 80,{B},10\n"
        assert [found.thickness for found in survey(content).locations] == approx([2.77, 9.873])

    def test_columns_about_something_else_stop_nothing(self, survey):
        result = survey(f"cml,size,schedule,date,thickness\n1,big,yearly,{A},10\n1,big,yearly,{B},9\n", 5)
        assert (result.locations[0].life_years, result.warnings, result.piping) == (approx(16), [], [])

    def test_a_forecast_pools_losses_and_not_walls(self, site):
        losses = [0.1, 0.5, 0.25, 0.3, 0.42, 0.18, 0.7, 0.36, 0.22, 0.55, 0.31, 0.27]
        pipes = [("2 XS", 5.54), ("12 XS", 12.7)] * 6
        sized = "".join(f"{at},{name},{B},{wall - losses[at]:.2f}\n" for at, (name, wall) in enumerate(pipes))
        plain = "".join(f"{at},{B},{loss}\n" for at, loss in enumerate(losses))
        found, expected = (
            bnrisk.forecast(site.write("in.csv", content), in_service=A, years=5).to_frame()
            for content in ("cml,size,date,thickness\n" + sized, "cml,date,loss\n" + plain)
        )
        assert found.equals(expected)


class TestInAPlant:
    KEYS = {"size": "12", "schedule": 80, "design_pressure": "600 psig", "in_service": A, **SEAMLESS}

    def test_keys_give_the_allowance_and_check_shows_how(self, site, run):
        site.plant(item(**self.KEYS))
        assert load_plant(site.path).items[0].allowance_mm == approx(17.48 - 4.799, abs=0.001)
        shown = " ".join(run("check", site.path, "--detail").out.split())
        assert "NPS 12 Sch 80: its schedule gives 17.48 mm; required 4.80 mm" in shown

    def test_a_drain_has_its_own_limit_and_the_ledger_keeps_its_pipe(self, site):
        site.write("survey.csv", CIRCUIT)
        site.plant(item(**self.KEYS), data={"thickness": "survey.csv"})
        assert bnrisk.check(site.path).warnings == []
        wall = site.result().wall
        assert (wall["location"], wall["required_mm"]) == ("drain", 1.8)
        site.write("survey.csv", "item,cml,date,thickness\nE-1,H0,2020-01-01,17\n")
        assert site.result().wall == wall and len(site.history(revisions=True).revisions) == 1

    def test_a_register_of_pipes_and_vessels(self, site):
        site.write(
            "register.csv",
            "id,material,tags.temperature,Size,Sch,Design pressure (barg),Allowable stress (MPa),nominal_mm\n"
            'E-1,CS,TI-1,"6""",80,50,138,\nV-1,CS,TI-1,2400 x 9000,,5,138,\nE-2,CS,TI-1,DN50,40,,,5.54\n',
        )
        site.plant(items="register.csv")
        assert [found.wall.assumed.nominal for found in load_plant(site.path).items] == [10.97, None, 5.54]
        checked = bnrisk.check(site.path)
        assert checked.ok and "required 3.74 mm" in checked.items[0]["piping"][0]
        assert {"schedule_differs", "pipe_unread"} <= set(warning_codes(checked))

    def test_check_says_when_half_of_a_design_is_given(self, site):
        (line,) = bnrisk.check(site.plant(item(size=6, design_pressure="9 bar")).path).items[0]["piping"]
        assert "is not applied" in line

    def test_a_key_that_is_not_understood_is_refused(self, site):
        error = errors_of(site.plant(item(size=7, design_pressure=20)).update)
        assert "'7' is not a pipe size" in error and "with its unit" in error

    def test_a_reading_without_a_pipe_is_stored_as_before(self):
        plain = WallReading("E-1", "1", date(2020, 1, 1), 9.0, "the ledger")
        assert b'[["1","2020-01-01",9.0,"",null,null,null,"","",null]]' in Measurements([plain]).content
        sized = [plain._replace(pipe=Pipe(2, "80", unread=("stress_mpa",)))]
        assert Measurements.from_bytes(Measurements(sized).content, "E-1", {}).thickness == sized


class TestExternal:
    MECHANISMS = ["sulfidation", {"name": "stated_rate", "side": "external", "design": {"rate": 0.1}}]

    def result(self, site, header, inside, outside, last="", **keys):
        rows = f"E-1,in,{A},10,{inside}\nE-1,in,{B},9.7,{inside}\nE-1,out,{A},10,\nE-1,out,{B},7,{outside}\n"
        site.write("survey.csv", f"item,cml,date,thickness,{header}\n{rows}{last}")
        site.plant(item(required_mm=4, in_service=A, **keys), data={"thickness": "survey.csv"})
        return site.result(ledger=site.folder / f"{header}{len(keys)}{len(last)}.sqlite")

    def test_a_mark_is_the_same_as_the_key(self, site):
        keys = {"mechanisms": self.MECHANISMS}
        expected = self.result(site, "note", "", "", external_locations="out", **keys)
        assert self.result(site, "note", "", "", **keys).wall != expected.wall
        for marks in [
            ("Side", "internal", "External"),
            ("Surface", "ID", "OD"),
            ("External", "0", "1"),
            ("event", "", "external"),
            ("event", "", "", "E-1,out,,,external\n"),
        ]:
            found = self.result(site, *marks, **keys)
            assert (found.wall, codes(found)) == (expected.wall, codes(expected)), marks

    def test_without_an_external_mechanism_it_is_only_warned_of(self, site):
        assert self.result(site, "Side", "", "external").wall["location"] == "out"
        assert "external_unused" in warning_codes(bnrisk.check(site.path))
