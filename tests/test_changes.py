"""What changed since the quarter before, and the warnings by their cause."""

import pytest
from sites import item, series

from bnrisk.core.changes import changes_summary
from bnrisk.core.doubts import doubts_of

Q3, Q4 = ("2023-07-01", "2023-09-30"), ("2023-10-01", "2023-12-31")


def two_quarters(site, *items, log="", data=None, **temperatures):
    """Each tag, which is named after its item, has one temperature in each quarter."""
    site.write("process.csv", series((*Q3, 250), (*Q4, 250)))
    for tag, (first, second) in temperatures.items():
        site.write(f"process-{tag}.csv", series((*Q3, first), (*Q4, second), tag=tag))
    items = [*items, *(item(tag, tags={"temperature": tag}) for tag in temperatures)]
    done = "".join(f"{each['id']},2023-08-15,2023-08-10\n" for each in items)
    site.write("inspections.csv", f"item,due,done\n{done}{log}")
    return site.plant(*items, data=data).update()


def test_each_change_comes_with_its_cause(site):
    site.write(
        "thickness.csv",
        "item,date,thickness\nthin,2015-07-01,12\nthin,2019-07-01,11.8\nthin,2023-11-01,5.9\n",
    )
    others = item("same"), item("late"), item("thin", required_mm=6)
    updated = two_quarters(
        site,
        *others,
        log="late,2023-11-01,\n",
        data={"thickness": "thickness.csv"},
        hot=(250, 330),
        cool=(330, 250),
        blind=(250, "Bad"),
    )
    changes = {change.item: change for change in updated.changes}
    assert changes_summary(updated.changes, 6) == "Of 6 items: 4 worse, 1 better, 1 much the same."
    assert (updated.changes[0].item, updated.changes[-1].item, "same" in changes) == ("thin", "cool", False)
    # 3,558 days at 1 a day are 9.7 years. 3,006 at the mean of 1 and 6 a day are 2.4.
    assert "life fell from 9.7 to 2.4 years" in changes["hot"].what.lower()
    assert changes["hot"].why.endswith("mm/y (higher temperature, from 250 to 330 °C).")
    assert "rose" in changes["hot"].why
    assert "fell" in changes["cool"].why and "lower temperature" in changes["cool"].why
    assert "no life left" in changes["thin"].what and "measured on 2023-11-01" in changes["thin"].why
    assert "now overdue" in changes["late"].what and "0 of 1 due" in changes["late"].why
    assert changes["blind"].what.startswith("Not assessed") and "Too little is known" in changes["blind"].why
    alone = site.update("2023Q4").to_dict()["changes"]
    assert alone == site.history().to_dict()["changes"] == updated.to_dict()["changes"]


def test_a_first_quarter_has_no_changes_and_a_dropped_item_is_one(site):
    site.write("process.csv", series((*Q3, 250), (*Q4, 250)))
    assert site.plant(item(), item("old")).update("2023Q3").changes == []
    site.plant(item(), item("added")).update("2023Q4")
    changes = site.history().changes
    assert [(change.item, change.direction) for change in changes] == [("old", "gone"), ("added", "new")]
    assert changes_summary(changes, 2) == "Of 2 items: 1 new, 1 much the same. No longer assessed: 1."


@pytest.mark.parametrize("source", ["update", "history"])
def test_no_warning_of_the_quarter_is_lost_in_its_group(site, source):
    updated = two_quarters(
        site, item("lagged", insulated=True, design={"temperature": 100}), early=("Bad", 250)
    )
    result = updated if source == "update" else site.history()
    doubts = doubts_of(result.periods, result.warnings)
    shown = {(name, text) for doubt in doubts for text, names in doubt.texts.items() for name in names}
    for each in result.periods[-1].items:
        assert all((each.id, text) in shown for text in each.warnings if text.code != "markedly_safer")
    assert [(doubt.items, doubt.withholds_credit) for doubt in doubts[:2]] == [
        (["lagged"], True),
        (["early"], True),
    ]
    assert next(iter(doubts[1].texts)).startswith("2023Q3: Not assessed")
    assert len({doubt.cause for doubt in doubts}) == len(doubts)
