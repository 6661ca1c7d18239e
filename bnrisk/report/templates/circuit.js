// Every location of a circuit: a picture of them all, a table that sorts, and the chosen one's wall over time.

const MOST_LABELS = 40, MOST_PRINTED_LOCATIONS = 40;

// The other half of circuit_data.py.
function unpackCircuit(packed) {
  const range = ([p05, p50, p95]) => ({ p05, p50, p95 }), word = (index) => packed.words[index];
  const locations = packed.locations.map(([cml, isExternal, required, codeYears, why, life, walls, marks]) => {
    const all = marks.map(([date, mm, wrong, kind, doubt]) => ({ date: word(date), mm, chance_wrong: wrong, kind: word(kind), doubt: word(doubt) }));
    all.sort((one, other) => one.date.localeCompare(other.date));
    return {
      cml, name: cml || "the wall", isExternal, codeYears, why: word(why), turn: packed.next.indexOf(cml) + 1,
      required_mm: required, life_years: range(life), thickness_mm: range(walls[0]),
      forecast: walls.map((mm, index) => ({ date: packed.dates[index], ...range(mm) })),
      // A typing slip would flatten every plot.
      readings: all.filter((reading) => reading.kind !== "typing slip"),
      last: all.findLast((reading) => reading.kind !== "nominal"), doubted: all.filter(isDoubtful),
    };
  });
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  locations.sort((one, other) => byName(one.cml, other.cml));
  const [count, required, mm, life] = packed.rest ?? [];
  const rest = packed.rest && { name: `${number(count)} unmeasured`, required_mm: required, thickness_mm: range(mm), life_years: range(life), readings: [], doubted: [] };
  return { ...packed, locations, rest, thinnest: range(packed.thinnest) };
}

const shorterLife = (place) => Math.min(place.life_years.p05 ?? 1e9, place.codeYears ?? 1e9);
const shortestFirst = (locations) => [...locations].sort((one, other) =>
  shorterLife(one) - shorterLife(other) || one.thickness_mm.p05 - other.thickness_mm.p05);

function circuitChart({ locations, rest }, length) {
  const places = [...locations, rest].filter(Boolean), x = places.map((_, index) => index), isCrowded = places.length > 2 * MOST_LABELS;
  const names = places.map((place) => plainLabel(place.name)), along = (key) => places.map((place) => length.value(place.thickness_mm[key]));
  const readings = places.flatMap((place, index) => place.readings.filter((reading) => reading.kind !== "nominal").map((reading) => ({ ...reading, index, isLast: reading === place.last })));
  const dots = (name, chosen, marker) => ({
    name, mode: "markers", marker, x: chosen.map((reading) => reading.index - 0.18), y: chosen.map((reading) => length.value(reading.mm)),
    text: chosen.map((reading) => `${names[reading.index]}, ${reading.date}: ${length.text(reading.mm)}, ${aboutReading(reading)}`), hoverinfo: "text",
  });
  const sound = readings.filter((reading) => !isDoubtful(reading)), ticks = x.filter((index) => (places.length - 1 - index) % Math.ceil(places.length / MOST_LABELS) === 0);
  const limited = x.filter((index) => places[index].required_mm !== null);
  return [
    [
      {
        name: "wall now, 5 to 95 %", type: "bar", x, base: along("p05"), y: places.map(({ thickness_mm: mm }) => length.value(mm.p95 - mm.p05)), width: isCrowded ? 1 : 0.6,
        marker: { color: "#a9cbea", line: { width: 0 } }, hovertext: places.map((place, index) => `${names[index]}: ${spread(place.thickness_mm, length.number)} ${length.label}`), hoverinfo: "text",
      },
      { name: "median", mode: "lines", x: x.flatMap((index) => [index - 0.3, index + 0.3, null]), y: along("p50").flatMap((mm) => [mm, mm, null]), line: { color: COLOURS.line, width: 2 }, hoverinfo: "skip" },
      dots("earlier readings", isCrowded ? [] : sound.filter((reading) => !reading.isLast), { color: "#9aa6b2", size: 5 }),
      dots("last reading", sound.filter((reading) => reading.isLast), { color: COLOURS.ink, size: isCrowded ? 2 : 7 }),
      dots("doubtful", readings.filter(isDoubtful), { color: COLOURS.red, size: isCrowded ? 5 : 9, symbol: "x" }),
      {
        name: "required", mode: "lines", x: limited.flatMap((index) => [index - 0.5, index + 0.5, ...(places[index + 1]?.required_mm === places[index].required_mm ? [] : [null])]),
        y: limited.flatMap((index) => [places[index].required_mm, places[index].required_mm, ...(places[index + 1]?.required_mm === places[index].required_mm ? [] : [null])]).map(length.value),
        line: { color: COLOURS.red, width: 1.5 }, hoverinfo: "skip",
      },
    ].filter((trace) => trace.x.length),
    {
      showlegend: true, legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" }, hovermode: "closest", margin: { l: 44, r: 10, t: 26, b: 22 },
      xaxis: { tickvals: ticks, ticktext: ticks.map((index) => plainLabel(places[index].name.slice(0, 24))), tickangle: places.length > 8 ? -45 : 0, ticklabeloverflow: "allow", range: [-0.6, Math.max(places.length, 6) - 0.4], showgrid: false, zeroline: false, automargin: true },
    },
  ];
}

function locationTable({ locations, rest }, length, forPrint) {
  const figure = (value, text) => html("td", { class: "n", "data-value": value ?? "" }, text);
  const row = (place, label) => html("tr", {},
    html("td", {}, label, place.isExternal && html("small", {}, "external")),
    figure(place.required_mm, length.number(place.required_mm)),
    figure(place.thickness_mm.p50, spread(place.thickness_mm, length.number)),
    ...[...Object.values(place.life_years), place.codeYears].map((years) => figure(years, lifeText(years))),
    figure(place.last?.mm, length.number(place.last?.mm)),
    html("td", { class: "nowrap" }, place.last?.date ?? "–"),
    figure(place.doubted.length ? Math.max(...place.doubted.map((reading) => reading.chance_wrong)) : null,
      place.doubted.slice(-3).map((reading) => html("div", { class: "doubt" }, `${length.number(reading.mm)} in ${reading.date.slice(0, 7)}: ${reading.chance_wrong > 0.5 ? "" : `${reading.doubt}? `}${wrongChance(reading)}`))),
    html("td", {}, place.turn ? `${place.turn}. ${place.why}` : "–"));
  const label = (place) => (forPrint ? place.name : html("button", { type: "button", class: "place", "aria-pressed": false, value: locations.indexOf(place) }, place.name));
  const headers = ["Location", length.heading("Required"), length.heading("Wall now"), "Life 5\u00a0%, years", "Life median", "Life 95\u00a0%", "Code's life", length.heading("Last reading"), "Read on", "Doubtful, and chance wrong", "Measure next"];
  const shown = shortestFirst(locations).filter((place, index) => !forPrint || index < MOST_PRINTED_LOCATIONS || place.turn);
  const element = html("table", { class: "locations" },
    html("thead", {}, html("tr", {}, headers.map((header, index) => html("th", [0, 8, 10].includes(index) ? {} : { class: "n" }, header)))),
    html("tbody", {}, shown.map((place) => row(place, label(place)))),
    rest && html("tfoot", {}, row(rest, rest.name)));
  if (!forPrint) makeSortable(element);
  return [element, shown.length < locations.length && html("p", { class: "note" }, `These are ${shown.length} of ${number(locations.length)} locations.`)];
}

// `chart` makes a figure that is drawn once the page holds it. Gives the circuit, and the chosen location's figure.
function circuitParts(packed, { length }, chart, forPrint) {
  const circuit = unpackCircuit(packed), { locations } = circuit, title = (place) => length.heading(`Wall at ${place.cml || "the measured location"}`);
  const first = locations.find((place) => place.cml === circuit.endsFirst) ?? shortestFirst(locations)[0];
  const shade = (place) => [{ type: "rect", x0: locations.indexOf(place) - 0.5, x1: locations.indexOf(place) + 0.5, yref: "paper", y0: 0, y1: 1, layer: "below", fillcolor: "#fff3cf", line: { width: 0 } }];
  const [traces, layout] = circuitChart(circuit, length), [table, note] = locationTable(circuit, length, forPrint);
  const overTime = chart(title(first), 300, wallChart(first, length));
  const picture = locations.length + Boolean(circuit.rest) > 1 && chart(length.heading("The circuit"), 300, [traces, { ...layout, shapes: shade(first) }], (drawn) =>
    drawn.on("plotly_click", ({ points }) => choose(locations[Math.round(points[0].x)], true)));

  function mark(place) {
    const buttons = [...table.querySelectorAll(".place")];
    buttons.forEach((button) => (button.ariaPressed = locations[button.value] === place));
    return buttons.find((button) => locations[button.value] === place);
  }

  function choose(place, isFromPicture) {
    if (!place) return;
    const button = mark(place), [wallTraces, wallLayout] = wallChart(place, length);
    if (isFromPicture) table.parentElement.scrollTop = button.closest("tr").offsetTop - 2 * table.tHead.offsetHeight;
    overTime.firstElementChild.textContent = title(place);
    plot(overTime.lastElementChild, wallTraces, { ...wallLayout, height: 300 }, false);
    if (picture) Plotly.relayout(picture.lastElementChild, { shapes: shade(place) });
  }

  mark(first);
  table.tBodies[0].addEventListener("click", ({ target }) => choose(locations[target.closest("tr")?.querySelector(".place").value]));
  const summary = `The thinnest wall is ${spread(circuit.thinnest, length.number)} ${length.label}${circuit.rest ? ", the unmeasured components included" : ""}. The gauge error is about ${length.text(circuit.gauge)}.`;
  const hint = !forPrint && locations.length > 1 && " Choose a location to see its wall over time.";
  return [html("div", { class: "circuit" }, picture, html("p", {}, summary, hint), html("div", { class: "scroll" }, table), note), overTime];
}

function setUpCircuitPage(items) {
  const host = document.getElementById("circuit"), choice = document.getElementById("circuit-choice");
  function show(forPrint) {
    const item = items[choice.selectedIndex], [chart, drawAll] = figureMaker(forPrint);
    document.getElementById("circuit-name").textContent = item.id;
    host.querySelectorAll(".js-plotly-plot").forEach((element) => Plotly.purge(element));
    host.style.width = forPrint ? "700px" : "";
    host.replaceChildren(...circuitParts(item.circuit, unitsFrom(item.units), chart, forPrint));
    drawAll();
  }
  choice.addEventListener("change", () => show(false));
  addEventListener("beforeprint", () => show(true));
  addEventListener("afterprint", () => show(false));
  show(false);
}
