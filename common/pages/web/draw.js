/* Charts, tables and legends, on D3 version 3. Data reaches the page only through text() and attr(), so it can
 * never become markup. Whatever has a colour also has a shape or a word. */
"use strict";

const GPS_ORIGIN_MS = Date.UTC(1980, 0, 6);
const STATES = {
  MDG: {shape: "circle", sign: "●", words: "MDG: the steepest front that could be unseen"},
  ESTIMATE: {shape: "diamond", sign: "◆", words: "ESTIMATE: from a measured front"},
  WARNING: {shape: "triangle-up", sign: "▲", words: "WARNING: the threat model's slope"},
};
const SERIES_SHAPES = ["circle", "square", "triangle-up", "diamond", "cross", "triangle-down"];

/* GPS time has no leap seconds, and nor has JavaScript's UTC. */
const dateOf = time => new Date(typeof time === "number" ? GPS_ORIGIN_MS + 1000 * time : time + "Z");
const dayAndTime = time => d3.time.format.utc("%Y-%m-%d %H:%M:%S")(dateOf(time));
const fixed = (value, decimals) => (Number.isFinite(value) ? value.toFixed(decimals) : "–");
const percent = share => fixed(100 * share, 1) + "%";
const stateLabel = state => STATES[state].sign + " " + state;
const parseLines = text => text.split("\n").filter(line => line.trim()).map(line => JSON.parse(line));
const groupBy = (rows, key) => d3.nest().key(key).sortKeys(d3.ascending).entries(rows);

function emptied(selector) {
  const parent = d3.select(selector);
  parent.node().replaceChildren();
  return parent;
}

const note = (parent, words) => parent.append("p").attr("class", "note").text(words);

function seriesStyle(index) {
  const hollow = Math.floor(index / SERIES_SHAPES.length) % 2 === 1;
  return {shape: SERIES_SHAPES[index % SERIES_SHAPES.length], look: `${hollow ? "hollow" : "solid"} series-${index % 8}`,
          colour: `series-${index % 8}`};
}

function mark(parent, [x, y], {shape, look, size = 46}, title) {
  const path = parent.append("path").attr({class: look, transform: `translate(${x},${y})`,
                                           d: d3.svg.symbol().type(shape).size(size)()});
  if (title) path.append("title").text(title);
  return path;
}

function label(parent, [x, y], words, anchor = "middle", look = "label") {
  return parent.append("text").attr({x, y, class: look, dy: ".35em", "text-anchor": anchor}).text(words);
}

/* Returns a function that labels a point on a side that is still free, or else not at all. */
function labeller(parent, points = [], clearance = 4) {
  const taken = points.map(([x, y]) => [x - clearance, y - clearance, x + clearance, y + clearance]);
  return ([x, y], words, look, gap = 8) => {
    const half = 3.6 * words.length, side = gap + half, above = gap + 6;
    for (const [dx, dy] of [[side, 0], [-side, 0], [0, -above], [0, above], [side, above], [-side, above], [-side, -above]]) {
      const box = [x + dx - half, y + dy - 6, x + dx + half, y + dy + 6];
      if (!taken.some(other => box[0] < other[2] && box[2] > other[0] && box[1] < other[3] && box[3] > other[1])) {
        taken.push(box);
        label(parent, [x + dx, y + dy], words, "middle", look);
        return;
      }
    }
  };
}

/* An item has `words`, a `look`, and a `shape` or else a `path` in a box of 18 by 14. */
function legend(parent, items) {
  const row = parent.append("div").attr("class", "legend");
  for (const item of items) {
    const entry = row.append("span");
    const icon = entry.append("svg").attr({width: 18, height: 14, "aria-hidden": true});
    if (item.shape) mark(icon, [9, 7], item);
    else icon.append("path").attr({class: item.look, d: item.path || "M1,7H17"});
    entry.append("span").text(item.words);
  }
}

function facts(parent, pairs) {
  const list = parent.append("dl").attr("class", "facts");
  for (const [name, value, look] of pairs) {
    const item = list.append("div");
    item.append("dt").text(name);
    item.append("dd").attr("class", look || null).text(value);
  }
}

/* A column is [heading, text of a row, class or a function that gives it]. Returns the rows. */
function table(parent, columns, rows) {
  const grid = parent.append("div").attr("class", "scroll").append("table");
  grid.append("thead").append("tr").selectAll("th").data(columns).enter().append("th")
    .attr({scope: "col", class: ([, , look]) => (typeof look === "string" ? look : null)}).text(column => column[0]);
  const lines = grid.append("tbody").selectAll("tr").data(rows).enter().append("tr");
  for (const [, text, look] of columns) lines.append("td").attr("class", look || null).text(text);
  return lines;
}

function picture(parent, width, height, description) {
  return parent.append("svg").attr({width, height, role: "img", "aria-label": description});
}

function timeAxis(scale, width) {
  const [first, last] = scale.domain();
  return d3.svg.axis().scale(scale).ticks(Math.max(2, width / 110))
    .tickFormat(d3.time.format.utc(last - first > 2 * 86400e3 ? "%b %d" : last - first > 240e3 ? "%H:%M" : "%H:%M:%S"));
}

/* Axes that span the values `xs` and `ys`. Where `xs` are dates, the axis is GPS time. */
function chart(parent, {title, xs, ys, xName, yName, height = 200, hidden}) {
  const holder = parent.append("div");
  if (title) holder.append("h3").text(title);
  const width = holder.node().clientWidth, isTime = xs[0] instanceof Date;
  const box = {left: 44, right: width - 16, top: 20, bottom: height - (xName ? 34 : 20)};
  const svg = picture(holder, width, height, title || hidden);
  const spread = ([low, high], room) => (high > low ? [low, high] : [low - room, +high + room]);
  const x = (isTime ? d3.time.scale.utc() : d3.scale.linear())
    .domain(spread(d3.extent(xs), isTime ? 30e3 : 1)).range([box.left, box.right]);
  const y = d3.scale.linear().domain(spread(d3.extent(ys), 1)).range([box.bottom, box.top]).nice(height / 22);
  const across = isTime ? timeAxis(x, width) : d3.svg.axis().scale(x).ticks(width / 70);
  svg.append("g").attr("transform", `translate(0,${box.bottom})`)
    .call(across.tickSize(box.top - box.bottom, 0).tickPadding(6));
  svg.append("g").attr("transform", `translate(${box.left},0)`)
    .call(d3.svg.axis().scale(y).orient("left").ticks(height / 45).tickSize(box.left - box.right, 0).tickPadding(6));
  label(svg, [0, 7], yName, "start", null);
  if (xName) label(svg, [(box.left + box.right) / 2, height - 7], xName, "middle", null);

  const known = point => point.every(value => value !== null);
  return {
    holder, svg, x, y,
    at: ([a, b]) => [x(a), y(b)],
    line: (points, look) => svg.append("path").attr({class: "line " + look,
      d: d3.svg.line().defined(known).x(p => x(p[0])).y(p => y(p[1]))(points)}),
    band: (points, look) => svg.append("path").attr({class: "band " + look,
      d: d3.svg.area().defined(known).x(p => x(p[0])).y0(p => y(p[1])).y1(p => y(p[2]))(points)}),
  };
}

const isDetection = (rate, mean, limit) => rate !== null && Math.abs(rate - mean) > limit;

/* Breaks the line wherever epochs are missing, so that it never draws through silence. */
function withGaps(points) {
  const usual = d3.median(d3.pairs(points), ([a, b]) => b[0] - a[0]);
  return points.flatMap((point, i) => (i > 0 && point[0] - points[i - 1][0] > 2.5 * usual
    ? [[point[0], null, null], point] : [point]));
}

/* A panel for each station, on common axes. A row is [station, GPS seconds, rate, mean, limit]. */
function drawRates(parent, rows) {
  const panels = parent.append("div").attr("class", "panels");
  const xs = d3.extent(rows, row => row[1]).map(dateOf);
  const ys = rows.flatMap(([, , rate, mean, limit]) => [rate ?? 0, mean - 1.3 * limit, mean + 1.3 * limit]);
  for (const {key, values} of groupBy(rows, row => row[0])) {
    const plot = chart(panels, {title: key, xs, ys, yName: "mm/s", height: 135});
    const limits = withGaps(values.map(([, time, , mean, limit]) => [dateOf(time), mean - limit, mean + limit]));
    plot.band(limits, "MDG");
    for (const edge of [1, 2]) plot.line(limits.map(point => [point[0], point[edge]]), "dashed MDG");
    plot.line(withGaps(values.map(([, time, rate]) => [dateOf(time), rate])), "ink");
    const detections = values.filter(row => isDetection(...row.slice(2)));
    for (const [, time, rate] of detections.filter((_, i) => i % Math.ceil(detections.length / 120) === 0)) {
      mark(plot.svg, plot.at([dateOf(time), rate]), {shape: "triangle-up", look: "block WARNING", size: 13});
    }
  }
  legend(parent, [{words: "rate of delay, against GPS time", look: "line ink"},
                  {words: "thresholds", look: "line dashed MDG"},
                  {words: "detection", shape: "triangle-up", look: "solid WARNING", size: 30}]);
}
