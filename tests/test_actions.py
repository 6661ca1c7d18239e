"""One action for each item, the most urgent first."""

from dataclasses import replace

from sites import codes, item

import bnrisk
from bnrisk.core.actions import actions_for
from bnrisk.core.notices import WITHHOLDING, Notice


def test_each_item_gets_its_most_pressing_task(site):
    site.write("thickness.csv", "item,date,thickness\nthin,2019-07-01,8\nthin,2023-07-01,5.9\n")
    done = "".join(f"{name},2023-08-15,2023-08-10\n" for name in ("well", "spent", "blind", "lagged"))
    site.write("inspections.csv", f"item,due,done\n{done}late,2022-10-01,\nlate,2020-01-01,2020-01-01\n")
    items = [
        item("well"),
        item("lagged", insulated=True, design={"temperature": 100}),
        item("blind", tags={"temperature": "TI-2"}),
        item("late"),
        item("spent", remaining_days=10),
        item("thin", required_mm=6),
    ]
    site.write("process-2.csv", "time,TI-2\n2023-01-01,250\n2023-01-02,250\n")
    updated = site.plant(*items, data={"thickness": "thickness.csv"}).update("2023Q3")
    assert [(each.item, each.action, each.urgency) for each in updated.actions] == [
        ("thin", "Repair or replace", "now"),
        ("spent", "Measure the wall", "now"),
        ("late", "Inspect", "now"),
        ("blind", "Supply the missing data", "now"),
        ("lagged", "Assess or rule out a mechanism", "soon"),
        ("well", "Inspect", "planned"),
    ]
    late, lagged = updated.actions[2], updated.actions[4]
    assert late.by == "2022-10-01" and "365 days overdue" in late.why
    assert lagged.by == "2023-12-31" and lagged.also[0].startswith("Inspect by 20")
    assert site.history().to_dict()["actions"] == updated.to_dict()["actions"]


def test_no_action_comes_after_the_date_of_the_plan(example):
    folder, updated = example
    due = {entry.id: entry.next_inspection for entry in updated.plan.items}
    assert sorted(action.item for action in updated.actions) == sorted(due)
    assert all(action.by <= due[action.item] and action.why for action in updated.actions)
    assert bnrisk.history(folder / "plant.yaml").actions == updated.actions


def test_a_spent_allowance_calls_for_one_reading_at_once(site):
    # Ten years at 0.4 mm/y take 4 mm of an allowance of 3. The one reading is from before that.
    site.write("thickness.csv", "item,date,thickness\nread,2018-10-01,19.5\n")
    wall = {"in_service": "2013-10-01", "nominal_mm": 20, "required_mm": 6, "corrosion_allowance_mm": 3}
    steady = {"tags": {}, "mechanisms": [{"name": "stated_rate", "design": {"rate": 0.4}}], **wall}
    site.plant(item("read", **steady), item("unread", **steady), data={"thickness": "thickness.csv"})
    updated = site.update("2023Q3")
    assert all("allowance_used_up" in codes(result) for result in updated.periods[0].items)
    for action in updated.actions:
        assert (action.action, action.urgency) == ("Measure the wall", "now")
        assert not any(task.startswith("Measure") for task in action.also)


def test_whatever_withholds_credit_calls_for_more_than_a_planned_inspection(site):
    site.write("inspections.csv", "item,due,done\nE-1,2023-08-15,2023-08-10\n")
    updated = site.plant(item()).update("2023Q3")
    (period,) = updated.periods
    assert updated.actions[0].urgency == "planned"
    for code in WITHHOLDING:
        doubted = replace(
            period.items[0], warnings=[Notice(code, "A doubt.")], out_of_life=code == "no_life_left"
        )
        (action,) = actions_for(replace(period, items=[doubted]), updated.plan)
        assert action.by <= "2023-12-31", code
