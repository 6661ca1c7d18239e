// Draws a sheet only when it is asked for, which keeps a thousand items quick.

const MOST_PRINTED_SHEETS = 30;

addEventListener("DOMContentLoaded", () => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const items = new Map(data.items.map((item) => [item.id, item]));
  const rows = [...document.querySelectorAll("#ranking tbody tr")];
  const latest = Object.keys(data.periods).at(-1);
  let chosenItem = null;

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

  setUpList((id) => {
    show(id);
    byId("sheet").scrollIntoView();
  });
  byId("sheet").addEventListener("click", ({ target }) => {
    if (!target.dataset.period) return;
    show(chosenItem, target.dataset.period);
    byId("sheet").querySelector("[aria-pressed=true]").focus();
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
  const showWorst = () => chosenItem === null && rows.length && show(rows[0].dataset.item);
  // Charts take a second to draw, and under a long list they can wait until the reader comes near.
  if (!document.querySelector("#list .long")) showWorst();
  else new IntersectionObserver(([sheet]) => sheet.isIntersecting && showWorst(), { rootMargin: "200px" }).observe(byId("sheet"));
});
