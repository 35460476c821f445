/* Asks the service for the feed's latest state each second, and redraws what has changed. */
"use strict";

const PERIOD_MS = 1000;
const PATIENCE_MS = 4000;
const RATE_PANELS_MAX = 8;

const view = {site: new URLSearchParams(location.search).get("site"), sat: "", followed: "", zoom: 1};
const known = {coastlines: null, lines: [], history: {rates: []}, answeredAt: -Infinity};
const drawn = new Map();

const latest = type => known.lines.find(line => line.type === type);

/* Leaves a panel alone while its data is the same, so that text in it can be selected. */
function show(selector, data, draw) {
  const signature = JSON.stringify([data, document.querySelector(selector).clientWidth]);
  if (drawn.get(selector) !== signature) {
    drawn.set(selector, signature);
    draw(emptied(selector), data);
  }
}

function offer(selector, options, value) {
  show(selector, options, list => list.selectAll("option").data(options).enter().append("option")
    .attr("value", option => option[0]).text(option => option[1]));
  d3.select(selector).property("value", value);
}

/* The heading and the cause, where the site's bounds cannot be taken from the feed. */
function alarmOf(board, standing) {
  if (performance.now() - known.answeredAt > PATIENCE_MS) return ["STALE", "the dashboard's service does not answer"];
  if (board.ended) return ["REPLAY ENDED", "no more bounds will come"];
  if (!standing) return ["NO FEED", board.silent_s === null ? "nothing has come from an estimator" : "no bounds have come"];
  if (standing.fallback === "none") return null;
  return [standing.fallback === "stale" ? "STALE" : "FALLBACK", standing.fallback_words];
}

function showFeed(board, standing, gradient, alarm) {
  const advice = `Use the threat model's maximum${standing ? `, ${standing.fallback_mm_km} mm/km,` : ""} for every satellite.`;
  d3.select("body").classed("stale", !!alarm);
  d3.select("#alarm").property("hidden", !alarm);
  show("#alarm", alarm, banner => {
    if (!alarm) return;
    banner.append("strong").text(alarm[0]);
    banner.append("span").text(`${alarm[1][0].toUpperCase()}${alarm[1].slice(1)}. ${advice}`);
  });
  const silence = board?.silent_s > 3 ? `, SILENT FOR ${fixed(board.silent_s, 0)} s` : "";
  const state = alarm ? alarm[0] : (board.live ? "LIVE" : "REPLAY") + (board.estimator ? ", SECOND ESTIMATOR" : "") + silence;
  d3.select("#feed").text(state).classed("replay", !board?.live || !!silence);
  d3.select("#clock").text(gradient ? dayAndTime(gradient.time_gps) + " GPS" : "");
  d3.select("#notice").text(board?.notice ?? "");
  document.title = `${state} · ionwatch`;
}

/* The geometry is the last message's. The bounds are the client library's, or the fallback. */
function satellitesOf(gradient, standing, alarm) {
  return (gradient?.satellites ?? []).map(({sat, elevation_deg, azimuth_deg}) => {
    const answer = standing.answers[sat];
    const fallback = {state: "WARNING", slope_bound_mm_km: standing.fallback_mm_km, withdraw: answer?.withdraw,
                      words: alarm ? alarm[1] : standing.fallback_words};
    return {sat, elevation_deg, azimuth_deg, ...(answer && !alarm ? answer : fallback)};
  });
}

/* The satellite on which most is happening. The one on show keeps its place in a near tie. */
function busiest(gradient, rates) {
  const excess = rate => Math.log10(Math.max(1, Math.abs((rate.rate_mm_s ?? rate.mean_mm_s) - rate.mean_mm_s) / rate.limit_mm_s));
  const score = one => 3 * Math.min(1, one.fronts.length) + 1.5 * (one.sat === view.followed) + one.elevation_deg / 25 +
    d3.sum(rates.filter(rate => rate.sat === one.sat), excess) / 2;
  return [...(gradient?.satellites ?? [])].sort((a, b) => score(b) - score(a))[0]?.sat ?? "";
}

function currentSite() {
  const sites = latest("dashboard")?.sites ?? [];
  const standing = sites.find(one => one.site === view.site) ?? sites[0];
  return {sites, standing, gradient: known.lines.find(line => line.type === "gradient" && line.site === standing?.site)};
}

function choose(changes) {
  Object.assign(view, changes);
  render();
}

function render() {
  const board = latest("dashboard"), {sites, standing, gradient} = currentSite();
  const alarm = alarmOf(board, standing);
  showFeed(board, standing, gradient, alarm);
  if (!board) return;

  const stations = latest("status")?.stations ?? [], rates = latest("rates")?.rates ?? [];
  const indices = known.lines.filter(line => line.type === "indices");
  const satellites = satellitesOf(gradient, standing, alarm), sat = view.sat || view.followed;
  const fronts = (gradient?.satellites ?? []).flatMap(one => one.fronts.map(front => ({...front, sat: one.sat})));
  const site = gradient && {site: gradient.site, position: gradient.position};
  const names = [...new Set([...satellites.map(one => one.sat), view.sat])].filter(Boolean);
  const chooseSatellite = name => choose({sat: name});
  offer("#site", sites.map(one => [one.site, one.site]), standing?.site ?? "");
  offer("#satellite", [["", "the busiest"], ...names.map(name => [name, name])], view.sat);
  d3.select("#site-title").text(`Slope bounds${site ? " at " + site.site : ""}`);
  d3.select("#rates-title").text(`Rates against thresholds${known.history.sat ? ": " + known.history.sat : ""}`);
  show("#map", {stations, site, rates, fronts, sat, zoom: view.zoom},
       (parent, data) => networkPanel(parent, known.coastlines, data));
  show("#sky", {satellites, sat}, (parent, data) => skyPanel(parent, data, chooseSatellite));
  show("#bounds", {satellites, sat}, (parent, data) => boundsPanel(parent, data, chooseSatellite));
  show("#rates", {rows: known.history.rates}, ratesPanel);
  show("#sbas", {update: latest("sbas")}, (parent, data) => sbasPanel(parent, known.coastlines, data));
  show("#stations", {stations, rates, indices, words: board.words}, stationsPanel);
}

async function ask(path) {
  const response = await fetch(path, {signal: AbortSignal.timeout(5 * PATIENCE_MS)});
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  return response;
}

async function askHistory() {
  const {gradient} = currentSite();
  view.followed = busiest(gradient, latest("rates")?.rates ?? []);
  const sat = view.sat || view.followed;
  if (!gradient || !sat) return {rates: []};
  const distance = station => degreesBetween(placeOf(station.position), placeOf(gradient.position));
  const nearest = (latest("status")?.stations ?? []).filter(station => station.position)
    .sort((a, b) => distance(a) - distance(b)).slice(0, RATE_PANELS_MAX).map(station => station.station);
  return {sat, ...await (await ask("history?" + new URLSearchParams({sat, stations: nearest.join()}))).json()};
}

async function poll() {
  try {
    known.coastlines ??= readCoastlines(await (await ask("coastlines.shp")).arrayBuffer());
    const askedAt = performance.now();
    known.lines = parseLines(await (await ask("state")).text());
    known.answeredAt = askedAt;
    known.history = await askHistory();
  } catch {
    known.answeredAt = -Infinity;
  }
  setTimeout(poll, PERIOD_MS);
  render();
}

d3.select("#site").on("change", () => choose({site: d3.event.target.value}));
d3.select("#satellite").on("change", () => choose({sat: d3.event.target.value}));
d3.select("#zoom-in").on("click", () => choose({zoom: Math.min(8, view.zoom * 1.5)}));
d3.select("#zoom-out").on("click", () => choose({zoom: Math.max(0.2, view.zoom / 1.5)}));
addEventListener("resize", render);
document.addEventListener("visibilitychange", render);
/* A request that hangs must not leave old bounds looking new. */
setInterval(() => performance.now() - known.answeredAt > PATIENCE_MS && render(), PERIOD_MS);
poll();
