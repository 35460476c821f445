/* Maps: coastlines, stations, sites, pierce points, fronts and the SBAS grid. */
"use strict";

const RADIANS = Math.PI / 180;
const STATION_LOOK = {shape: "square", look: "solid ink", size: 50};
const LOST_STATION_LOOK = {shape: "square", look: "hollow WARNING", size: 50};
const SITE_LOOK = {shape: "cross", look: "solid accent", size: 90};
const MAP_LEGEND = [{words: "station", ...STATION_LOOK}, {words: "site", ...SITE_LOOK}];
const FRONT_LEGEND = {words: "front, and where it moves", look: "line front", path: "M3,0V14M3,7H16M12,3L16,7L12,11"};

const placeOf = thing => [thing.lon_deg, thing.lat_deg];
const degreesBetween = (a, b) => d3.geo.distance(a, b) / RADIANS;

/* The lines of an ESRI shapefile of polylines or polygons; of a cut file, those that are whole. */
function readCoastlines(buffer) {
  const view = new DataView(buffer), lines = [];
  const whole = offset => view.getUint32(offset, true);
  for (let record = 100, end; record + 8 <= view.byteLength; record = end) {
    end = record + 8 + 2 * view.getUint32(record + 4);
    if (end > view.byteLength || end - record < 52) continue;
    const parts = whole(record + 44), count = whole(record + 48), first = record + 52 + 4 * parts;
    if (first + 16 * count > end) continue;
    const points = d3.range(first, first + 16 * count, 16)
      .map(offset => [view.getFloat64(offset, true), view.getFloat64(offset + 8, true)]);
    const starts = [...d3.range(parts).map(part => whole(record + 52 + 4 * part)), count];
    for (const [from, to] of d3.pairs(starts)) lines.push(points.slice(from, to));
  }
  return lines;
}

/* Where a great circle leads. */
function travel([lon, lat], bearingDeg, degrees) {
  const [from, bearing, arc] = [lat, bearingDeg, degrees].map(angle => angle * RADIANS);
  const sine = Math.sin(from) * Math.cos(arc) + Math.cos(from) * Math.sin(arc) * Math.cos(bearing);
  const turn = Math.atan2(Math.sin(bearing) * Math.sin(arc) * Math.cos(from), Math.cos(arc) - Math.sin(from) * sine);
  return [lon + turn / RADIANS, Math.asin(sine) / RADIANS];
}

const backdrops = new Map();

/* The outlines that lie under a map. The whole world is slow to project, so the last few are kept. */
function backdropOf(coastlines, project, [width, height], reachDeg) {
  const key = [project.rotate(), reachDeg, width, height].join();
  if (!backdrops.has(key)) {
    if (backdrops.size >= 8) backdrops.clear();
    const path = d3.geo.path().projection(project);
    const step = [1, 2, 5, 10].find(degrees => degrees > reachDeg / 3) || 30;
    backdrops.set(key, {
      graticule: path(d3.geo.graticule().minorStep([step, step]).precision(5)()),
      coast: path({type: "MultiLineString", coordinates: coastlines}),
      labels: graticuleLabels(project, [width, height], step),
    });
  }
  return backdrops.get(key);
}

/* Where each parallel meets the left edge, and each meridian the bottom. */
function graticuleLabels(project, [width, height], step) {
  const name = (degrees, sides) => `${Math.abs(degrees)}°${sides[+(degrees < 0)]}`;
  const along = (points, axis, sides, anchor) => d3.pairs(points).flatMap(([before, point]) => {
    const [from, to] = [before, point].map(place => project.invert(place)[axis] / step);
    const crossed = Math.floor(from) !== Math.floor(to) && Math.abs(from - to) < 1;
    return crossed ? [[point, name(step * Math.floor(Math.max(from, to)), sides), anchor]] : [];
  });
  return [...along(d3.range(8, height - 22).map(y => [4, y]), 1, "NS", "start"),
          ...along(d3.range(20, width - 20).map(x => [x, height - 9]), 0, "EW", "middle")];
}

/* Shows all of `places`, and `marginDeg` round them. */
function baseMap(parent, coastlines, places, {marginDeg, zoom = 1, maxHeight, description}) {
  const width = parent.node().clientWidth, height = Math.min(maxHeight, width);
  const centre = d3.geo.centroid({type: "MultiPoint", coordinates: places});
  const reachDeg = (d3.max(places, place => degreesBetween(place, centre)) + marginDeg) / zoom;
  const project = d3.geo.azimuthalEquidistant().rotate([-centre[0], -centre[1]]).clipAngle(170)
    .scale(height / 2 / (reachDeg * RADIANS)).translate([width / 2, height / 2]).clipExtent([[0, 0], [width, height]]);
  const {graticule, coast, labels} = backdropOf(coastlines, project, [width, height], reachDeg);
  const svg = picture(parent, width, height, description);
  svg.append("rect").attr({class: "ground", width, height, rx: 5});
  svg.append("path").attr({class: "rule", d: graticule});
  svg.append("path").attr({class: "coast", d: coast});
  for (const [point, words, anchor] of labels) label(svg, point, words, anchor, null);
  return {svg, project, path: d3.geo.path().projection(project), reachDeg};
}

/* Returns a labeller that keeps clear of them. */
function drawPlaces(map, stations, sites) {
  const places = [
    ...sites.map(site => [site.position, site.site, SITE_LOOK]),
    ...stations.map(one => [one.position, one.station, one.state === "REPORTING" ? STATION_LOOK : LOST_STATION_LOOK]),
  ].map(([position, name, look]) => ({point: map.project(placeOf(position)), name, look}));
  for (const {point, name, look} of [...places].reverse()) mark(map.svg, point, look, name);
  const place = labeller(map.svg, places.map(one => one.point));
  for (const {point, name} of places) place(point, name, "label");
  return place;
}

/* The feed gives a point of the wall and its normal, but not how far the wall runs. Returns the arrow's tip. */
function drawFront(map, front, look) {
  const at = placeOf(front), size = map.reachDeg, heading = front.direction_deg;
  const tip = travel(at, heading, size * 0.13);
  const barbs = [150, -150].map(turn => travel(tip, heading + turn, size * 0.035));
  const group = map.svg.append("g").attr("class", "front " + look);
  const draw = (lines, style) => group.append("path")
    .attr({class: style, d: map.path({type: "MultiLineString", coordinates: lines})});
  draw([[travel(at, heading - 90, size * 0.28), travel(at, heading + 90, size * 0.28)]], "line thick");
  draw([[at, tip], [barbs[0], tip, barbs[1]]], "line");
  return map.project(tip);
}

/* Each monitored point shows its GIVE as a number, and darkens with it. */
function drawGrid(parent, coastlines, update) {
  const monitored = update.igps.filter(point => point.givei < 15);
  const places = (monitored.length ? monitored : update.igps).map(placeOf);
  const map = baseMap(parent, coastlines, places, {marginDeg: 2, maxHeight: 380, description: "The SBAS grid"});
  const radius = Math.max(3, Math.min(15, map.project.scale() * RADIANS * 2));
  for (const point of update.igps) {
    const [x, y] = map.project(placeOf(point));
    const cell = map.svg.append("g").attr("class", "igp");
    cell.append("title").text(`${point.lat_deg}°, ${point.lon_deg}°: ${point.reason}; delay ${fixed(point.igd_m, 2)} m`);
    if (point.givei >= 15) {
      label(cell, [x, y], "×", "middle", null);
      continue;
    }
    const shape = {shape: point.tripped ? "square" : "circle", size: (point.tripped ? 3.4 : 3.14) * radius * radius};
    const colour = point.tripped ? "WARNING" : "accent";
    mark(cell, [x, y], {...shape, look: "hollow " + colour});
    mark(cell, [x, y], {...shape, look: "block " + colour}).attr("opacity", 0.5 * (point.givei / 14) ** 3);
    if (radius >= 9) label(cell, [x, y], point.give_m);
  }
  legend(parent, [{words: "GIVE in metres", shape: "circle", look: "hollow accent"},
                  {words: "irregularity detector tripped", shape: "square", look: "hollow WARNING"},
                  {words: "not monitored", look: "line soft", path: "M6,4L12,10M12,4L6,10"}]);
}
