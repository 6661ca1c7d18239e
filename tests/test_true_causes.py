"""What is named as a cause is one, with its old and new values."""

import pandas as pd
import pytest
from lines import SURVEYS, line, readings, unit
from sites import codes, item, said

import bnrisk
from bnrisk.report.pages import page_of

SWEET = {"sulphur": 0.8, "tan": 0.3}


def two_quarters(site, **tags):
    """Each tag has its value in the third quarter, and in the fourth."""
    days = pd.date_range("2023-07-01", "2023-12-31")
    columns = {
        tag: [values[day.quarter - 3] + 0.01 * (day.day % 2) for day in days] for tag, values in tags.items()
    }
    site.write("process.csv", pd.DataFrame(columns, index=days).to_csv(index_label="time"))
    return site


def test_the_input_that_moved_the_rate_is_named_and_one_that_only_wandered_is_not(site):
    overhead = item(mechanisms=["hcl", "cui"], tags={"temperature": "TI-1", "ph": "AI-1"})
    two_quarters(site, **{"TI-1": (100, 100.2), "AI-1": (3, 7.5)}).plant(overhead)
    text = said(site.result(), "markedly_safer")
    assert "higher pH, from 3" in text and "to 7.5" in text and "temperature" not in text


def test_an_input_that_moved_the_other_way_is_no_cause(site):
    two_quarters(site, **{"TI-1": (250, 330)})
    months = pd.date_range("2023-07-01", "2023-12-01", freq="MS")
    site.write(
        "feed.csv",
        "date,sulphur,tan\n" + "".join(f"{day:%F},{1.5 if day.quarter == 3 else 1},0.2\n" for day in months),
    )
    (change,) = site.update().changes
    assert "higher temperature, from 250 to 330 °C" in change.why and "sulphur" not in change.why


class TestRevisions:
    def recorded(self, site, **keys):
        pipe = line(design=SWEET, **keys)
        unit(site, pipe, walls=readings(pipe, 0.15)).update()
        return site

    def retyped(self, site, old, new):
        survey = site.folder / "thickness.csv"
        assert old in survey.read_text()
        survey.write_text(survey.read_text().replace(old, new))
        return site

    def test_a_reason_names_the_key_and_stays_on_the_sheet(self, site, page):
        self.recorded(site)
        self.recorded(site, required_mm=9.5)
        later = self.retyped(site, "10.71", "10.61").update(report=True)
        assert "first on 2025-09-10 from 10.71 mm to 10.61 mm" in later.revisions[0].reason
        # An update that changes nothing still shows them.
        page.goto(site.update(report=True).reports[0].as_uri())
        page.locator("#ranking tbody a").click()
        first, second = page.locator("#sheet .revised").all_inner_texts()
        assert "required_mm from 7.6 to 9.5" in first and "10.71 mm to 10.61 mm" in second

    def test_a_survey_retyped_in_mils_leaves_the_recorded_readings_standing(self, site):
        before = self.recorded(site).history().periods[-1].items[0]
        after = self.retyped(self.retyped(site, "10.71", "422"), "11.11", "437").update()
        result = after.periods[-1].items[0]
        assert (result.pof_per_year, result.wall) == (before.pof_per_year, before.wall)
        assert result.outlook == before.outlook
        assert any(warning.code == "correction_doubted" and "422" in warning for warning in after.warnings)


@pytest.mark.parametrize("shown_by", ["update", "circuit", "sheet"])
def test_a_doubtful_reading_is_named_and_marked(site, page, shown_by):
    pipe = line(design=SWEET, nominal_mm=15)
    tee = "".join(f"P-1,tee,{day},{mm}\n" for day, mm in zip(SURVEYS, (14.3, 13.7, 1.31), strict=False))
    updated = unit(site, pipe, walls=readings(pipe, 0.15) + tee).update(report=shown_by == "sheet")
    if shown_by == "update":
        result = updated.periods[-1].items[0]
        assert "reading_doubted" in codes(result)
        assert all(words in said(result, "reading_doubted") for words in ("tee", "2024-04-15", "1.31"))
    elif shown_by == "circuit":
        (table,) = [each for each in page_of(bnrisk.circuit(site.path)).tables if "Doubtful" in each.title]
        assert any("tee" in row and "1.31" in row for row in table.rows)
    else:
        page.goto(updated.reports[0].as_uri())
        page.locator("#ranking tbody a").click()
        assert "1.31" in page.inner_text("#sheet tr:has-text('tee') .doubt")


def test_a_reading_that_finds_the_wall_used_up_is_no_good_news(site):
    site.write(
        "thickness.csv", "item,date,thickness\nE-1,2010-07-01,12\nE-1,2014-07-01,10\nE-1,2023-11-01,5.9\n"
    )
    two_quarters(site, **{"TI-1": (250, 250)}).plant(item(required_mm=6), data={"thickness": "thickness.csv"})
    updated = site.update()
    before, after = (period.items[0] for period in updated.periods)
    assert before.outlook["next_inspection"] < "2020" < after.outlook["next_inspection"]
    assert "markedly_safer" not in codes(after)
    assert "better" not in [change.direction for change in updated.changes]
