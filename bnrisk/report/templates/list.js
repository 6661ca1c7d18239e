// The list of items: searched, filtered by a cell of the matrix, and sorted by any column.

function setUpList(onItem) {
  const element = (id) => document.getElementById(id), body = element("ranking").tBodies[0], rows = [...body.rows];
  const searchable = rows.map((row) => `${row.cells[1].textContent} ${row.cells[2].firstElementChild?.textContent ?? ""}`.toLowerCase());
  const headers = [...element("ranking").tHead.rows[0].cells], byText = new Intl.Collator("en", { numeric: true }).compare;
  const frame = element("ranking").parentElement;
  let chosenCell = null;

  function filter() {
    const words = element("search").value.toLowerCase().split(/\s+/);
    frame.scrollTop = 0;
    frame.classList.remove("scrolled");
    rows.forEach((row, index) => {
      row.hidden = (chosenCell !== null && row.dataset.cell !== chosenCell) || !words.every((word) => searchable[index].includes(word));
    });
    const shown = rows.filter((row) => !row.hidden).length, isFiltered = shown < rows.length || chosenCell !== null;
    element("shown").textContent = isFiltered ? `${shown} of ${rows.length}${chosenCell ? ` in ${chosenCell}` : ""}` : "";
    element("clear").hidden = !isFiltered;
  }

  // Rows with no value come last either way.
  function sort(header) {
    const sign = header.ariaSort === "ascending" ? -1 : 1, isNumeric = header.matches(".n");
    const keyed = rows.map((row) => {
      const cell = row.cells[header.cellIndex], text = (cell.dataset.value ?? cell.textContent).trim();
      const key = isNumeric ? parseFloat(text.replaceAll(",", "").replace("−", "-")) : text;
      return { row, key, isBlank: Number.isNaN(key) || key === "–" };
    });
    keyed.sort((one, other) => one.isBlank - other.isBlank || sign * (isNumeric ? one.key - other.key : byText(one.key, other.key)) || 0);
    headers.forEach((own) => (own.ariaSort = own === header ? (sign > 0 ? "ascending" : "descending") : null));
    body.append(...keyed.map((own) => own.row));
  }

  function choose(target) {
    const item = target.closest("[data-item]"), cell = target.closest(".cell[role]");
    if (item) onItem(item.dataset.item, target);
    else if (cell) {
      chosenCell = chosenCell === cell.dataset.cell ? null : cell.dataset.cell;
      filter();
      element("list").scrollIntoView({ block: "nearest" });
    }
  }

  for (const header of headers) {
    header.append(html("button", { type: "button", class: "sort" }, [...header.childNodes]));
    header.addEventListener("click", () => sort(header));
  }
  addEventListener("click", (event) => choose(event.target));
  addEventListener("keydown", (event) => {
    if (!["Enter", " "].includes(event.key) || !event.target.matches(".cell")) return;
    event.preventDefault();
    choose(event.target);
  });
  frame.addEventListener("scroll", () => frame.scrollTop && frame.classList.add("scrolled"));
  element("search").addEventListener("input", filter);
  element("print").addEventListener("click", () => print());
  element("clear").addEventListener("click", () => {
    chosenCell = null;
    element("search").value = "";
    filter();
  });
}
