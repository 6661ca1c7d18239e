// An item's action and plan, its POF over time, and the steps of API 581. item_plan.py gives the words.

const LEAST_POF = 1e-6;

function actionLine({ action }) {
  return html("p", { class: `action ${action.urgency}` }, html("b", {}, action.task), " ", action.why);
}

// `pofNow` is the POF on the matrix, which a base POF may put above that by API 581.
function pofChart(forecast, pofNow) {
  const { dates, end, target, grade, consequence } = forecast, floored = (pof) => (pof === null ? null : Math.max(pof, LEAST_POF));
  const without = forecast.without.map(floored), at = forecast.with.findIndex((pof) => pof !== null), after = forecast.with.slice(at).map(floored);
  const risk = (pof) => (consequence && pof > LEAST_POF ? `, risk ${significant(pof * consequence[0])} ${plainLabel(consequence[1])}/y` : "");
  const hover = (pofs) => ({ text: pofs.map((pof) => `POF ${chance(pof, scientific)}${risk(pof)}`), hovertemplate: "%{text}<extra></extra>" });
  const all = [...without, ...after, target, floored(pofNow) ?? target];
  const range = [Math.floor(Math.log10(Math.min(...all))), Math.min(Math.ceil(Math.log10(Math.max(...all)) + 0.1), 0.1)];
  const decades = (scale) => Array.from({ length: 40 }, (_, index) => index - 16).filter((power) => power >= range[0] + scale - 1e-9 && power <= range[1] + scale);
  const shift = consequence && Math.log10(consequence[0]), isAbove = pofNow > 1.1 * without[0];
  return [
    [
      { x: dates, y: without, name: "no inspection", mode: "lines", line: { color: COLOURS.amber, width: 2 }, ...hover(without) },
      { x: [dates[at], dates[at]], y: [without[at], after[0]], mode: "lines", line: { color: COLOURS.line, dash: "dot", width: 1 }, hoverinfo: "skip", showlegend: false },
      {
        x: dates.slice(at), y: after, name: `grade ${grade} on ${dates[at]}`, mode: "lines+markers", cliponaxis: false,
        line: { color: COLOURS.line, width: 2 }, marker: { size: after.map((_, index) => (index ? 0 : 8)), opacity: 1 }, ...hover(after),
      },
      { x: [dates[0], dates.at(-1)], y: [target, target], name: "target", mode: "lines", line: { width: 1.2, ...LIMIT_STYLES.standard }, ...hover([target, target]) },
      isAbove && { x: [dates[0]], y: [pofNow], name: "on the matrix now", mode: "markers", marker: { color: COLOURS.ink, size: 8, symbol: "diamond" }, cliponaxis: false, ...hover([pofNow]) },
      // Plotly draws an axis only if some trace is on it.
      consequence && { x: [dates[0]], y: [null], yaxis: "y2", showlegend: false, hoverinfo: "skip" },
    ].filter(Boolean),
    {
      showlegend: true, legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" }, hovermode: "closest", margin: { l: 54, r: consequence ? 60 : 10, t: 26, b: 22 },
      xaxis: { type: "date", ...(end && { range: [dates[0], end] }) },
      annotations: end ? [{ x: end, xanchor: "right", yref: "paper", y: 0, yanchor: "bottom", text: `life ends ${end}`, showarrow: false }] : [],
      yaxis: {
        type: "log", range, title: { text: "POF per year", standoff: 4 }, tickvals: decades(0).map((power) => 10 ** power),
        ticktext: decades(0).map((power) => (power ? `${power === Math.log10(LEAST_POF) ? "≤ " : ""}10${superscript(power)}` : "1")),
      },
      ...(consequence && { yaxis2: {
        type: "log", overlaying: "y", side: "right", range: range.map((end) => end + shift), showgrid: false, title: { text: plainLabel(`Risk, ${consequence[1]} per year`), standoff: 4 },
        tickvals: decades(shift).map((power) => 10 ** power), ticktext: decades(shift).map((power) => significant(10 ** power)),
      } }),
    },
  ];
}

function planParts({ plan, pof_per_year: pof }, chart) {
  if (!plan.steps) return html("div", { class: "plan" }, html("h3", {}, "Inspection plan"), factsTable(plan.facts));
  const title = `${plan.forecast?.consequence ? "POF and risk" : "POF"} by API 581, with and without the inspection`;
  return html("div", { class: "plan columns lower" },
    html("div", {}, html("h3", {}, "Inspection plan"), factsTable(plan.facts), plan.forecast && [chart(title, 300, pofChart(plan.forecast, pof)),
      html("p", { class: "note" }, "The inspection is taken to find the expected wall. One that is overdue is taken to be done at once.")]),
    html("div", { class: "steps" }, html("h3", {}, "The POF by API RP 581, step by step"), factsTable(plan.steps)));
}
