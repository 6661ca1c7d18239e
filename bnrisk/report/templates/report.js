// Filters the list, and draws a sheet only when it is asked for, which keeps a thousand items quick.

const MOST_PRINTED_SHEETS = 30;

addEventListener("DOMContentLoaded", () => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const items = new Map(data.items.map((item) => [item.id, item]));
  const rows = [...document.querySelectorAll("#ranking tbody tr")];
  const searchable = rows.map((row) => `${row.cells[1].textContent} ${row.cells[2].firstElementChild?.textContent ?? ""}`.toLowerCase());
  const latest = Object.keys(data.periods).at(-1);
  let chosenCell = null, chosenItem = null;

  function empty(host) {
    host.querySelectorAll(".js-plotly-plot").forEach((element) => Plotly.purge(element));
    host.replaceChildren();
  }

  function show(id, period = latest) {
    chosenItem = id;
    rows.forEach((row) => row.classList.toggle("chosen", row.dataset.item === id));
    // Holding the height keeps the page from jumping while the sheet is redrawn.
    byId("sheet").style.minHeight = `${byId("sheet").offsetHeight}px`;
    empty(byId("sheet"));
    drawSheet(byId("sheet"), data, items.get(id), period, false);
    byId("sheet").style.minHeight = "";
  }

  function filter() {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    rows.forEach((row, index) => {
      row.hidden = (chosenCell !== null && row.dataset.cell !== chosenCell) || !words.every((word) => searchable[index].includes(word));
    });
    const shown = rows.filter((row) => !row.hidden).length, isFiltered = shown < rows.length || chosenCell !== null;
    byId("shown").textContent = isFiltered ? `${shown} of ${rows.length}${chosenCell ? ` in ${chosenCell}` : ""}` : "";
    byId("clear").hidden = !isFiltered;
  }

  function choose(target) {
    const item = target.closest("[data-item]"), cell = target.closest(".cell[role]"), period = target.dataset.period;
    if (item) {
      show(item.dataset.item);
      byId("sheet").scrollIntoView();
    } else if (cell) {
      chosenCell = chosenCell === cell.dataset.cell ? null : cell.dataset.cell;
      filter();
      byId("list").scrollIntoView({ block: "nearest" });
    } else if (period) {
      show(chosenItem, period);
      byId("sheet").querySelector("[aria-pressed=true]").focus();
    }
  }

  addEventListener("click", (event) => choose(event.target));
  addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches(".cell") && choose(event.target));
  byId("search").addEventListener("input", filter);
  byId("print").addEventListener("click", () => print());
  byId("clear").addEventListener("click", () => {
    chosenCell = null;
    byId("search").value = "";
    filter();
  });
  addEventListener("afterprint", () => empty(byId("printed-sheets")));
  addEventListener("beforeprint", () => {
    const shown = rows.filter((row) => !row.hidden), host = byId("printed-sheets");
    empty(host);
    if (shown.length > MOST_PRINTED_SHEETS) {
      host.append(html("p", { class: "note" }, `Sheets follow for the first ${MOST_PRINTED_SHEETS} of ${shown.length} items. Filter the list to print others.`));
    }
    for (const row of shown.slice(0, MOST_PRINTED_SHEETS)) drawSheet(host, data, items.get(row.dataset.item), latest, true);
  });
  if (rows.length) show(rows[0].dataset.item);
});
