// A measured item's wall: its chart, and its lives side by side.

const isDoubtful = (reading) => Boolean(reading.doubt);
// The page holds a reading's chance to three decimals, and so cannot tell a very small one from none.
const wrongChance = (reading) => percent(Math.max(reading.chance_wrong, 0.001));
const aboutReading = (reading) => reading.kind + (reading.chance_wrong === undefined ? "" : `, chance wrong ${plainLabel(wrongChance(reading))}`);

function wallChart(stored, length) {
  const shown = (range) => ({ ...range, p05: length.value(range.p05), p50: length.value(range.p50), p95: length.value(range.p95) });
  const wall = {
    life_years: stored.life_years, required: length.value(stored.required_mm), now: shown(stored.thickness_mm), forecast: stored.forecast.map(shown),
    readings: stored.readings.map((reading) => ({ ...reading, value: length.value(reading.mm) })),
  };
  const dates = wall.forecast.map((point) => point.date), along = (key) => wall.forecast.map((point) => point[key]);
  const symbols = { measured: "circle", nominal: "diamond-open", "new wall": "diamond" }, last = wall.readings.at(-1);
  const limits = limitLines(wall.required === null ? [] : [{ label: "required", level: "standard", value: wall.required, text: length.text(stored.required_mm) }]);
  const horizon = Math.min(20, Math.max(5, 1.2 * (wall.life_years.p95 ?? 20)));
  const end = new Date(Date.parse(dates[0]) + horizon * 365.25 * 864e5).toISOString();
  const start = new Date(Date.parse(wall.readings[0].date) - 200 * 864e5).toISOString();
  const top = Math.max(...wall.readings.map((reading) => reading.value), wall.now.p95);
  const bottom = Math.min(wall.required ?? wall.forecast.at(-2).p05, wall.now.p05, ...wall.readings.map((reading) => reading.value));
  return [
    [
      { x: [...dates, ...[...dates].reverse()], y: [...along("p95"), ...along("p05").reverse()], fill: "toself", fillcolor: COLOURS.band, mode: "none", hoverinfo: "skip", name: "5 to 95 %" },
      { x: [last.date, dates[0]], y: [last.value, wall.now.p50], mode: "lines", line: { color: COLOURS.line, dash: "dot", width: 1 }, hoverinfo: "skip", showlegend: false },
      { x: dates, y: along("p50"), mode: "lines", line: { color: COLOURS.line }, name: "forecast", text: stored.forecast.map((point) => length.text(point.p50)), hovertemplate: "%{text}<extra></extra>" },
      {
        x: wall.readings.map((reading) => reading.date), y: wall.readings.map((reading) => reading.value), text: wall.readings.map((reading) => `${length.text(reading.mm)}, ${aboutReading(reading)}`),
        mode: "markers", name: "readings", hovertemplate: "%{text}<extra></extra>",
        marker: {
          size: 8, color: wall.readings.map((reading) => (isDoubtful(reading) ? COLOURS.red : COLOURS.ink)),
          symbol: wall.readings.map((reading) => (isDoubtful(reading) ? "x" : symbols[reading.kind])),
        },
      },
      ...limits.traces([start, end]).map((trace) => ({ ...trace, showlegend: false })),
    ],
    {
      annotations: limits.annotations, showlegend: true, legend: { orientation: "h", x: 1, xanchor: "right", y: 1 }, hovermode: "closest",
      xaxis: { type: "date", range: [start, end] }, yaxis: { range: [Math.max(0, bottom - 0.25 * (top - bottom)), top + 0.2 * (top - bottom)] },
    },
  ];
}

const spread = (quantiles, written) => `${written(quantiles.p50)} (${written(quantiles.p05)} to ${written(quantiles.p95)})`;
const lifeText = (years) => (years >= 100 ? "100+" : number(years, 1));

function livesTable({ outlook, wall, daysGovern }) {
  const row = (method, label, note = "") => (outlook[`${method}_years`] ?? null) !== null &&
    [[label, outlook.governs === method && [" ", html("span", { class: "tag" }, "Governs")]], note, lifeText(outlook[`${method}_years`])];
  return table(["Method", "", "Years"], [
    row("code", outlook.code_method, "on the readings alone"),
    row("wall", "Wall, 5 %", `median ${lifeText(wall.life_years.p50)}, 95 % ${lifeText(wall.life_years.p95)}${wall.outside_estimate ? "; with the estimate of loss outside" : ""}`),
    row("allowance", "Corrosion allowance"),
    daysGovern && row("network", "Network's days"),
  ].filter(Boolean), 2);
}

function wallFacts({ wall, plan }, { length, rate }) {
  const chances = wall.forecast.slice(1, 5).filter((point) => point.chance_at_required !== null);
  const where = wall.locations > 1 ? ` at ${wall.location}` : "", outside = wall.outside_estimate;
  return factsTable([
    [length.heading(`Thickness now${where}${outside ? ", by the readings" : ""}`), spread(outside?.measured_mm ?? wall.thickness_mm, length.number)],
    outside && [length.heading(`Estimate of loss outside since ${outside.since}`), `${length.number(outside.loss_mm)}, by the table; nobody has seen it`],
    outside && [length.heading("Thickness less that estimate"), spread(wall.thickness_mm, length.number)],
    [rate.heading("Rate ahead"), spread(wall.rate_mm_y, rate.number)],
    wall.charged_to && ["Measured loss taken as due to", `${wall.charged_to.join(" and ")} alone, which is the harshest case`],
    wall.rate_factor.p50 !== null && [`Times the table's rate${wall.charged_to ? " of all mechanisms" : ""}${wall.locations > 1 ? ` at ${wall.fastest_location}` : ""}`, spread(wall.rate_factor, significant)],
    chances.length > 0 && ["Chance at required by", chances.map((point) => html("div", {}, `${point.date.slice(0, 7)}: ${chance(point.chance_at_required)}`))],
    wall.damage_factor !== null && !plan?.steps && ["API 581 damage factor", number(wall.damage_factor, wall.damage_factor < 100 ? 1 : 0)],
    wall.pof_per_year !== null && ["Wall's POF per year", `${chance(wall.pof_per_year, scientific)}: ${wall.pof_basis}`],
  ], "loose");
}
