"""An item's list of mechanisms changes between updates. The ledger must give what a new one would."""

import pytest
from pytest import approx
from sites import item
from test_several_mechanisms import probe, rate
from test_subsets import by_quarter

import bnrisk

ALLOWANCE = {"in_service": "2022-01-01", "corrosion_allowance_mm": 6}
WALL = {"in_service": "2014-01-01", "nominal_mm": 10, "required_mm": 7.5}
A, B, OUTSIDE = probe("A"), probe("B"), rate(1e-6, "external")


def listing(site, mechanisms, keys):
    tags = {"temperature": "TI-1"} if "sulfidation" in mechanisms else {}
    data = {"thickness": "thickness.csv"} if "required_mm" in keys else {}
    return site.plant(item(mechanisms=mechanisms, tags=tags, **keys), data=data)


def keep_last_quarter(site):
    header, *rows = (site.folder / "process.csv").read_text(encoding="utf-8").splitlines()
    site.write("process.csv", "\n".join([header, *rows[-91:]]))


@pytest.fixture
def site(site):
    by_quarter(site, A=[0.02] * 4 + [0.1] * 2, B=[0.5] * 6, **{"TI-1": [250] * 6})
    rows = [f"E-1,1,{year}-02-01,{10 - 0.1 * (year - 2014):.1f}" for year in (2016, 2020, 2024)]
    site.write("thickness.csv", "\n".join(["item,cml,date,thickness", *rows]))
    return site


@pytest.mark.parametrize("keys", [ALLOWANCE, WALL], ids=["unmeasured", "measured"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([rate(1), A], [A, rate(1)]),
        ([A], [rate(1), A]),
        ([A, B], [B]),
        ([A, B], [B, A]),
        ([A, rate(1)], [rate(1)]),
    ],
)
def test_stored_readings_go_with_their_tag(site, before, after, keys):
    expected = listing(site, after, keys).result(out=site.folder / "new")
    listing(site, before, keys).update()
    keep_last_quarter(site)
    found = listing(site, after, keys).result()
    assert found.outlook["life_years"] == approx(expected.outlook["life_years"])
    assert found.remaining_days == approx(expected.remaining_days)
    assert not site.update().revisions


def test_one_of_two_tags_can_still_be_renamed(site):
    expected = listing(site, [A, B], ALLOWANCE).result()
    keep_last_quarter(site)
    site.write("process.csv", (site.folder / "process.csv").read_text(encoding="utf-8").replace(",B,", ",C,"))
    assert listing(site, [A, probe("C")], ALLOWANCE).result().remaining_days == approx(
        expected.remaining_days
    )


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([A, "sulfidation"], ["sulfidation", A]),
        ([A, "sulfidation"], [A, "sulfidation", OUTSIDE]),
        ([A], [A, OUTSIDE]),
        ([A, OUTSIDE], [A]),
    ],
)
def test_a_replaced_components_rates_still_count(site, before, after):
    keys = WALL | {"material": "CS"}
    replaced = keys | {"remaining_as_of": "2024-01-01"}
    lives = []
    for folder, mechanisms in (("same", before), ("changed", after)):
        listing(site, before, keys).update(out=site.folder / folder)
        lives.append(
            listing(site, mechanisms, replaced).result(out=site.folder / folder).outlook["life_years"]
        )
    assert lives[1] == approx(lives[0], rel=1e-4)


def test_the_scorecard_reads_a_quarter_that_this_run_revises(site):
    listing(site, ["sulfidation"], WALL).update()
    keep_last_quarter(site)
    feed = (site.folder / "feed.csv").read_text(encoding="utf-8")
    site.write("feed.csv", feed.replace("2024-01-01,0.2", "2024-01-01,0.9"))
    result = site.update()
    assert "2024Q1" in {revision.period for revision in result.revisions} and result.scorecard.surveys


def test_the_scorecard_reads_a_quarter_after_a_skipped_one(site):
    listing(site, [A], WALL).update("2023Q1")
    assert site.update("2024Q1").scorecard.surveys


def test_a_design_value_does_not_replace_the_readings_of_a_tag_that_is_dropped(site):
    """As with a lone mechanism, the ledger's readings stand."""
    expected = listing(site, [B, A], ALLOWANCE).result()
    result = listing(site, [rate(0.01), A], ALLOWANCE).update()
    assert result.periods[-1].items[0].remaining_days == approx(expected.remaining_days)
    assert "ledger_kept" in {warning.code for warning in result.warnings}


@pytest.mark.parametrize("after", [[B, A], [rate(1e-6), B, A]])
def test_a_replaced_components_rates_go_with_their_tag(site, after):
    """A rises as B falls, so with each other's past neither would seem to change."""
    by_quarter(site, A=[0.02] * 4 + [0.1] * 2, B=[0.1] * 4 + [0.02] * 2)
    replaced, lives = WALL | {"remaining_as_of": "2024-01-01"}, []
    for folder, mechanisms in (("same", [A, B]), ("changed", after)):
        listing(site, [A, B], WALL).update(out=site.folder / folder)
        wall = listing(site, mechanisms, replaced).result(out=site.folder / folder).wall
        lives.append(wall["life_years"]["p05"])
        circuit = bnrisk.circuit(site.path, out=site.folder / folder).items[0]
        assert circuit.life_years == approx(wall["life_years"])
    assert lives[1] == approx(lives[0], rel=1e-4)
