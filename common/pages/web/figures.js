/* The report's figures. Numbers of figures are those of Caamano et al. (2025). */
"use strict";

const SPELL_HEIGHTS = {MDG: 2, ESTIMATE: 7, WARNING: 13};

const overboundOf = ({overbound_mm_km}) => fixed(Math.sign(overbound_mm_km) * Math.ceil(Math.abs(overbound_mm_km)), 0);

function timelineFigure(parent, site, words) {
  const satellites = [...new Set(site.spells.map(spell => spell.sat))].sort();
  const width = parent.node().clientWidth, bottom = 17 * satellites.length + 4;
  const svg = picture(parent, width, bottom + 22, "Each satellite's state against time");
  const x = d3.time.scale.utc().domain([site.first_gps, site.last_gps].map(dateOf)).range([34, width - 16]);
  const y = sat => 17 * satellites.indexOf(sat) + 10;
  svg.append("g").attr("transform", `translate(0,${bottom})`).call(timeAxis(x, width).tickSize(-bottom, 0).tickPadding(6));
  for (const sat of satellites) label(svg, [0, y(sat)], sat, "start", null);
  for (const {sat, state, reason, first, last, bound} of site.spells) {
    const height = SPELL_HEIGHTS[state];
    svg.append("rect").attr({class: "block " + state, x: x(first), width: Math.max(1, x(last) - x(first)),
                             y: y(sat) - height / 2, height})
      .append("title").text(`${sat} ${state}, ${fixed(bound, 0)} mm/km on average: ${words[reason]}`);
  }
  legend(parent, Object.entries(SPELL_HEIGHTS).map(([state, height]) =>
    ({words: STATES[state].words, look: "block " + state, path: `M0,${7 - height / 2}h18v${height}h-18z`})));
}

function availabilityFigure(parent, site) {
  const kinds = [["GPS alone", period => period], ["GPS and Galileo", period => period.with_galileo]]
    .filter(([, shares]) => shares(site));
  const sources = [["fixed threat model", "threat_model", "soft", "dashed soft"], ["with the feed", "with_feed", "accent", "thick accent"]];
  const run = [site.first_gps, site.last_gps].map(dateOf);
  for (const [name, shares] of kinds) {
    facts(parent, sources.map(([source, key, look]) => [`${name}, ${source}`, percent(shares(site)[key]), look]));
    const plot = chart(parent, {hidden: name, xs: run, ys: [0, 100], yName: "% of epochs available, by hour", height: 170});
    for (const [, key, , look] of [...sources].reverse()) {
      plot.line(withGaps(site.hours.map(hour => [dateOf(hour.time_gps), 100 * shares(hour)[key]])).flatMap(([start, share]) =>
        [[Math.max(start, run[0]), share], [Math.min(+start + 3600e3, run[1]), share]]), look);
    }
  }
  legend(parent, sources.map(([words, , , look]) => ({words, look: "line " + look})));
  note(parent, `After geometry screening with ${site.inflation} inflation.` + (site.withdrawn_epochs === 0 ? "" :
    ` At ${site.withdrawn_epochs} epochs the feed withdrew a satellite whose front may have been beyond the threat model.`));
}

/* A line, with its series' shape at intervals along it. */
function drawSeries(plot, points, style, look = "") {
  plot.line(points, `${style.colour} ${look}`);
  const known = points.filter(point => point[1] !== null), every = Math.ceil(known.length / 7);
  for (const point of known.filter((_, i) => i % every === (style.index ?? 0) % every)) {
    mark(plot.svg, plot.at(point), {...style, size: 30});
  }
}

const stylesOf = names => new Map(names.map((name, index) => [name, {...seriesStyle(index), index, words: name}]));

/* Figure 7. */
function thresholdsFigure(parent, thresholds, stations) {
  const points = thresholds.flatMap(one => one.limits);
  const plot = chart(parent, {hidden: "Thresholds", xs: [0, 90], ys: [0, d3.max(points, point => point[1])],
                              xName: "elevation, degrees", yName: "mm/s from the quiet mean", height: 290});
  const styles = stylesOf(thresholds.map(one => one.station));
  for (const {station, limits} of thresholds) drawSeries(plot, limits, styles.get(station));
  legend(parent, [...styles.values()]);
  const defaults = stations.filter(one => one.reports > 0 && !one.calibrated).map(one => one.station);
  if (defaults.length > 0) note(parent, `On default thresholds: ${defaults.join(", ")}.`);
}

/* Figures 11 to 15. */
function eventFigures(parent, event) {
  parent.append("h3").text(`Rates on ${event.sat} at the stations that measured it`);
  drawRates(parent, event.rates);
  const panels = parent.append("div").attr("class", "panels large");
  const xs = event.estimates.map(front => front.time);
  const styles = stylesOf([...new Set(event.estimates.flatMap(front => front.stations.map(one => one.station)))].sort());
  const byStation = (title, yName, keys, ys) => {
    const series = [...styles].flatMap(([name, style]) => keys.map((key, i) => ({style, look: i > 0 ? "dashed" : "",
      points: event.estimates.map(front => [front.time, front.stations.find(one => one.station === name)?.[key] ?? null])})));
    const plot = chart(panels, {title, xs, yName, ys: [...ys, ...series.flatMap(one => one.points.map(point => point[1]))]});
    for (const {points, style, look} of series) drawSeries(plot, points, style, look);
    return plot;
  };
  byStation("Correlation with the first station", "coefficient", ["correlation"], [0.9, 1]);
  byStation("Delay after the first station", "s", ["delay_s"], [0]);
  legend(byStation("Slope and overbound", "mm/km", ["slope_mm_km", "overbound_mm_km"], [0]).holder,
         [{words: "slope", look: "line ink"}, {words: "overbound", look: "line dashed ink"}]);

  /* A direction near north must not jump by a full turn. */
  const unwound = degrees => degrees - 360 * Math.round((degrees - event.front.direction_deg) / 360);
  for (const [title, yName, value, sigma] of [
    ["Speed, ± 1 σ", "m/s", front => front.speed_m_s, "speed_sigma_m_s"],
    ["Direction, ± 1 σ", "degrees from north", front => unwound(front.direction_deg), "direction_sigma_deg"],
  ]) {
    const spread = event.estimates.map(front => [front.time, value(front) - front[sigma], value(front) + front[sigma]]);
    const plot = chart(panels, {title, xs, yName, ys: spread.flatMap(point => point.slice(1))});
    plot.band(spread, "front");
    drawSeries(plot, event.estimates.map(front => [front.time, value(front)]), {shape: "circle", look: "solid front", colour: "front"});
  }
  const last = panels.append("div");
  last.append("h3").text("Last estimate");
  table(last, [
    ["Station", one => one.station],
    ["Slope, mm/km", one => fixed(one.slope_mm_km, 0), "number"],
    ["Overbound", overboundOf, "number"],
    ["Width, km", one => fixed(one.width_km, 0) + (one.passed ? "" : " so far"), "number"],
  ], event.front.stations);
  legend(parent, [...styles.values()]);
}

/* Each simulated wall at each station, against the steepest estimate of its sign that began on it or soon after.
 * A rough bubble's ripples are fronts too, but the truth gives no slope for them. */
function slopeErrors(events, crossings) {
  const SOON_MS = 30 * 60e3;
  return crossings.flatMap(({station, sat, first_gps, last_gps, slope_mm_km}) => {
    const at = front => front.stations.find(one => one.station === station);
    const estimate = d3.max(events.filter(event => event.sat === sat && at(event.front)?.slope_mm_km * slope_mm_km > 0), event => {
      const began = event.detailed ? event.estimates.find(at).time : event.first;
      return began >= dateOf(first_gps) && began - dateOf(last_gps) < SOON_MS ? Math.abs(at(event.front).slope_mm_km) : undefined;
    });
    return estimate ? [{station, sat, point: [estimate, estimate - Math.abs(slope_mm_km)]}] : [];
  });
}

/* Figures 9 and 10. Only a simulation knows the errors of its own run. */
function errorsFigure(parent, events, truths, bins) {
  const crossings = truths.flatMap(truth => truth.crossings), errors = slopeErrors(events, crossings);
  if (errors.length + bins.length > 0) {
    const margin = bins.map(bin => [bin.estimate_mm_km, bin.estimate_mm_km - bin.overbound_mm_km]);
    const spread = bins.map(bin => [bin.estimate_mm_km, bin.mean_mm_km - bin.sigma_mm_km, bin.mean_mm_km + bin.sigma_mm_km]);
    const points = [[0, 0], ...errors.map(error => error.point), ...margin, ...spread];
    const plot = chart(parent, {hidden: "Slope errors", xs: points.map(point => point[0]), ys: points.flatMap(point => point.slice(1)),
                                xName: "estimated slope, mm/km", yName: "estimate less truth, mm/km", height: 290});
    const look = {shape: "circle", look: "solid accent", size: 34};
    plot.band(spread, "MDG");
    plot.line(margin, "dashed WARNING");
    for (const {point, station, sat} of errors) mark(plot.svg, plot.at(point), look, `${sat} at ${station}`).classed("error", true);
    legend(parent, [
      ...(errors.length ? [{words: "this run", ...look}] : []),
      ...(bins.length ? [{words: "the profile's simulations, mean ± 1 σ", look: "band MDG", path: "M0,2h18v10h-18z"},
                         {words: "the underestimate that the overbound covers", look: "line dashed WARNING"}] : []),
    ]);
  }
  note(parent, (truths.length > 0 ? `Of ${crossings.length} crossings of a simulated wall over a station's pierce point, ${errors.length} were measured. ` +
    "Each is set against the steepest estimate of its sign that began within 30 minutes, which may be a ripple's."
    : "The true slopes of this run are unknown, so its own errors cannot be drawn.") +
    (bins.length ? "" : " The profile has no overbound table, so every overbound is the threat model's maximum."));
}
