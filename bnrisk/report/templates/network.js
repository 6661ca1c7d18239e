// The network, causes on the left, with a bar for each state's probability.

const BOX = { width: 158, gapX: 26, gapY: 10, title: 20, row: 13.5, foot: 4 };

// Each node stands just left of its nearest child.
function networkColumns(nodes) {
  const fromEnd = new Map();
  for (const node of [...nodes].reverse()) {
    const children = nodes.filter((other) => other.parents.includes(node.name));
    fromEnd.set(node.name, Math.max(-1, ...children.map((child) => fromEnd.get(child.name))) + 1);
  }
  const depth = Math.max(...fromEnd.values());
  const childrenFirst = (one, other) => Math.sign(other.parents.length) - Math.sign(one.parents.length);
  return Array.from({ length: depth + 1 }, (_, column) =>
    nodes.filter((node) => fromEnd.get(node.name) === depth - column).sort(childrenFirst));
}

// A node with a long scale shows only the stretch of it that has any probability to speak of.
function trimmed(node, states) {
  const shown = node.states.map((state, index) => (states[node.name]?.[state] >= 0.005 ? index : -1)).filter((index) => index >= 0);
  if (node.states.length <= 12 || !shown.length) return node;
  const stretch = (list) => list.slice(shown[0], shown.at(-1) + 1);
  return { ...node, states: stretch(node.states), ranges: stretch(node.ranges) };
}

function drawNetwork(whole, states) {
  const network = { nodes: whole.nodes.map((node) => trimmed(node, states)) };
  const heightOf = (node) => BOX.title + node.states.length * BOX.row + BOX.foot;
  const total = (column) => column.reduce((sum, node) => sum + heightOf(node) + BOX.gapY, -BOX.gapY);
  const columns = networkColumns(network.nodes);
  const height = Math.max(...columns.map(total));
  const places = new Map();
  columns.forEach((column, index) => {
    let y = (height - total(column)) / 2;
    for (const node of column) {
      places.set(node.name, { x: index * (BOX.width + BOX.gapX), y, middle: y + heightOf(node) / 2 });
      y += heightOf(node) + BOX.gapY;
    }
  });
  const arcs = network.nodes.flatMap((node) => node.parents.map((parent) => {
    const from = places.get(parent), to = places.get(node.name), start = from.x + BOX.width, end = to.x - 6;
    return [
      svg("path", { class: "arc", d: `M${start} ${from.middle}C${start + 16} ${from.middle} ${end - 16} ${to.middle} ${end} ${to.middle}` }),
      svg("path", { class: "head", d: `M${end - 1} ${to.middle - 4}l7 4l-7 4z` }),
    ];
  }));
  const boxes = network.nodes.map((node) => svg("g", { transform: `translate(${places.get(node.name).x} ${places.get(node.name).y})` },
    svg("rect", { class: "box", width: BOX.width, height: heightOf(node), rx: 4 }),
    svg("text", { class: "title", x: 6, y: 14 }, node.name, node.unit && svg("tspan", { "font-weight": 400 }, `, ${node.unit}`)),
    node.states.map((state, index) => {
      const p = states[node.name]?.[state], y = BOX.title + index * BOX.row;
      return [
        svg("rect", { class: "share", x: 3, y, height: BOX.row - 1.5, width: (p ?? 0) * (BOX.width - 6) }),
        svg("text", { x: 6, y: y + 10, class: p === undefined ? "unused" : "" }, `${state.replace(/(\d)_(\d)/, "$1.$2").replaceAll("_", " ")} ${node.ranges[index]}`),
        p !== undefined && svg("text", { x: BOX.width - 5, y: y + 10, "text-anchor": "end" }, percent(Math.max(p, 1e-9))),
      ];
    })));
  const width = columns.length * (BOX.width + BOX.gapX) - BOX.gapX;
  return svg("svg", { class: "network", viewBox: `-1 -1 ${width + 2} ${height + 2}`, role: "img", "aria-label": "The network" }, arcs, boxes);
}
