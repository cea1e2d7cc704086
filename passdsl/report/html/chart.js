// Axes, and curves with their bounds, intervals and unsolved points.

const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]; // Okabe and Ito's
const DASHES = ["none", "8 4", "10 3 2 3", "4 5", "16 4", "10 2 2 2 2 2"];
// Regular polygons, as the number of corners and the turn of the first in degrees.
const MARKERS = [[20, 0], [4, 45], [3, 0], [4, 0], [3, 180], [3, 270], [3, 90], [5, 0], [6, 0], [5, 180], [6, 30]];
const WIDTH = Math.min(620, Math.max(window.innerWidth - 48, 360)); // On a phone, the text is not shrunk with it.
const MARGIN = { left: 76, right: 14, top: 10, bottom: 50 };
const PLOT_HEIGHT = 330;
const STRIP_ROW = 12;
const MARKER_RADIUS = 4.5;
const NESTED_MARKER_STEP = 2.5; // A marker that falls on another is drawn this much larger, around it.
const AXIS_MARGIN = 0.05;
const LEAST_MARGIN = 1e-4; // Of the values. On a shorter axis, a solver's noise would look like a trend.
const LETTER_WIDTH = 7.8; // In pixels. Names of schemes are in capitals.

function marker([corners, turn], x, y, radius, attributes, ...children) {
  const reach = corners > 6 ? 0.85 * radius : corners === 3 ? 1.15 * radius : radius; // about equal areas
  const points = Array.from({ length: corners }, (_, corner) => {
    const angle = ((turn + (360 * corner) / corners) * Math.PI) / 180;
    return `${(x + reach * Math.sin(angle)).toFixed(1)},${(y - reach * Math.cos(angle)).toFixed(1)}`;
  });
  return shape("polygon", { points: points.join(" "), ...attributes }, children);
}

function lookOf(view, index) {
  const { colour, dash } = view.lines[index];
  return { stroke: COLOURS[colour % COLOURS.length], dash: DASHES[dash % DASHES.length], marker: MARKERS[index % MARKERS.length] };
}

const swatch = (...parts) => shape("svg", { width: 34, height: 14, "aria-hidden": true }, parts);
const boundSwatch = () => swatch(segment(0, 7, 34, 7, { class: "bound", stroke: "#333" }));

function curveSwatch({ stroke, dash, marker: kind }) {
  const line = segment(0, 7, 34, 7, { class: "curve", stroke, "stroke-dasharray": dash });
  return swatch(line, marker(kind, 17, 7, MARKER_RADIUS, { class: "mark", stroke }));
}

function padded(values) {
  if (!values.length) return [0, 1];
  const [low, high] = [least(values), most(values)];
  const margin = AXIS_MARGIN * (high - low > 1e-6 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  const beyond = Math.max(margin, LEAST_MARGIN * Math.abs(high));
  return [low - beyond, high + beyond];
}

/** Round values between the limits, as [value, text]. */
function ticks([low, high], count, whole = false) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = Math.max([1, 2, 5, 10].map((each) => each * decade).find((each) => each >= (high - low) / count), whole ? 1 : 0);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step).map((at) => [at, digits(at, 9)]);
}

const linear = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);

/** The frame, grid and titles of a plot whose x labels stand at `labelsAt`. */
function axes(box, x, y, xTicks, yTicks, xTitle, yTitle, labelsAt = box.bottom) {
  return [
    xTicks.map(([at, text]) => [segment(x(at), box.top, x(at), box.bottom, { class: "grid" }), text.split("\n").map((line, row) => words(line, x(at), labelsAt + 16 + 13 * row, "middle"))]),
    yTicks.map(([at, text]) => [segment(box.left, y(at), box.right, y(at), { class: "grid" }), words(text, box.left - 6, y(at) + 4, "end")]),
    shape("rect", { class: "frame", x: box.left, y: box.top, width: box.right - box.left, height: box.bottom - box.top }),
    words(xTitle, (box.left + box.right) / 2, labelsAt + (xTicks.some(([, text]) => text.includes("\n")) ? 45 : 36), "middle"),
    words(yTitle, 0, 0, "middle", { transform: `translate(14 ${(box.top + box.bottom) / 2}) rotate(-90)` }),
  ];
}

/** Names at x = 0, 1, ..., on up to two lines, thinned and shortened until they fit. */
function namedTicks(names, width) {
  const every = Math.ceil(names.length / 12);
  const letters = Math.floor((width * every) / names.length / LETTER_WIDTH);
  const cut = (line) => (line.length > letters ? `${line.slice(0, letters - 1)}…` : line);
  const fitted = (name) => (name.length > letters ? name.replace(/ (?=\S+$)/, "\n") : name).split("\n").map(cut).join("\n");
  const ticks = names.map((name, at) => [at, fitted(name)]);
  // Names that are cut until they read alike would mislead. The key and each point's tip still have them.
  if (new Set(ticks.map(([, text]) => text)).size < new Set(names).size) return [];
  return ticks.filter(([at]) => at % every === 0);
}

function path(points, x, y, key) {
  const steps = points.map((point, i) =>
    known(point[key]) ? `${i && known(points[i - 1][key]) ? "L" : "M"}${x(point.x).toFixed(1)},${y(point[key]).toFixed(1)}` : "",
  );
  return steps.join("");
}

/** Unsolved points go in a strip under the plot, where they cannot be read as a value: a row for each status and curve. */
function stripRows(curves) {
  const statuses = [...new Set(curves.flatMap((curve) => curve.points.map((point) => point.status)).filter(Boolean))].sort();
  return statuses.map((status) => ({ status, curves: curves.filter((curve) => curve.points.some((point) => point.status === status)) }));
}

/**
 * Curves are {look, points}, and points {x, y, bound, interval, status, tip} by rising x.
 * Gives the picture, and where each point was drawn as {curve, point, x, y}.
 */
function drawChart({ curves, xTitle, yTitle, xNames = [], counts, unordered, yLimits, xLimits }) {
  const every = curves.flatMap((curve) => curve.points);
  const values = every.flatMap((point) => [point.y, point.bound]).filter(known);
  const box = { left: MARGIN.left, right: WIDTH - MARGIN.right, top: MARGIN.top, bottom: MARGIN.top + PLOT_HEIGHT };
  xLimits ??= xNames.length ? [-0.5, xNames.length - 0.5] : padded(every.map((point) => point.x));
  yLimits ??= padded(values);
  const [x, y] = [linear(xLimits, box.left, box.right), linear(yLimits, box.bottom, box.top)];

  const strip = [];
  let foot = box.bottom;
  const bands = stripRows(curves).map((band) => {
    const [top, height] = [foot + 4, STRIP_ROW * (band.curves.length + 0.5)];
    strip.push(shape("rect", { class: "strip", x: box.left, y: top, width: box.right - box.left, height }));
    strip.push(words(band.status, box.left - 6, top + height / 2 + 4, "end"));
    foot = top + height;
    return { ...band, top };
  });
  const rowOf = (curve, status) => {
    const band = bands.find((each) => each.status === status);
    return band.top + STRIP_ROW * (band.curves.indexOf(curve) + 0.75);
  };

  const spots = curves.flatMap((curve) =>
    curve.points
      .filter((point) => (known(point.y) || point.status) && point.x >= xLimits[0] && point.x <= xLimits[1])
      .map((point) => ({ curve, point, x: x(point.x), y: point.status ? rowOf(curve, point.status) : y(point.y) })),
  );
  const places = [...new Set(every.map((point) => point.x))];
  const xTicks = xNames.length ? namedTicks(xNames, box.right - box.left) : places.length === 1 ? [[places[0], digits(places[0])]] : ticks(xLimits, (box.right - box.left) / 65, counts);
  const [width, height] = [box.right - box.left, PLOT_HEIGHT];
  const clipped = shape("svg", { x: box.left, y: box.top, width, height, viewBox: `${box.left} ${box.top} ${width} ${height}` },
    curves.map((curve, index) => drawCurve(curve, index, x, y, unordered)));
  const picture = shape("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${foot + MARGIN.bottom}` },
    axes(box, x, y, xTicks, values.length ? ticks(yLimits, 10) : [], xTitle, yTitle, foot),
    !every.some((point) => known(point.y)) && words("No point was solved", (box.left + box.right) / 2, PLOT_HEIGHT / 2, "middle"),
    strip, clipped, drawMarkers(unordered ? spots : withRoom(spots)));
  return { picture, spots };
}

/** Drops have no order, so their points are not joined. */
function drawCurve({ look: { stroke, dash }, points }, index, x, y, unordered) {
  const alone = (i) => unordered || !(known(points[i - 1]?.bound) || known(points[i + 1]?.bound));
  const across = (point, at, reach, kind) => segment(x(point.x) - reach, y(at), x(point.x) + reach, y(at), { class: kind, stroke });
  return [
    !unordered && shape("path", { class: "bound", stroke, "stroke-dashoffset": 1.5 * index, d: path(points, x, y, "bound") }),
    !unordered && shape("path", { class: "curve", stroke, "stroke-dasharray": dash, d: path(points, x, y, "y") }),
    points.map((point, i) => known(point.bound) && alone(i) && [
      across(point, point.bound, 7, "bound-tick"),
      known(point.y) && segment(x(point.x), y(point.y), x(point.x), y(point.bound), { class: "bound", stroke }),
    ]),
    points.filter((point) => point.interval).map((point) => [
      segment(x(point.x), known(point.interval[0]) ? y(point.interval[0]) : 2 * PLOT_HEIGHT, x(point.x), y(point.interval[1]), { class: "interval", stroke }),
      point.interval.filter(known).map((end) => across(point, end, 3 + 2 * (index % 4), "interval")),
    ]),
  ];
}

/** Markers that would run together along a curve are left out. Their points can still be chosen. */
function withRoom(spots) {
  const kept = [];
  spots.forEach((spot, index) => {
    const before = kept.at(-1);
    const isEnd = before?.curve !== spot.curve || spots[index + 1]?.curve !== spot.curve;
    if (isEnd || Math.hypot(spot.x - before.x, spot.y - before.y) > 2 * MARKER_RADIUS) kept.push(spot);
  });
  return kept;
}

function drawMarkers(spots) {
  const curvesAt = new Map();
  return spots.map(({ curve, point, x, y }) => {
    const cell = `${Math.round(x / 3)},${Math.round(y / 3)}`;
    const here = curvesAt.get(cell) ?? [];
    if (!here.includes(curve)) curvesAt.set(cell, [...here, curve]);
    const radius = MARKER_RADIUS + NESTED_MARKER_STEP * Math.min(curvesAt.get(cell).indexOf(curve), 3);
    const attributes = { class: "mark", stroke: curve.look.stroke, "pointer-events": "all" };
    return marker(curve.look.marker, x, y, radius, attributes, shape("title", {}, point.tip));
  });
}
