import io
import json
import sys
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sites import errors_of, item, q3, series

import bnrisk
from bnrisk.exposure.steps import Steps
from bnrisk.windows.excursions import stretches

START = datetime(2023, 7, 1)


def window(**keys):
    return {"id": "W", "tag": "TI-1", "level": "standard", "high": 254, **keys}


def hourly(values, start=START):
    return "time,TI-1\n" + "".join(f"{start + timedelta(hours=at)},{own}\n" for at, own in enumerate(values))


def look(site, values, **keys):
    site.plant(iows=[window(**keys)]).write("process.csv", hourly(values))
    return bnrisk.iow(site.path, start=START, end=START + timedelta(hours=len(values)))


def spans(result):
    return [(own.start[11:16], own.end[11:16], own.peak) for own in result.windows[0].excursions]


def test_excursions_have_their_start_end_and_peak(site):
    result = look(site, [250, 256, 259, 254, 250, 199, 250, 255], low=200)
    assert spans(result) == [("01:00", "03:00", 259), ("05:00", "06:00", 199), ("07:00", "08:00", 255)]
    assert [own.ongoing for own in result.windows[0].excursions] == [False, False, True]
    assert (result.status, result.windows[0].hours_outside) == ("standard", 4)
    assert len(result.to_frame()) == 3


NOISY = [250, 255, 253, 255, 253, 255, 250, 250, 250, 255, 250, 250]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, 4),
        ({"deadband": 2}, 2),
        ({"min_duration": "2h"}, 0),
        ({"deadband": 2, "min_duration": "2h"}, 1),
        ({"rolling_mean": "4h"}, 0),
    ],
)
def test_a_noisy_tag_can_be_calmed(site, keys, expected):
    assert len(spans(look(site, NOISY, **keys))) == expected


@pytest.mark.parametrize(
    ("keys", "status"),
    [
        ({"max_count": 4}, "ok"),
        ({"max_count": 3}, "standard"),
        ({"max_total": "4h"}, "ok"),
        ({"max_total": "3h"}, "standard"),
        ({"max_excursion": "1h"}, "ok"),
        ({"max_excursion": "59min"}, "standard"),
        ({"level": "informational"}, "ok"),
        ({"level": "critical"}, "critical"),
    ],
)
def test_allowances_and_levels(site, keys, status):
    assert look(site, NOISY, **keys).status == status


def test_one_bad_reading_does_not_split_an_excursion(site):
    assert spans(look(site, [250, 260, "Bad", 261, 250] + [250] * 9)) == [("01:00", "04:00", 261)]


def test_an_excursion_is_priced_against_staying_at_the_limit(site):
    # API 581 for carbon steel on sweet crude: 0.08 mm/y at 260 °C (1 day per day), 0.38 at 315 °C (2).
    site.plant(
        item(), item("E-2"), item("other", tags={}, design={"temperature": 330}), iows=[window(high=260)]
    )
    days = [
        ("2023-07-01", "2023-07-10", 260),
        ("2023-07-11", "2023-07-13", 315),
        ("2023-07-14", "2023-07-20", 260),
    ]
    site.write("process.csv", series(*days))
    result = bnrisk.iow(site.path, start="2023-07-01", end="2023-07-21")
    (excursion,) = result.windows[0].excursions
    assert [(own.id, own.days) for own in excursion.costs] == [
        ("E-1", pytest.approx(3)),
        ("E-2", pytest.approx(3)),
    ]
    assert excursion.cost_mm == pytest.approx(2 * 0.30 * 3 / 365.25)
    projection = result.projections[0]
    assert (projection.consumed_days_so_far, projection.consumed_days) == pytest.approx((23, 23 / 20 * 92))


def test_a_whole_quarter_projects_to_the_update(site):
    site.correlated().plant(iows=[window()])
    (projection,) = bnrisk.iow(site.path, start="2023-07-01", end="2023-10-01").projections
    assert (projection.consumed_days, projection.table_loss_mm) == pytest.approx((158.7, 0.054035), abs=1e-6)


def test_a_feed_property_has_excursions(site):
    site.correlated().plant(iows=[{"id": "S", "feed": "sulphur", "level": "critical", "high": 2}])
    result = bnrisk.iow(site.path, start="2023-09-01", end="2023-09-10")
    assert (result.status, result.windows[0].hours_outside) == ("critical", 48)


@pytest.mark.parametrize(
    "values",
    [
        [250] * 23 + ["I/O Timeout"],
        [250] * 6 + ["Bad"] * 12 + [250] * 6,
        [0] * 24,
        [250, "Over Range"] + [250] * 22,
        [250, 1050] + [250] * 22,
    ],
)
def test_missing_data_is_never_ok(site, values):
    result = look(site, values)
    assert (result.status, result.windows[0].cost_days) == ("unknown", None)


def test_the_default_is_the_clocks_last_day(site):
    site.plant(iows=[window()])
    assert bnrisk.iow(site.path).status == "unknown"
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    site.write("process.csv", hourly([300] * 3 + [250] * 28, now - timedelta(hours=30)))
    assert bnrisk.iow(site.path).status == "ok"
    assert bnrisk.iow(site.path, last="29h").status == "standard"


DAY = ("--from", "2023-07-01", "--to", "2023-07-02")


@pytest.mark.parametrize(
    ("level", "value", "other", "status"),
    [
        ("standard", 250, "TI-1", 0),
        ("standard", 260, "TI-1", 1),
        ("critical", 260, "TI-1", 2),
        ("standard", 260, "TI-2", 3),
        ("critical", 260, "TI-2", 2),
    ],
)
def test_exit_codes_and_their_ranks(site, run, level, value, other, status):
    site.plant(iows=[window(level=level), window(id="V", tag=other, high=999)])
    site.write("process.csv", hourly([value] * 24))
    site.write("process-2.csv", series(("2023-01-01", "2023-01-05", 250), tag="TI-2"))
    ran = run("iow", site.path, *DAY)
    assert ran.status == status
    assert ran.out.startswith(["OK", "STANDARD", "CRITICAL", "UNKNOWN"][status] + ": Unit")


@pytest.mark.parametrize(
    "flags", [["--nonsense"], ["--last", "soon"], ["--from", "2023-07-02", "--to", "2023-07-01"]]
)
def test_bad_usage_cannot_be_taken_for_a_critical_limit(site, run, flags):
    assert run("iow", site.plant(iows=[window()]).path, *flags).status == 3


def test_data_on_standard_input(site, run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(hourly([260] * 24).encode())))
    ran = run("iow", site.plant(iows=[window()]).path, *DAY, "--data", "-", "--json")
    assert (ran.status, json.loads(ran.out)["windows"][0]["hours_outside"]) == (1, 24)


def test_an_excursion_is_announced_once_as_it_grows(site, run):
    site.plant(iows=[window()]).write("process.csv", hourly([250, 260, 260, 260, 250, 270]))

    def announces(hour):
        state = ("--state", site.folder / "state.json", "--quiet")
        ran = run("iow", site.path, "--from", "2023-07-01", "--to", f"2023-07-01 0{hour}:00", *state)
        return bool(ran.out), ran.status

    assert [announces(hour) for hour in (1, 2, 3, 5, 6)] == [
        (False, 0),
        (True, 1),
        (False, 1),
        (False, 1),
        (True, 1),
    ]
    assert "not a state file" in errors_of(bnrisk.iow, site.path, state=site.path)


def test_metrics_do_not_overwrite_another_file(site):
    before = site.plant(iows=[window()]).path.read_bytes()
    assert "would be overwritten" in errors_of(bnrisk.iow, site.path, prometheus=site.path)
    assert site.path.read_bytes() == before


def test_a_duration_needs_its_unit(site):
    assert "30min or 30h" in errors_of(look, site, [250], min_duration=30)


def test_prometheus_never_keeps_an_old_ok(site, run):
    metrics = site.folder / "bnrisk.prom"
    site.plant(iows=[window(id='a "b"')]).write("process.csv", hourly([250] * 22 + [260] * 2))
    run("iow", site.path, *DAY, "--prometheus", metrics)
    assert 'outside_seconds{plant="Unit",window="a \\"b\\"",level="standard"} 7200\n' in metrics.read_text()
    site.write("plant.yaml", "items: [")
    assert run("iow", site.path, *DAY, "--prometheus", metrics).status == 3
    assert "bnrisk_iow_status 3\n" in metrics.read_text()


@pytest.mark.parametrize("seed", range(3))
def test_a_monitor_equals_the_batch(site, seed):
    rng = np.random.default_rng(seed)
    values = ["Bad" if rng.random() < 0.05 else round(rng.normal(254, 6), 1) for _ in range(72)]
    batch = look(site, values, deadband=1, rolling_mean="2h")
    monitor = bnrisk.Monitor(site.path)
    for hour in rng.permutation(72).tolist():
        monitor.add("TI-1", START + timedelta(hours=hour), values[hour])
    streamed = monitor.check(start=START, end=START + timedelta(hours=72))
    assert batch.windows[0].excursions
    assert (streamed.windows, streamed.projections) == (batch.windows, batch.projections)


@given(st.lists(st.integers(0, 9), min_size=1, max_size=40), st.integers(0, 4))
def test_time_outside_is_a_plain_count_whatever_the_deadband(values, deadband):
    steps = Steps(np.arange(len(values) + 1), np.array(values, dtype=float))
    found = stretches(steps, "high", 5, 0, deadband=deadband, shortest=0, bridge=0)
    assert sum(own.outside for own in found) == sum(value > 5 for value in values)


def test_the_quarterly_report_lists_the_windows(site):
    site.plant(iows=[window(id="IOW-hot")]).write("process.csv", q3(300))
    site.update(report=True)
    (report,) = (site.folder / "results").rglob("*.html")
    assert "IOW-hot" in report.read_text(encoding="utf-8")
