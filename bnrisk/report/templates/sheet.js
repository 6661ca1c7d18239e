// One item's sheet, for one of its quarters: the verdict and the plan first, and then how they came about.

function pofBasis({ pof_per_year: pof, base_pof_per_year: base, wall }) {
  if (pof === null) return "no POF can be given";
  if (wall && pof > Math.max(wall.pof_per_year ?? 0, base ?? 0)) return "POF per year, as its wall has under a year of life";
  if (base === null) return "POF per year, from its wall; it has no base";
  return `POF per year, ${pof > base || pof === wall?.pof_per_year ? "from its wall; base" : "from its base of"} ${scientific(base)}`;
}

function headlineFigures(data, quarter) {
  const figure = (value, label, attributes = {}) => html("li", attributes, html("b", {}, value), label);
  const colour = data.levels[quarter.risk_level], [life, basis] = data.shared[quarter.life], { outlook, pof_per_year: pof } = quarter;
  return html("ul", { class: "figures" },
    figure(outlook.governs ? `${life} years` : "–", outlook.governs ? `of life left: ${basis}` : "no life can be given", { class: quarter.out_of_life ? "life ended" : "life" }),
    figure(quarter.matrix_cell ?? "–", quarter.matrix_cell ? [`${quarter.risk_level} risk`, quarter.base_matrix_cell && `base ${quarter.base_matrix_cell}`].filter(Boolean).join("; ") : "not on the matrix", colour ? { style: `background: ${colour}; color: inherit` } : {}),
    figure(pof === null ? "–" : chance(pof, scientific), pofBasis(quarter)),
    figure(outlook.next_inspection ?? "–", outlook.next_inspection ? `next inspection (${outlook.inspection_reason})` : "no date can be given"));
}

function deferralLine({ deferral, next_inspection: due }) {
  if (!deferral) return null;
  return html("p", {}, html("span", { class: "flag" }, "Deferral"), ` from ${deferral.from} to ${deferral.to}, approved by ${deferral.approved_by}. Due on ${due}.`);
}

function drawSheet(host, data, item, period, forPrint) {
  const quarter = item.quarters[period], [chart, drawAll] = figureMaker(forPrint), units = unitsFrom(data.units);
  const [circuit, overTime] = quarter.circuit ? circuitParts(quarter.circuit, units, chart, forPrint) : [];
  const mechanisms = mechanismsOf(data, item, quarter), isEstimate = Object.values(quarter.inputs).some((input) => input.isEstimate);
  const quarterButton = (name) => html("button", { type: "button", "data-period": name, "aria-pressed": name === period }, name);
  const [revision, version, inputsHash, networkHash, ...tableHashes] = quarter.trace;
  const part = (title) => html("h3", { class: "part" }, title);
  host.append(html("article", { class: "sheet" },
    html("div", { class: "heading" },
      html("h2", {}, `${item.id}, ${period} `, html("small", {}, [item.description, quarter.material?.replaceAll("_", " "), item.stream && `stream ${item.stream}${isEstimate ? " (estimate)" : ""}`].filter(Boolean).join(" · "))),
      !forPrint && html("p", { class: "controls" }, Object.keys(item.quarters).filter((name) => item.quarters[name].inputs).map(quarterButton))),
    headlineFigures(data, quarter),
    html("p", {}, quarter.outlook.why),
    quarter.plan ? actionLine(quarter.plan) : deferralLine(quarter.outlook),
    html("ul", { class: "warnings" }, quarter.warnings.map((warning) => html("li", {}, data.shared[warning].split("`").map((text, index) => (index % 2 ? html("code", {}, text) : text))))),
    (quarter.reasons ?? []).map(([number, reason]) => html("p", { class: "note revised" }, html("b", {}, `Revision ${number}.`), ` What changed: ${data.shared[reason]}.`)),
    quarter.plan && planParts(quarter, chart),
    screeningTable(data, quarter),
    quarter.wall && [
      part("The measured wall"),
      quarter.wall.outside_estimate && html("p", {}, "The readings are as measured. The forecast, and each location's wall now and life, are less an estimate of loss outside."),
      html("div", { class: "columns lower" },
        overTime ?? chart(units.length.heading(`Wall at ${quarter.wall.location || "the measured location"}`), 300, wallChart(quarter.wall, units.length)),
        html("div", {}, html("h3", {}, "The life is the shortest of these"), livesTable(quarter), html("h3", {}, "The wall: median (5 to 95 %)"), wallFacts(quarter, units))),
      circuit],
    mechanisms.length > 0 && [
      part("The process, and the network's account of it"),
      html("div", { class: "mechanisms" }, mechanismsTable(mechanisms, units.loss), layerFacts(item, quarter, data.periods[period][1], units)),
      accountParts(data, item, period, units, chart),
      trendInputs(data, item).map(([key, title]) => chart(quarter.inputs[key]?.isEstimate ? `${title} (estimate)` : title, 165, trendChart(data, item, key, period))),
      html("p", { class: "note" }, `Lines are ${data.bucketDays === 1 ? "daily" : "weekly"} means and pale strokes the range; a gap is unknown time. ${period} is shaded. ${data.excursionNote}`),
      [...mechanisms].sort((one, other) => other.governs - one.governs).map((mechanism, index) =>
        mechanismStates(data, item, quarter, mechanism, period, index === 0 && quarter.status !== "skipped" && [html("h3", {}, "Data"), sourcesTable(data, item, quarter)]))],
    releaseSteps(data.shared[quarter.release]),
    html("p", { class: "note trace" }, `Revision ${revision}, by bnrisk ${version}. Hashes: inputs ${inputsHash}${networkHash && `, network ${networkHash}`}${tableHashes.map((hash) => `, rate table ${hash}`).join("")}.`)));
  drawAll();
}
