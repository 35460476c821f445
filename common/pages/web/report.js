/* Reads the JSON lines that are in this page, and lays out the report. */
"use strict";

const lines = parseLines(d3.select("#data").text());
const coastlines = readCoastlines(Uint8Array.from(atob(d3.select("#coastlines").text()), letter => letter.charCodeAt(0)).buffer);
const all = type => lines.filter(line => line.type === type);
const [run] = all("run"), [{stations}] = all("status"), [peak] = all("peak");
const isSimulated = all("truth").length > 0;
const sites = all("timeline").map(site => ({
  ...site, ...all("gbas-availability").find(one => one.site === site.site),
  spells: site.spells.map(([sat, state, reason, first, last, epochs, bound, model, under]) =>
    ({sat, state, reason, first: dateOf(first), last: dateOf(last), epochs, bound, model, under})),
}));
const events = gatherEvents();
const detailed = events.filter(event => event.detailed);
const merit = ({front, steepest}) => front.stations.length * (Math.abs(steepest.slope_mm_km) > run.slope_max_mm_km ? 0.1 : 1);
const view = {site: sites[0], event: [...detailed].sort((a, b) => merit(b) - merit(a))[0]};

/* The lines that follow an event or the peak belong to it. */
function gatherEvents() {
  let owner;
  for (const line of lines) {
    if (line.type === "event" || line.type === "peak") owner = Object.assign(line, {estimates: [], rates: []});
    if (line.type === "rate-history") owner.rates = line.rates;
    if (line.type === "gradient") owner.estimates.push({...line.satellites[0].fronts[0], time: dateOf(line.time_gps)});
  }
  return all("event").map(event => {
    const front = event.estimates.at(-1);
    const steepest = [...front.stations].sort((a, b) => Math.abs(b.slope_mm_km) - Math.abs(a.slope_mm_km))[0] ?? {};
    return {...event, front, steepest, first: dateOf(event.time_gps), detailed: event.rates.length > 0};
  }).sort((a, b) => a.first - b.first);
}

function drawRun(parent) {
  facts(parent, [["Profile", run.profile], ["Threat model's maximum", run.slope_max_mm_km + " mm/km"],
                 ["Method", run.method], ["Fronts measured", events.length]]);
  table(parent, [
    ["Station", one => one.station],
    ["Interval, s", one => one.interval_s, "number"],
    ["Reports", one => one.reports, "number"],
    ["Usable rates", one => one.usable_rates, "number spare"],
    ["Remarks", one => [one.calibrated ? "calibrated" : "default thresholds", run.words[one.fault]].filter(Boolean).join("; "), "words"],
  ], stations);
  const more = run.paths.length > 4 ? ` and ${run.paths.length - 4} more` : "";
  note(parent, `From ${run.paths.slice(0, 4).join(", ")}${more}, by ionwatch ${run.version}.`);
}

function drawMap(parent) {
  const placed = stations.filter(one => one.position).map(one => ({...one, state: "REPORTING"}));
  const places = sites.map(site => ({site: site.site, position: site}));
  const chosen = view.event ? [placeOf(view.event.estimates[0])] : [];
  const map = baseMap(parent, coastlines, [...[...placed, ...places].map(one => placeOf(one.position)), ...chosen],
                      {marginDeg: 2.5, maxHeight: 370, description: "Stations, sites and fronts"});
  for (const event of detailed) drawFront(map, event.estimates[0], event === view.event ? "" : "minor");
  drawPlaces(map, placed, places);
  legend(parent, [...MAP_LEGEND, {...FRONT_LEGEND, words: "front when first measured (bold: the one in detail)"}]);
}

function drawReasons(parent, site) {
  const epochsOf = spells => d3.sum(spells, spell => spell.epochs);
  const rows = groupBy(site.spells, spell => spell.state + spell.reason).map(({values}) => ({
    ...values[0], share: epochsOf(values) / epochsOf(site.spells),
    bound: d3.sum(values, spell => spell.bound * spell.epochs) / epochsOf(values),
    model: d3.sum(values, spell => spell.model * spell.epochs) / epochsOf(values),
    under: d3.sum(values, spell => spell.under) / epochsOf(values),
  })).sort((a, b) => b.share - a.share);
  table(parent, [
    ["State", row => stateLabel(row.state), row => row.state],
    ["Share", row => percent(row.share), "number"],
    ["Mean bound", row => fixed(row.bound, 0), "number"],
    ["Threat model", row => fixed(row.model, 0), "number spare"],
    ["Under it", row => percent(row.under), "number"],
    ["Why", row => run.words[row.reason], "words"],
  ], rows);
  note(parent, "Shares are of satellite-epochs, and bounds are in mm/km. Only a bound under the threat model's slope gains anything.");
}

function drawEvents(parent) {
  if (events.length === 0) return note(parent, "No front's speed and direction converged in this run.");
  table(parent, [
    ["Front", event => event.front.id],
    ["Satellite", event => event.sat],
    ["First measured", event => dayAndTime(event.time_gps)],
    ["Speed, m/s", event => fixed(event.front.speed_m_s, 0), "number"],
    ["Direction", event => fixed(event.front.direction_deg, 0) + "°", "number"],
    ["Steepest, mm/km", event => fixed(event.steepest.slope_mm_km, 0), "number"],
    ["Its overbound", event => overboundOf(event.steepest), "number"],
    ["Width, km", event => fixed(event.steepest.width_km, 0), "number"],
    ["Stations", event => event.front.stations.map(one => one.station).join(" ")],
  ], events).classed({choice: event => event.detailed, chosen: event => event === view.event})
    .on("click", event => event.detailed && choose({event}));
  note(parent, "An event is one wall on one satellite. Choose a row to see it below" +
    (detailed.length < events.length ? `; only the ${detailed.length} steepest have figures.` : "."));
}

function drawPeak(parent) {
  if (!peak) return note(parent, "The run holds no rate.");
  note(parent, `On ${peak.sat}, at ${dayAndTime(peak.time_gps)}.`);
  drawRates(parent, peak.rates);
}

function choose(changes) {
  Object.assign(view, changes);
  const scrolled = [scrollY, d3.select("#events .scroll").node()?.scrollTop];
  render();
  d3.select("#events .scroll").property("scrollTop", scrolled[1]);
  scrollTo(0, scrolled[0]);
}

function render() {
  const {site, event} = view;
  drawRun(emptied("#run"));
  drawMap(emptied("#map"));
  timelineFigure(emptied("#timeline"), site, run.words);
  d3.select("#reasons-title").text(`States and reasons at ${site.site}`);
  drawReasons(emptied("#reasons"), site);
  d3.select("#availability-title").text(`CAT-I availability at ${site.site}`);
  availabilityFigure(emptied("#availability"), site);
  drawEvents(emptied("#events"));
  d3.select("#front").property("selectedIndex", detailed.indexOf(event));
  if (event) eventFigures(emptied("#event"), event);
  thresholdsFigure(emptied("#thresholds"), all("thresholds"), stations);
  errorsFigure(emptied("#errors"), events, all("truth"), run.overbound);
  drawPeak(emptied("#peak"));
}

function offer(selector, choices, words, key) {
  d3.select(selector).on("change", () => choose({[key]: choices[d3.event.target.selectedIndex]}))
    .selectAll("option").data(choices).enter().append("option").text(words);
}

d3.select("#span").text(`${dayAndTime(sites[0].first_gps)} to ${dayAndTime(sites[0].last_gps)} GPS`);
d3.select("#notice").text(run.notice || (isSimulated ? "SIMULATED DATA: the disturbances come from ionwatch simulate." : ""));
d3.select("#event-section").property("hidden", !view.event);
offer("#site", sites, site => site.site, "site");
offer("#front", detailed, event => `${event.front.id} on ${event.sat}, ${dayAndTime(event.time_gps).slice(11)}`, "event");
/* Tall from the start, so that no scroll bar appears later and narrows the figures. */
d3.select("body").style("min-height", "101vh");
addEventListener("resize", () => choose({}));
render();
