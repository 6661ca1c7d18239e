import hashlib
import json

import pytest
from pytest import approx
from sites import errors_of, item, q3, series, warned

import bnrisk
from bnrisk.ledger.documents import sealed_text
from bnrisk.ledger.store import Store

pytestmark = pytest.mark.usefixtures("either_ledger")
Q4 = ("2023-10-01", "2023-12-31")


@pytest.fixture
def two_quarters(site, either_ledger):
    site.write("process.csv", q3(250, every="h"))
    site.write("process_q4.csv", series((*Q4, 300), every="h"))
    site.update()
    return site


def remaining(site):
    return [period.items[0].remaining_days for period in site.history().periods]


def revisions(site):
    return [(own.period, own.revision, own.reason) for own in site.history(revisions=True).revisions]


def test_running_again_counts_nothing_twice(two_quarters):
    again = two_quarters.update()
    two_quarters.update("2023Q3")
    assert remaining(two_quarters) == approx([3558, 3374])
    assert [number for _, number, _ in revisions(two_quarters)] == [1, 1]
    assert again.to_dict() == two_quarters.history().to_dict()


def test_an_export_that_grew_revises_no_old_quarter(site):
    site.update()
    site.write("process.csv", series(("2023-07-01", "2023-09-30", 250), (*Q4, 300)))
    assert site.update().revisions == []


def test_a_correction_adds_a_revision_keeps_the_old_and_carries_through(two_quarters):
    two_quarters.write("process.csv", q3(330, every="h"))
    (two_quarters.folder / "process_q4.csv").unlink()
    update = two_quarters.update("2023Q3")
    assert [period.period for period in update.periods] == ["2023Q3"]
    assert remaining(two_quarters) == approx([3650 - 552, 3650 - 552 - 184])
    hotter = "process or feed data (temperature at TI-1, mean from 250 to 330 °C)"
    assert revisions(two_quarters)[1::2] == [
        ("2023Q3", 2, hotter),
        ("2023Q4", 2, f"life carried in, as 2023Q3 was revised for {hotter}"),
    ]
    assert two_quarters.sql(
        "select remaining_days from bnrisk_results where revision = 1 order by period"
    ) == [(3558,), (3374,)]


def test_a_correction_can_change_a_later_quarters_condition(two_quarters):
    two_quarters.plant(item(remaining_days=800)).update()
    two_quarters.write("process.csv", q3(330, every="h"))
    two_quarters.update("2023Q3")
    # 248 days left is Warning, where a Med_High rate costs 6 days a day and not 2.
    assert remaining(two_quarters) == approx([248, 248 - 552])


def test_old_exports_may_be_deleted(two_quarters):
    for path in two_quarters.folder.glob("process*.csv"):
        path.unlink()
    assert two_quarters.result().remaining_days == approx(3374)
    two_quarters.write("process_new.csv", series(("2024-01-01", "2024-03-31", 250)))
    two_quarters.write("feed.csv", "date,sulphur,tan\n2024-01-01,0.2,0.2\n")
    two_quarters.write("inspections.csv", "item,due,done\nE-1,2024-02-01,2024-02-01\n")
    assert two_quarters.update("2023Q3..2024Q1").revisions == []
    assert remaining(two_quarters) == approx([3558, 3374, 3283])


def test_a_wrong_material_or_lab_value_can_be_corrected_after_the_exports_are_gone(site):
    site.write("process.csv", q3(315))
    assert site.plant(item(material="5cr")).result().table_rate_mm_y == approx(0.1)
    (site.folder / "process.csv").unlink()
    assert site.plant().result().table_rate_mm_y == approx(0.38)
    site.write("feed.csv", "date,sulphur,tan\n2023-07-01,0.2,1.5\n")
    assert site.result().table_rate_mm_y == approx(1.65)


def test_lower_coverage_replaces_a_quarter_only_when_asked(site):
    site.write("process.csv", q3(330))
    site.update()
    site.write("process.csv", series(("2023-07-20", "2023-09-30", 225)))
    update = site.update()
    assert update.periods[0].items[0].consumed_days == approx(552) and warned(
        update, "--allow-lower-coverage"
    )
    assert site.result(allow_lower_coverage=True).consumed_days == approx(27.6)


def test_deleting_the_export_of_a_dead_sensor_revises_nothing(site):
    site.write("process.csv", series(("2023-07-01", "2023-09-30", "I/O Timeout"), every="h"))
    site.write("process_q4.csv", series((*Q4, 300), every="h"))
    site.update()
    for name in ("process.csv", "process_q4.csv"):
        (site.folder / name).unlink()
        update = site.update("2023Q3..2023Q4")
        assert update.revisions == [] and warned(update.periods[0].items[0], "2,208 × 'I/O Timeout'")


def test_design_values_do_not_displace_recorded_feed(site):
    site.correlated().update()
    site.plant(item(design={"sulphur": 0.2, "tan": 0.2}), data={"feed": None})
    assert site.result().consumed_days == approx(158.7)


def test_trimming_the_log_does_not_forgive_a_missed_inspection(site):
    site.write("inspections.csv", "item,due,done\nE-1,2023-08-01,\n")
    site.update()
    site.write("inspections.csv", "item,due,done\nE-1,2023-11-01,\n")
    update = site.update()
    assert update.periods[0].items[0].risk_index == 0.5 and warned(update, "inspection count")


def test_a_skipped_quarter_is_charged_until_it_is_filled_in(site):
    site.write("process.csv", series(("2023-07-01", "2023-09-30", 300), ("2023-10-01", "2024-03-31", 250)))
    site.update("2023Q3")
    assert warned(site.result("2024Q1"), "92 days before this quarter")
    skipped = site.history().period("2023Q4").item("E-1")
    assert (skipped.assessed, skipped.consumed_days, skipped.pof_per_year) == (False, approx(184), 0.005)
    site.update("2023Q4")
    assert remaining(site) == approx([3466, 3374, 3283])


def test_the_order_of_the_runs_does_not_matter(site):
    site.write("process.csv", series(("2023-07-01", "2023-09-30", 250), (*Q4, 300)))
    site.update("2023Q4")
    site.update("2023Q3")
    assert remaining(site) == approx([3558, 3374])


def test_a_replacement_leaves_the_old_components_quarters_alone(two_quarters):
    two_quarters.plant(item(material="9cr", remaining_as_of="2023-10-01")).update()
    old, new = (period.items[0] for period in two_quarters.history().periods)
    assert (old.material, old.remaining_days, old.provenance["revision"]) == ("carbon_steel", 3558, 1)
    assert (new.material, new.remaining_days) == ("9cr", approx(3650 - 27.6))


def test_a_result_can_be_traced(site):
    record = site.result().provenance
    assert record["version"] == bnrisk.__version__
    on_disk = hashlib.sha256((site.folder / "process.csv").read_bytes()).hexdigest()
    assert record["inputs"]["temperature"]["files"] == {"process.csv": on_disk}
    changed = site.plant(item(weights={"ConsumedLife": {"Normal": 1.5}})).result()
    assert changed.consumed_days == approx(138)
    assert changed.provenance["network_sha256"] != record["network_sha256"]
    assert changed.provenance["tables"] == record["tables"] != {}


def test_an_update_is_one_transaction(two_quarters, monkeypatch):
    before = two_quarters.sql(
        "select (select count(*) from bnrisk_series), (select count(*) from bnrisk_runs)"
    )
    two_quarters.write("process.csv", q3(330, every="h"))
    add_run = Store.add_run

    def interrupted(*arguments):
        add_run(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(Store, "add_run", interrupted)
    with pytest.raises(KeyboardInterrupt):
        two_quarters.update()
    assert remaining(two_quarters) == approx([3558, 3374])
    assert (
        two_quarters.sql("select (select count(*) from bnrisk_series), (select count(*) from bnrisk_runs)")
        == before
    )


def test_a_renamed_plant_does_not_get_its_life_back(two_quarters):
    assert "add `id: Unit`" in errors_of(two_quarters.plant(name="Unit 1").update)
    assert two_quarters.plant(name="Unit 1", id="Unit").update("2023Q4").periods[0].items[
        0
    ].remaining_days == approx(3374)


def test_an_item_that_left_the_plant_file_is_named_and_kept(two_quarters):
    assert warned(two_quarters.plant(item("E-1A")).update(), "no longer updated: E-1")
    assert [own.id for own in two_quarters.history().periods[0].items] == ["E-1A", "E-1"]


def test_a_ledger_by_url(site):
    url = f"sqlite:///{site.folder / 'elsewhere.db'}"
    site.update(ledger=url)
    assert bnrisk.history(site.path, ledger=url).periods[0].days == 92
    assert "no results" in errors_of(bnrisk.history, site.path)
    assert not (site.folder / "results").exists()


def test_a_newer_format_is_refused(two_quarters):
    two_quarters.sql("update bnrisk_info set value = '99'")
    assert "format 99" in errors_of(two_quarters.update)
    assert two_quarters.sql("select count(*) from bnrisk_runs") == [(1,)]


class TestDeletedExportsNeverMakeAQuarterMilder:
    def test_an_older_feed_sample_does_not_take_over(self, site):
        site.write("feed.csv", "date,sulphur,tan\n2023-06-28,0.2,0.2\n")
        sour = site.write("feed_q3.csv", "date,sulphur,tan\n2023-07-01,3,3\n")
        site.plant(data={"feed": "feed*.csv"}).update()
        sour.unlink()
        update = site.update()
        assert update.periods[0].items[0].consumed_days == approx(552) and warned(
            update, "0 of its 1 samples"
        )

    def test_the_last_feed_sample_holds_into_the_next_quarter(self, site):
        site.write("feed.csv", "date,sulphur,tan\n2023-07-01,3,3\n2023-09-28,3,3\n")
        site.update()
        site.write("process.csv", series((*Q4, 250)))
        site.write("feed.csv", "date,sulphur,tan\n2023-11-10,0.2,0.2\n")
        result = site.result()
        assert (result.coverage, result.consumed_days) == approx((1, 40 * 6 + 52))
        assert site.update().revisions == []

    def test_overdue_inspections_stay_overdue(self, site):
        site.write("inspections.csv", "item,due,done\nE-1,2023-08-15,\nE-1,2023-09-15,\n")
        site.update()
        site.write("process.csv", series((*Q4, 250)))
        site.write("inspections.csv", "item,due,done\nE-1,2023-11-15,2023-11-10\n")
        update = site.update()
        assert warned(update.periods[0].items[0], "1 of 3") and warned(update, "still count")
        assert site.result(allow_lower_coverage=True).risk_index == 0.25


def test_a_feed_correction_reaches_a_quarter_whose_export_is_gone(two_quarters):
    (two_quarters.folder / "process.csv").unlink()
    two_quarters.write("feed.csv", "date,sulphur,tan\n2023-07-01,3,3\n2023-10-01,0.2,0.2\n")
    assert warned(two_quarters.update("2023Q4"), "2023Q3: the files now differ from the ledger")
    assert two_quarters.result().remaining_days == approx(3650 - 552 - 184)


def test_a_changed_tag_with_no_export_is_warned_of(two_quarters):
    (two_quarters.folder / "process.csv").unlink()
    two_quarters.write("process_q4.csv", series((*Q4, 300), tag="TI-2"))
    assert warned(
        two_quarters.plant(item(tags={"temperature": "TI-2"})).update(),
        "2023Q3: the ledger's readings are from another tag",
    )


def test_an_id_in_another_case_keeps_its_account(two_quarters):
    (two_quarters.folder / "process.csv").unlink()
    assert two_quarters.plant(item("e-1")).result().remaining_days == approx(3374)


@pytest.mark.parametrize("sign", ["version", "keys"])
def test_a_ledger_of_a_newer_version_asks_for_that_version(site, run, sign):
    site.update()
    if sign == "version":
        site.sql("update bnrisk_runs set version = '0.10.0'")
    else:
        [(text,)] = site.sql("select document from bnrisk_results")
        document = json.loads(text) | {"a_later_key": 1}
        del document["document_sha256"]
        # PostgreSQL's driver takes a per cent sign for a placeholder.
        text = sealed_text(json.loads(json.dumps(document).replace("%", ""))).replace("'", "''")
        site.sql(f"update bnrisk_results set document = '{text}'")

    def stored():
        return [site.sql(f"select * from bnrisk_{table}") for table in ("info", "runs", "results")]

    whole = stored()
    for command in ("update", "history", "check"):
        ran = run(command, site.path, *(["--ledger", site.ledger] if site.ledger else []))
        assert ran.status == 2 and "needs a newer version" in ran.err
        assert "damaged" not in ran.err and "backup" not in ran.err
    assert stored() == whole
