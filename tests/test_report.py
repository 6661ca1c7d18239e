import csv
import re

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect
from pytest import approx
from sites import item, q3, series, warned

from bnrisk.core.notices import Notice
from bnrisk.core.results import PlantResult
from bnrisk.exposure.steps import Steps
from bnrisk.report import sheets
from bnrisk.report.trends import thinned

MARKUP = '</script><b id="made">x</b>'


def visible_ids(page):
    return page.locator("#ranking tbody tr:not([hidden]) a").all_inner_texts()


def test_the_example_in_a_browser(example, page):
    page.goto((example[0] / "results" / "report.html").as_uri())
    assert page.locator(".marker").count() == 25 and page.locator(".iso").count() > 4
    page.locator('.cell[data-cell="3D"]').press("Enter")
    assert set(visible_ids(page)) == {"P-7", "E-8", "F-1-coil", "L-42"}
    page.fill("#search", "preheat")
    assert visible_ids(page) == ["E-8"]
    page.click("#ranking >> text=E-8")
    page.click("button[data-period='2024Q2']")
    sheet = page.inner_text("#sheet")
    assert "E-8, 2024Q2" in sheet and "IOW-76: 254" in sheet and "Which conditions used the days" in sheet
    assert f"{example[1].period('2024Q2').item('E-8').remaining_days:,.0f}" in sheet
    assert (
        page.locator("#sheet .js-plotly-plot").count() == 5
        and page.locator("#sheet .network .box").count() == 10
    )
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#printed-sheets .sheet").count() == 1


def test_a_long_list_is_searched_scrolled_and_printed_whole(site, page):
    site.plant(*(item(f"E-{at}") for at in range(130)))
    page.goto(site.update(report=True).reports[0].as_uri())
    laid_out = page.locator("#ranking tbody tr:visible")
    assert laid_out.count() == 60
    page.fill("#search", "E-12")
    assert laid_out.count() == 11
    page.click("#clear")
    page.emulate_media(media="print")
    assert laid_out.count() == 130
    page.emulate_media(media="screen")
    page.locator("#list .scroll").evaluate("(frame) => (frame.scrollTop = 100)")
    expect(laid_out).to_have_count(130)
    page.locator("#sheet").evaluate("(sheet) => sheet.scrollIntoView()")
    expect(page.locator("#sheet")).to_contain_text("Which conditions used the days")


def test_dead_skipped_and_unplaced_items_have_sheets(site, page):
    site.write("process.csv", series(("2023-07-01", "2023-09-30", 250), ("2024-01-01", "2024-03-31", "Bad")))
    site.plant(item(consequence=None)).update("2023Q3")
    page.goto(site.update("2024Q1", report=True).reports[0].as_uri())
    assert "Not assessed: coverage is 0 %" in page.inner_text("#sheet")
    page.click("button[data-period='2023Q4']")
    assert "was skipped" in page.inner_text("#sheet")


def test_users_text_stays_text_in_the_page(site, page):
    site.plant(
        item(MARKUP, description=MARKUP), name=MARKUP, iows=[{"id": MARKUP, "tag": "TI-1", "high": 254}]
    )
    page.goto(site.update(report=True).reports[0].as_uri())
    assert page.locator("#made").count() == 0
    assert page.inner_text("h1") == MARKUP and f"{MARKUP}: 254" in page.inner_text("#sheet")


def test_users_text_stays_text_in_spreadsheets(site):
    ids = ["=1+1", "{=1+1}", "007", "@x"]
    site.plant(*map(item, ids)).update(report=True)
    sheet = openpyxl.load_workbook(site.folder / "results" / "results.xlsx")["History"]
    assert [(cell.value, cell.data_type) for cell in sheet["B"][1:]] == [(name, "s") for name in ids]
    table = pd.read_csv(site.folder / "results" / "results.csv", dtype={"id": str})
    assert table.id.tolist() == ["'=1+1", "{=1+1}", "007", "'@x"] and table.consumed_days.tolist() == approx(
        [92] * 4
    )


def test_a_report_that_cannot_be_written_loses_nothing(site):
    (site.folder / "results" / "results.xlsx").mkdir(parents=True)
    site.write("process.csv", q3(250))
    update = site.update(report=True)
    assert warned(update, "results.xlsx could not be written") and len(update.reports) == 2


def test_thinning_keeps_the_peak_and_the_gap():
    steps = Steps(pd.array([0, 9, 10, 20, 30]).to_numpy(), pd.Series([100, 200, None, 50]).to_numpy())
    assert thinned(steps, 10) == {"low": [100, None, 50], "mean": [110, None, 50], "high": [200, None, 50]}


@pytest.mark.parametrize("text", ["upper\rlower", "upper\nlower", "upper\r\nlower", "upper\r"])
def test_a_line_break_stays_inside_its_csv_cell(tmp_path, text):
    sheets.write_csv(pd.DataFrame({"days": [92.5], "description": [text]}), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["days", "description"], ["92.5", text]]


def workbook_of(warnings, folder):
    sheets.write_workbook(PlantResult("Unit", [], warnings), pd.DataFrame(), {}, folder / "out.xlsx")
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(folder / "out.xlsx")}


def test_rows_past_excels_limit_continue_on_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "_MOST_ROWS", 2)
    book = workbook_of([Notice(f"code_{at}", f"Text {at}") for at in range(5)], tmp_path)
    assert list(book) == ["Warnings", "Warnings (2)", "Warnings (3)", "Sources"]
    parts = list(book.values())[:3]
    assert {rows[0] for rows in parts} == {("period", "id", "warning", "code")}
    assert [row[2:] for rows in parts for row in rows[1:]] == [
        (f"Text {at}", f"code_{at}") for at in range(5)
    ]


@pytest.mark.parametrize("text", ["0123456789" * 4000, "🔥" * 17000], ids=["plain", "counted twice"])
def test_a_text_too_long_for_a_cell_is_kept_whole(tmp_path, text):
    book = workbook_of([text], tmp_path)
    assert "'Long texts'" in book["Warnings"][1][2]
    assert "".join(row[2] for row in book["Long texts"] if row[:2] == ("Warnings", "C2")) == text


def test_a_report_that_cannot_be_written_has_a_code(site):
    (site.folder / "results" / "results.csv").mkdir(parents=True)
    assert site.update(report=True).warnings[-1].code == "report_not_written"


def cells(page, selector):
    return [row.locator("td").all_inner_texts() for row in page.locator(f"{selector} tbody tr").all()]


def test_a_sheet_follows_each_mechanism_when_a_later_one_governs(site, page):
    """CUI at 71 °C with a moderate driver is 0.254 mm/y, and × 1.25 for mineral wool: 0.080 mm in 92 days."""
    site.write("process.csv", q3(225)).with_name("process2.csv").write_text(q3(71, tag="TI-2"))
    options = {
        "driver": "moderate",
        "insulation": "mineral_wool",
        "coating": "medium",
        "coated": "2010-05-01",
    }
    cui = {"name": "cui", "tags": {"temperature": "TI-2"}, "options": options}
    line = item(mechanisms=["sulfidation", cui], service="overhead", ruled_out={"hcl": MARKUP}, stream="HVGO")
    update = site.plant(line, streams={"HVGO": {"cut": [450, 550]}}).update(report=True)
    page.goto(update.reports[0].as_uri())
    inside, outside = cells(page, "#sheet .mechanisms")
    assert inside[:3] == ["sulfidation", "internal", "yes"]
    assert outside[:6] == ["cui Governs", "external", "yes", "100 %", "0.08", "184"]
    assert "Sulphur" in page.inner_text("[data-mechanism=sulfidation]")
    assert "Sulphur" not in page.inner_text("[data-mechanism=cui]")
    assert cells(page, "[data-mechanism=cui]")[0] == ["50–71", "100 %", "184"]
    sheet = page.inner_text("#sheet")
    assert "Temperature for cui, °C" in sheet and "ended on 2015-05-01" in sheet
    assert "stream HVGO" in sheet and "Sulphur, wt% (estimate)" in sheet
    assert cells(page, "#sheet .screening")[0] == ["hcl", "Ruled out", "overhead service", MARKUP]
    assert [row[:4] for row in cells(page, "#screening")] == [
        ["salt_deposits", "bnrisk cannot assess it", "No credit", "E-1"],
        ["wet_h2s_cracking", "bnrisk cannot assess it", "No credit", "E-1"],
        ["hcl", "Ruled out", "", "E-1"],
        ["cui", "Assessed", "", "E-1"],
        ["sulfidation", "Assessed", "", "E-1"],
    ]
    rows = pd.read_csv(site.folder / "results" / "mechanisms.csv")
    assert rows.mechanism.tolist() == ["sulfidation", "cui"] and rows.consumed_days[1] == approx(184)
    book = openpyxl.load_workbook(site.folder / "results" / "results.xlsx")
    assert (book["Mechanisms"].max_row, book["Screening"].max_row) == (3, 4)


@pytest.mark.parametrize(
    ("since", "left", "is_clad"), [("2013-10-01", "2.00", True), ("1983-10-01", "0.00", False)]
)
def test_a_clad_items_sheet_draws_the_network_of_the_metal_that_is_exposed(site, page, since, left, is_clad):
    cladding = {"material": "Monel", "thickness_mm": 3, "rate": 0.1}
    page.goto(site.plant(item(cladding=cladding, in_service=since)).update(report=True).reports[0].as_uri())
    assert f"{left} of 3.00 mm of Monel" in page.inner_text("#sheet .layers")
    drawn = page.inner_text("[data-mechanism=sulfidation] figure")
    assert ("for the cladding" in drawn, "Sulphur" not in drawn) == (is_clad, is_clad)


def test_the_terminal_names_mechanisms(site, run):
    outside = {"name": "stated_rate", "design": {"rate": 2}}
    site.plant(item(mechanisms=["sulfidation", outside], service="amine"))
    checked = run("check", site.path, "--detail")
    assert "sulfidation, stated_rate" in checked.out and "bnrisk cannot assess it" in checked.out
    assert "neither assessed nor ruled out for E-1" in checked.err
    assert "No credit" in checked.out
    assert re.search(r"(?s)thinning.*stated", run("update", site.path, "--no-report").out)
