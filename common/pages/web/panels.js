/* The dashboard's panels. Each draws itself afresh from its arguments. */
"use strict";

const PIERCE_LOOK = {shape: "circle", look: "hollow accent", size: 40};
const DETECTION_LOOK = {shape: "triangle-up", look: "solid WARNING", size: 55};

function networkPanel(parent, coastlines, {stations, site, rates, fronts, sat, zoom}) {
  const placed = stations.filter(station => station.position), sites = site ? [site] : [];
  if (placed.length + sites.length === 0) return note(parent, "No station has reported.");
  const map = baseMap(parent, coastlines, [...placed, ...sites].map(one => placeOf(one.position)),
                      {marginDeg: 5, zoom, maxHeight: 600, description: "Stations, pierce points and fronts"});
  for (const rate of rates) {
    const look = isDetection(rate.rate_mm_s, rate.mean_mm_s, rate.limit_mm_s) ? DETECTION_LOOK : PIERCE_LOOK;
    mark(map.svg, map.project([rate.ipp_lon_deg, rate.ipp_lat_deg]),
         rate.sat === sat ? look : {...look, size: look.size / 3},
         `${rate.sat} from ${rate.station}: ${fixed(rate.rate_mm_s, 1)} mm/s`)
      .classed({pierce: true, faint: rate.sat !== sat});
  }
  const tips = fronts.map(front => drawFront(map, front, front.sat === sat ? "" : "faint"));
  const place = drawPlaces(map, placed, sites);
  fronts.forEach((front, i) => place(tips[i], `${front.sat} ${fixed(front.speed_m_s, 0)} m/s`, "label front", 4));
  legend(parent, [...MAP_LEGEND, {words: "station not reporting", ...LOST_STATION_LOOK},
                  {words: `pierce point${sat ? ` (large: ${sat})` : ""}`, ...PIERCE_LOOK},
                  {words: "detection", ...DETECTION_LOOK}, FRONT_LEGEND]);
}

function skyPanel(parent, {satellites, sat}, choose) {
  if (satellites.length === 0) return;
  const size = Math.min(270, parent.node().clientWidth), radius = size / 2 - 17;
  const svg = picture(parent, size + 50, size, "The sky at the site").append("g")
    .attr("transform", `translate(${size / 2 + 25},${size / 2})`);
  const at = (elevation, azimuth) =>
    [Math.sin(azimuth * RADIANS), -Math.cos(azimuth * RADIANS)].map(part => part * radius * (1 - elevation / 90));
  svg.append("circle").attr({class: "ground", r: radius});
  svg.append("path").attr({class: "rule", d: `M${-radius},0H${radius}M0,${-radius}V${radius}`});
  for (const elevation of [0, 30, 60]) svg.append("circle").attr({class: "rule", r: radius * (1 - elevation / 90)});
  for (const elevation of [30, 60]) label(svg, at(elevation, 0), elevation + "°", "middle", null);
  [..."NESW"].forEach((letter, i) => label(svg, at(-8, 90 * i), letter, "middle", null));
  const points = satellites.map(one => at(one.elevation_deg, one.azimuth_deg));
  const place = labeller(svg, points, 6);
  satellites.forEach((one, i) => {
    if (one.sat === sat) mark(svg, points[i], {shape: "circle", look: "line accent", size: 420});
    mark(svg, points[i], {shape: STATES[one.state].shape, look: "solid " + one.state, size: 85},
         `${one.sat}: ${one.state}, ${one.slope_bound_mm_km} mm/km`).on("click", () => choose(one.sat));
    place(points[i], one.sat, "label", one.sat === sat ? 13 : 9);
  });
}

function boundsPanel(parent, {satellites, sat}, choose) {
  if (satellites.length === 0) return note(parent, "The feed lists no satellite. Use the threat model's maximum.");
  table(parent, [
    ["Satellite", one => one.sat],
    ["Elevation", one => fixed(one.elevation_deg, 0) + "°", "number spare"],
    ["mm/km", one => (one.withdraw ? "none" : Math.ceil(one.slope_bound_mm_km)), "number"],
    ["State", one => (one.withdraw ? "✕ DO NOT USE" : stateLabel(one.state)), one => one.state],
    ["Why", one => one.words, "words"],
  ], satellites).classed({choice: true, chosen: one => one.sat === sat}).on("click", one => choose(one.sat));
  legend(parent, Object.entries(STATES).map(([state, {shape, words}]) => ({shape, words, look: "solid " + state})));
}

function ratesPanel(parent, {rows}) {
  if (rows.length === 0) return note(parent, "No station has a rate for this satellite.");
  drawRates(parent, rows);
}

function sbasPanel(parent, coastlines, {update}) {
  if (!update) return note(parent, "No grid update has come yet.");
  const storm = state => (state === "NOMINAL" ? (update.ipm === null ? ["? no fit to judge", "soft"] : ["● nominal", "MDG"])
    : state === "ONSET_CONFIRMATION" ? ["◆ confirming onset", "ESTIMATE"]
    : [state === "STORM" ? "▲ storm" : "▲ storm, recovering", "WARNING"]);
  facts(parent, [
    ["Extreme storm detector", ...storm(update.esd)],
    ["Moderate storm detector", ...storm(update.msd)],
    ["Perturbation (IPM)", fixed(update.ipm, 1)],
    ["Monitored", `${update.igps.filter(point => point.givei < 15).length} of ${update.igps.length}`],
  ]);
  if (update.igps.length > 0) drawGrid(parent, coastlines, update);
  note(parent, `As of ${dayAndTime(update.time_gps)}.` +
    (update.has_threat_model ? "" : " There is no undersampled threat model: a constant stands in for it."));
}

function stationsPanel(parent, {stations, rates, indices, words}) {
  if (stations.length === 0) return note(parent, "No station is known.");
  const ratesOf = station => rates.filter(rate => rate.station === station.station);
  const remarks = station => [
    words[station.fault],
    station.state !== "REPORTING" && station.last_time_gps && `last used ${dayAndTime(station.last_time_gps)}`,
    station.reports > 0 && !station.calibrated && "on default thresholds",
    station.late_reports + station.future_reports > 0 && `${station.late_reports + station.future_reports} untimely reports`,
    station.dropped_messages > 0 && `${station.dropped_messages} bad messages`,
    station.uncovered.length > 0 && `no good orbit for ${station.uncovered.map(one => one.sat).join(" ")}`,
  ].filter(Boolean).join("; ");
  const isWell = station => station.state === "REPORTING";
  facts(parent, [["Reporting", `${stations.filter(isWell).length} of ${stations.length}`]]);
  table(parent, [
    ["Station", one => one.station],
    ["State", one => (isWell(one) ? "● " : "▲ ") + one.state, one => (isWell(one) ? "MDG" : "WARNING")],
    ["Tracked", one => ratesOf(one).length, "number"],
    ["Detecting", one => ratesOf(one).filter(r => isDetection(r.rate_mm_s, r.mean_mm_s, r.limit_mm_s)).length, "number"],
    ["AATR, TECU/min", one => fixed(indices.find(row => row.station === one.station)?.aatr_tecu_min, 2), "number spare"],
    ["Remarks", remarks, "words"],
  ], [...stations].sort((a, b) => isWell(a) - isWell(b)));
}
