"""A revision's reason is true, and a ledger of an earlier format opens and is corrected."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import fields, replace
from pathlib import Path

import pytest
from pytest import approx
from sites import codes, item, q3, series

import bnrisk
from bnrisk.engine import confirmed, quarter_loop
from bnrisk.ledger.documents import result_document
from bnrisk.ledger.provenance import reason_to_revise
from bnrisk.plant.load import load_plant

RELEASED = Path(__file__).parent / "released"


def reasons(update):
    return {(revision.period, revision.result.id): revision.reason for revision in update.revisions}


def rows(folder, statement):
    with closing(sqlite3.connect(folder / "results" / "ledger.sqlite")) as ledger:
        return ledger.execute(statement).fetchall()


@pytest.mark.parametrize(
    "keys",
    [
        {"settings": {"least_window_coverage": 0.8}},
        {"settings": {"hold_hours": 8}},
        {"codes": {"tank_longest_years": 15}},
        {"outages": [{"from": "2019-01-01", "to": "2019-02-01"}]},
        {"defaults": {"intermittent": False}},
    ],
)
def test_a_setting_that_does_not_bear_on_a_result_revises_nothing(site, keys):
    site.update()
    assert site.plant(**keys).update().revisions == []


def test_a_setting_revises_only_the_results_that_it_changes(site):
    items = item(piping_class=1, reference_life_days=36500), item("E-2")
    site.plant(*items).update()
    update = site.plant(*items, codes={"longest_years_class_1": 4}).update()
    assert reasons(update) == {
        ("2023Q3", "E-1"): "the plant's settings (codes.longest_years_class_1 from the default to 4)"
    }
    assert update.revisions[0].result.provenance["rules"] == {"codes.longest_years_class_1": 4}


def test_a_new_default_in_a_later_version_changes_no_hash(site, monkeypatch):
    from bnrisk.core.settings import Settings
    from bnrisk.plant import load

    class Later(Settings):
        added_later: float = 1

    before = site.result().provenance["rules_sha256"]
    monkeypatch.setattr(load, "Settings", Later)
    assert site.update().revisions == []
    assert site.result(out=site.folder / "new").provenance["rules_sha256"] == before


def test_the_stored_document_has_every_field_of_a_result(site):
    result = site.result()
    assert list(result_document(result)) == [field.name for field in fields(result)]
    assert bnrisk.ItemResult(**json.loads(json.dumps(result.to_dict()))) == result


def test_a_bad_readings_new_cause_is_no_change_of_data(site):
    site.write("process.csv", q3(250).replace("07-10 00:00,250", "07-10 00:00,Bad"))
    site.update()
    site.write("process.csv", q3(250).replace("07-10 00:00,250", "07-10 00:00,Shutdown"))
    assert reasons(site.update()) == {("2023Q3", "E-1"): "doubts about the data"}


class TestFormat1:
    """`format1_with_files` is a ledger of version 0.1.0, beside the files that it was made from."""

    @pytest.fixture
    def folder(self, tmp_path):
        return shutil.copytree(RELEASED / "format1_with_files", tmp_path / "plant")

    def test_reading_gives_every_stored_value_and_changes_nothing(self, folder):
        content = (folder / "results" / "ledger.sqlite").read_bytes()
        found = {
            (revision.period, revision.result.id): revision.result.to_dict()
            for revision in bnrisk.history(folder, revisions=True).revisions
        }
        for period, item_id, document in rows(folder, "select period, item, document from bnrisk_results"):
            notices = found[period, item_id].pop("notices")
            assert [found[period, item_id].pop(key) for key in ("screening", "subsets")] == [[], []]
            assert not any(map(found[period, item_id].pop, ("api581", "release", "consequence_area_m2")))
            [mechanism], metal = map(found[period, item_id].pop, ("mechanisms", "metal"))
            assert found[period, item_id] == json.loads(document)
            assert (mechanism["name"], mechanism["states"], metal) == (
                "sulfidation",
                json.loads(document)["states"],
                None,
            )
            assert "other" not in [notice["code"] for notice in notices]
        assert bnrisk.check(folder).ok and (folder / "results" / "ledger.sqlite").read_bytes() == content

    def test_what_this_version_corrects_says_so_and_the_rest_stands(self, folder):
        old = rows(folder, "select * from bnrisk_results")
        update = bnrisk.update(folder)
        corrected = f"corrected by a new version of bnrisk ({bnrisk.__version__})"
        assert reasons(update) == {
            ("2023Q3", name): corrected for name in ("COOL", "DEAD", "ALLOY", "MEASURED")
        }
        cool, dead, alloy, measured = update.period("2023Q3").items
        assert (cool.pof_per_year, dead.consumed_days, alloy.consumed_days) == approx((0.005, 552, 552))
        # Half of the 12 years that were left on 2023-07-01.
        assert measured.outlook["code_due"] == "2029-07-01" and "bad_readings" in codes(measured)
        assert set(old) <= set(rows(folder, "select * from bnrisk_results"))
        assert rows(folder, "select value from bnrisk_info") == [("2",)]
        assert bnrisk.update(folder).revisions == []

    @pytest.mark.parametrize(("factor", "is_revised"), [(1 + 2e-6, False), (1.001, True), (0.999, True)])
    @pytest.mark.parametrize("figure", ["thickness", "wall POF", "POF"])
    def test_a_wall_is_corrected_unless_only_its_last_digits_moved(self, folder, figure, factor, is_revised):
        """A small POF is held to its own size, and not to the tolerance of a thickness."""
        recorded = bnrisk.history(folder).period("2023Q3").item("MEASURED")

        def result(scale):
            wall = recorded.wall | {"pof_per_year": 1e-6 * (scale if figure == "wall POF" else 1)}
            wall["thickness_mm"] = {"p50": 10.0 * (scale if figure == "thickness" else 1)}
            return replace(recorded, wall=wall, pof_per_year=1e-6 * (scale if figure == "POF" else 1))

        reason = reason_to_revise(
            result(1), result(factor), load_plant(folder / "plant.yaml"), follows_correction=False
        )
        assert bool(reason) == is_revised

    def test_a_change_made_at_the_same_time_is_named(self, folder):
        plant = folder / "plant.yaml"
        plant.write_text(
            plant.read_text(encoding="utf-8").replace("hold_hours: 12", "hold_hours: 10"), encoding="utf-8"
        )
        assert reasons(bnrisk.update(folder))["2023Q3", "COOL"].startswith(
            "the plant's settings (settings.hold_hours from the default to 10); a new version"
        )


def test_a_quarter_is_assessed_again_only_if_something_about_it_changed(site, monkeypatch):
    assessed, assess = [], quarter_loop.assess_with_subsets
    monkeypatch.setattr(
        quarter_loop,
        "assess_with_subsets",
        lambda cases, rules: assessed.extend(str(case.quarter) for case in cases) or assess(cases, rules),
    )

    def quarters_assessed():
        assessed.clear()
        site.update()
        return assessed

    def record(last, *stretches):
        site.write(
            "process.csv", series(("2023-01-01", "2023-03-31", 250), *stretches, ("2023-07-01", last, 250))
        )

    record("2023-09-30", ("2023-04-01", "2023-06-30", 250))
    assert quarters_assessed() == ["2023Q1", "2023Q2", "2023Q3"]
    assert quarters_assessed() == []
    record("2023-09-30", ("2023-04-01", "2023-06-30", 255))
    assert quarters_assessed() == ["2023Q2", "2023Q3"]
    site.plant(item(description="No figure depends on this"))
    assert quarters_assessed() == ["2023Q1", "2023Q2", "2023Q3"]
    monkeypatch.setattr(confirmed, "program_sha256", lambda: "another build")
    assert quarters_assessed() == ["2023Q1", "2023Q2", "2023Q3"]
