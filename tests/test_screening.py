"""Screening. What is expected is read from the table in docs/screening.md."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from pytest import approx
from sites import codes, errors_of, item, q3, said, series

import bnrisk

BASE = 0.005
DRY = "always above the dew point"
JULY = [{"from": "2023-07-10", "to": "2023-07-12"}]
SOUR = {"acid_sour_water": "not_assessed", "alkaline_sour_water": "not_assessed"}


def statuses(result):
    return {entry["name"]: entry["status"] for entry in result.screening}


def register(site, text, **keys):
    site.write("items.csv", text)
    usual = {key: value for key, value in item().items() if key != "id"}
    return site.plant(items="items.csv", defaults=usual | keys)


@pytest.mark.parametrize(
    ("keys", "celsius", "expected"),
    [
        ({}, 260, {}),
        ({}, 260.1, {"low_silicon": "not_checked"}),
        ({"components_checked": "2021-05-01"}, 300, {"low_silicon": "checked"}),
        ({"material": "5Cr"}, 481, {}),
        ({"material": "5Cr"}, 482, {"oxidation": "not_assessed", "creep": "cannot_assess"}),
        ({"service": "Vacuum gas oil"}, 204, {}),
        ({"service": "Vacuum gas oil"}, 205, {"sulfidation": "assessed"}),
        ({"service": "resid", "network": "sulfidation_paper"}, 205, {"sulfidation": "assessed"}),
        (
            {"service": "OVHD", "material": "316L"},
            90,
            {"hcl": "not_assessed", "salt_deposits": "cannot_assess"},
        ),
        ({"service": "sour water"}, 40, SOUR | {"wet_h2s_cracking": "cannot_assess"}),
        (
            {"service": "H2", "material": "P22"},
            300,
            {"h2s_h2": "not_assessed", "hydrogen_attack": "cannot_assess"},
        ),
        (
            {"service": ["H2", "crude"], "material": "321"},
            300,
            {"sulfidation": "assessed", "h2s_h2": "not_assessed"},
        ),
        ({"service": "caustic"}, 40, {"caustic": "cannot_assess", "caustic_cracking": "cannot_assess"}),
        ({"service": "Sulfuric acid"}, 40, {"sulphuric_acid": "not_assessed"}),
        ({"insulated": True}, 175, {"cui": "not_assessed"}),
        ({"insulated": True}, 176, {}),
        ({"insulated": True}, -13, {}),
        ({"insulated": True, "design": {"temperature": "300 °F"}}, 250, {"cui": "not_assessed"}),
        ({"insulated": True, "intermittent": True}, 250, {"cui": "not_assessed"}),
        ({"insulated": True, "material": "304"}, 49, {}),
        ({"insulated": True, "material": "304"}, 50, {"chloride_cracking": "cannot_assess"}),
    ],
)
def test_the_table(site, keys, celsius, expected):
    site.write("process.csv", q3(celsius))
    assert statuses(site.plant(item(**keys)).result()) == expected


def test_a_stated_service_withholds_credit_until_all_is_answered(site):
    plain = site.result()
    ruled_out = {"HCl": DRY, "salt deposits": DRY}
    open_one = site.plant(item(service="overhead", ruled_out=ruled_out)).result()
    assert plain.pof_per_year < open_one.pof_per_year == BASE
    assert "wet_h2s_cracking (overhead service; carbon steel; bnrisk cannot assess it)" in said(
        open_one, "mechanism_unassessed"
    )
    site.plant(
        item(service="overhead", ruled_out=ruled_out), defaults={"ruled_out": {"wet_h2s_cracking": "PWHT"}}
    )
    update = site.update()
    answered = update.periods[0].items[0]
    assert answered.pof_per_year == plain.pof_per_year
    assert [entry["reason"] for entry in answered.screening] == [DRY, DRY, "PWHT"]
    assert [revision.reason for revision in update.revisions] == [
        "the item's settings (ruled_out.wet_h2s_cracking from none to PWHT)"
    ]
    assert "ruled_out" in said(answered, "markedly_safer")


def test_material_and_temperature_alone_give_only_a_notice(site):
    site.write("process.csv", q3(490))
    result = site.plant(item(material="321")).result()
    assert "mechanism_suggested" in codes(result) and result.pof_per_year < BASE


def test_of_two_alternatives_one_is_assessed_or_both_are_ruled_out(site):
    usual = {"material": "316", "service": "sour_water"}
    assert site.plant(item(**usual, ruled_out={"acid_sour_water": "pH 9"})).result().pof_per_year == BASE
    alkaline = {"name": "alkaline_sour_water", "design": {"nh4hs": 2, "velocity": 3, "h2s_pressure": 345}}
    result = site.plant(item(service="sour_water", mechanisms=["sulfidation", alkaline])).result()
    assert statuses(result) == {"alkaline_sour_water": "assessed", "wet_h2s_cracking": "cannot_assess"}


def test_a_sites_network_assesses_what_it_extends(site):
    site.write("ours.yaml", "extends: sulfidation\n")
    assert statuses(site.plant(item(network="ours.yaml", service="crude")).result()) == {
        "sulfidation": "assessed"
    }


def test_a_shutdown_quarter_drops_no_suggestion_even_when_the_export_is_gone(site):
    site.plant(item(service="hydrogen", material="321")).update()
    site.write("process.csv", series(("2023-10-01", "2023-12-31", 70)))
    assert statuses(site.result("2023Q4")) == {"h2s_h2": "not_assessed"}


@pytest.mark.parametrize(("material", "name"), [("CS", "cui"), ("316", "chloride_cracking")])
def test_a_hot_line_passes_through_the_wet_range_in_an_outage(site, material, name):
    line = item(insulated=True, material=material)
    assert statuses(site.plant(line, outages=[{"from": "2023-10-01", "to": "2023-10-09"}]).result()) == {}
    assert list(statuses(site.plant(line, outages=JULY).result())) == [name]


def test_an_unknown_temperature_counts_only_while_it_is_unknown(site):
    site.write("process.csv", series(("2023-07-01", "2023-09-30", "Bad"), ("2023-10-01", "2023-12-31", 250)))
    line = item(insulated=True, material="5Cr", design={"temperature": 250})
    dead, mended = (period.items[0] for period in site.plant(line).update("2023Q3..2023Q4").periods)
    assert "temperature not known" in said(dead, "mechanism_unassessed") and mended.screening == []


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"insulated": True, "material": "cheese"}, ["cui", "chloride_cracking"]),
        ({"insulated": True, "tags": {}, "design": {"temperature": 250}}, []),
        ({"insulated": True, "design": {"temperature": 250}}, ["cui"]),
        ({"service": "crude"}, ["sulfidation", "low_silicon"]),
        ({}, []),
    ],
)
def test_an_item_with_no_network_is_screened(site, keys, names):
    assert list(statuses(site.plant(item(network="none", **keys), item("E-2")).result())) == names


def test_a_measured_item_is_screened(site):
    site.write("walls.csv", "item,cml,date,thickness\nV-1,A,2015-05-01,12\nV-1,A,2022-05-01,11.5\n")
    drum = item("V-1", tags={}, service="amine", required_mm=6)
    result = site.plant(drum, item(), data={"thickness": "walls.csv"}).result()
    assert result.wall and statuses(result) == {"amine": "not_assessed", "amine_cracking": "cannot_assess"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"service": "overhed"}, "Did you mean 'overhead'?"),
        ({"service": "lemonade"}, "Choose from: crude,"),
        ({"ruled_out": {"creap": "cold"}}, "Did you mean 'creep'?"),
        *(
            ({"ruled_out": typed}, "give the reason")
            for typed in ("hcl", ["hcl"], {"hcl": None}, {"hcl": " "})
        ),
        *(({"ruled_out": {"hcl": reason}}, "give the reason") for reason in (True, "yes", "n/a")),
        ({"components_checked": "2099-01-01"}, "still to come"),
    ],
)
def test_bad_keys_are_refused_once(site, keys, words):
    assert errors_of(site.plant(item(**keys)).update).count(words) == 1
    assert errors_of(site.plant(item(), item("E-2"), defaults=keys).update).count(words) == 1


def test_a_site_adds_to_the_table(site):
    added = {
        "services": {"slurry": ["FCC bottoms"], "crude": ["Rohoel"]},
        "mechanisms": {"erosion": None},
        "rules": [{"suggest": "erosion", "service": "slurry", "above_c": "400 °F"}],
    }
    result = site.plant(item(service="fcc bottoms, rohoel"), screening=added).result()
    assert statuses(result) == {"sulfidation": "assessed", "erosion": "cannot_assess"}
    assert result.pof_per_year == BASE
    wrong = {"rules": [{"suggest": "errosion", "families": "austenitc"}], "services": {"crude": ["ovhd"]}}
    errors = errors_of(site.plant(screening=wrong).update)
    assert "'errosion' is not a known" in errors and "'austenitic'?" in errors and "already means" in errors


def test_a_scenario_is_screened_as_it_would_run(site):
    site.write("process.csv", q3(200))
    site.plant(
        item(
            service="hydrogen", mechanisms=["sulfidation", {"name": "stated_rate", "design": {"rate": 0.01}}]
        )
    )
    hotter = {"name": "hotter", "temperature": 225}
    base, tried = bnrisk.whatif(site.path, {"scenarios": [hotter]}).to_dict()["scenarios"]
    assert base["items"][0]["pof_per_year"] < tried["items"][0]["pof_per_year"] == BASE
    assert base["forward"][0]["pof_per_year"] < tried["forward"][0]["pof_per_year"] == BASE


def test_a_new_material_can_answer_a_suggestion_but_cooling_cannot(site):
    site.plant(item(service="hydrogen", ruled_out={"h2s_h2": "no H2S"}))
    scenarios = [{"name": "cool", "temperature": 150}, {"name": "alloy", "material": "321"}]
    _, cool, alloy = bnrisk.whatif(site.path, {"scenarios": scenarios}).to_dict()["scenarios"]
    for part in ("items", "forward"):
        assert alloy[part][0]["pof_per_year"] < cool[part][0]["pof_per_year"] == BASE


def test_a_registers_free_text_is_read_where_it_is_plain(site):
    services = {
        "Crude to desalter": ["crude"],
        "Crude to overhead exchanger": ["crude"],
        "P-7 discharge": [],
        "Rich amine / sour water": ["amine", "sour_water"],
        "Caustic-free wash": [],
        "Hydrogen sulphide": [],
        "Hot HVGO pumparound": ["gas_oil"],
    }
    rows = "".join(f"E-{at},{text}\n" for at, text in enumerate(services))
    checked = bnrisk.check(register(site, "Equipment,Service\n" + rows).path)
    assert [entry["service"] for entry in checked.items] == list(services.values())
    [notice] = [warning for warning in checked.warnings if warning.code == "service_unknown"]
    assert "'P-7 discharge', 'Caustic-free wash', 'Hydrogen sulphide'" in notice
    assert [result.description for result in site.update().periods[0].items] == list(services)


def test_free_text_never_takes_the_default_service_away(site):
    register(site, "id,Service\nE-1,Crude preheat\nE-2,crude\nE-3,Pump\n", service="amine")
    found = [entry["service"] for entry in bnrisk.check(site.path).items]
    assert found == [["amine", "crude"], ["crude"], ["amine"]]


@pytest.mark.parametrize("header", ["Insulated", "Insulation", "Insulated?", "Insulation (Y/N)"])
def test_a_registers_insulation_column_is_read(site, header):
    cells = {"yes": True, "Mineral wool": True, "50": True, "N": False, "None": False, "0": False, "-": False}
    rows = "".join(f"E-{at},{text}\n" for at, text in enumerate(cells))
    checked = bnrisk.check(register(site, f"id,{header}\n{rows}").path)
    assert [entry["insulated"] for entry in checked.items] == list(cells.values())
    assert "insulation_assumed" in [warning.code for warning in checked.warnings]


@pytest.mark.parametrize(
    "header", ["Insulation thickness (mm)", "Insulation type", "Insulatd", "Insulation thk"]
)
def test_another_column_about_insulation_is_warned_of(site, header):
    assert "insulated" in said(register(site, f"id,{header}\nE-1,50\n").update(), "column_unused")


def test_a_register_rules_out_in_one_column_or_in_several(site):
    header = "id,Service,Ruled out: hcl,Ruled out,Components checked\n"
    row = f"E-1,Overhead,{DRY},salt deposits: washed; wet H2S cracking: PWHT; see MOC-4,13.05.2021\n"
    site.write("process.csv", q3(270))
    result = register(site, header + row).result()
    reasons = [DRY, "washed", "PWHT; see MOC-4", "Every component was read by 2021-05-13."]
    assert [entry["reason"] for entry in result.screening] == reasons


class TestReleasedLedger:
    """`before_screening` is a ledger of version 0.1.0: a register of carbon steel at 300 °C."""

    @pytest.fixture
    def folder(self, tmp_path):
        """That version gave an unmeasured item no code's due date, which is a correction of its own."""
        folder = shutil.copytree(Path(__file__).parent / "released" / "before_screening", tmp_path / "plant")
        edit = "update bnrisk_results set document = json_set(document, '$.outlook.' || ?, ?)"
        due_dates = [
            ("code_due", "2024-04-30"),
            ("next_inspection", "2024-04-30"),
            ("inspection_reason", "the code's interval"),
        ]
        with closing(sqlite3.connect(folder / "results" / "ledger.sqlite")) as ledger, ledger:
            ledger.executemany(edit, due_dates)
        return folder

    def test_a_new_notice_or_a_newly_read_column_revises_nothing(self, folder):
        assert bnrisk.update(folder).revisions == []
        found = [entry["name"] for entry in bnrisk.check(folder).items[0]["screening"]]
        assert found == ["sulfidation", "low_silicon"]

    def test_its_temperatures_count_in_the_next_quarter(self, folder):
        (folder / "process.csv").write_text(series(("2023-10-01", "2023-12-31", 225)), encoding="utf-8")
        update = bnrisk.update(folder)
        assert update.revisions == [] and "components_unchecked" in codes(update.period("2023Q4").items[0])

    @pytest.mark.parametrize("line", ["ruled_out: {creep: never fired}", "service: overhead"])
    def test_a_new_key_is_a_change_of_the_items_settings(self, folder, line):
        with (folder / "plant.yaml").open("a", encoding="utf-8") as plant:
            plant.write(f"  {line}\n")
        revised = {revision.result.id: revision for revision in bnrisk.update(folder).revisions}["E-2"]
        assert revised.reason.startswith("the item's settings")
        assert revised.result.consumed_days == approx(184)
