// The room from above, to scale, with names placed where they cover nothing.

const ROOM_MARGIN = { left: 56, right: 10, top: 8, bottom: 44 };
const MOST_ROOM_HEIGHT = 380;
const CLUSTER_PIXELS = 8; // Antennas nearer than this cannot be counted by eye, so their number is written.
const MOST_OTHER_ANTENNAS = 500;
const TAG_HEIGHT = 13;
const TAG_LETTERS = 24;
const TAG_DISTANCES = [8, 16, 28, 44]; // Tried in turn. At all but the first, a line joins the tag to its mark.
const TAG_DIRECTIONS = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const [CIRCLE, SQUARE, DIAMOND, TRIANGLE] = [[20, 0], [4, 45], [4, 0], [3, 180]];
const ruler = document.createElement("canvas").getContext("2d");

/** The picture and its key. `point` may have no design. */
function drawRoom(room, guides, point, slot) {
  const { left, right, low, high, stretch, yTitle } = room.frame;
  const fullWidth = WIDTH - ROOM_MARGIN.left - ROOM_MARGIN.right;
  const pixelsPerMetre = Math.min(fullWidth / (right - left), MOST_ROOM_HEIGHT / ((high - low) * stretch));
  const spare = (fullWidth / pixelsPerMetre - (right - left)) / 2; // a deep room is shown with more of its sides
  const xLimits = [left - spare, right + spare];
  const box = { left: ROOM_MARGIN.left, right: WIDTH - ROOM_MARGIN.right, top: ROOM_MARGIN.top };
  box.bottom = box.top + pixelsPerMetre * (high - low) * stretch;
  const [x, y] = [linear(xLimits, box.left, box.right), linear([low, high], box.bottom, box.top)];

  const spotsOf = (rows) => rows.flatMap((row, guide) => row.map((at) => [at, guides[guide].y]));
  const slots = point.positions ?? [];
  const rows = slots[Math.min(slot, slots.length - 1)] ?? [];
  const others = slots.filter((each) => each !== rows).flatMap(spotsOf);
  const shownOthers = others.length <= MOST_OTHER_ANTENNAS ? others : [];
  const users = [...room.ius.map((user) => [user, "iu", CIRCLE]), ...room.eus.map((user) => [user, "eu", DIAMOND])];
  // A baseline's elements are fixed, millimetres apart, around the mean of the feeds.
  const fixed = !slots.length && (point.rates || point.energies) && [0, 1].map((axis) => sum(guides.map((guide) => [guide.ends[0], guide.y][axis])) / guides.length);
  const elements = (point.phases ?? point.chainPowers)?.[0].length ?? 1;

  const tagger = new Tagger(box);
  guides.forEach((guide) => tagger.keepClear(x(guide.ends[0]), x(guide.ends[1]), y(guide.y), 6));
  users.forEach(([{ at }]) => tagger.keepClear(x(at[0]), x(at[0]), y(at[1]), 6));
  const tags = [
    ...(fixed ? [[elements > 1 ? `${elements} elements` : "1 antenna", x(fixed[0]), y(fixed[1])]] : []),
    ...rows.flatMap((row, guide) => clusters(row.map(x)).map((same) => [`×${same.length}`, sum(same) / same.length, y(guides[guide].y)])),
    ...users.map(([{ name, at }]) => [name, x(at[0]), y(at[1])]),
  ].map((tag) => tagger.tag(...tag));

  const tip = (text) => shape("title", {}, text);
  const picture = shape("svg", { class: "room", role: "img", "aria-label": "The room from above", viewBox: `0 0 ${WIDTH} ${box.bottom + ROOM_MARGIN.bottom}` },
    axes(box, x, y, ticks(xLimits, fullWidth / 50), ticks([low, high], Math.max((box.bottom - box.top) / 45, 3)), "x (m)", yTitle),
    guides.map((guide) => drawGuide(guide, x, y)),
    users.map(([{ name, at }, kind, corners]) => marker(corners, x(at[0]), y(at[1]), 7, { class: kind }, tip(`${name} at ${place(at)} m`))),
    shownOthers.map(([along, across]) => marker(TRIANGLE, x(along), y(across), 4, { class: "other-slot" })),
    spotsOf(rows).map(([along, across]) => marker(TRIANGLE, x(along), y(across), 5, { class: "antenna" }, tip(`x = ${digits(along, 9)} m`))),
    fixed && marker(SQUARE, x(fixed[0]), y(fixed[1]), 6, { class: "element" }),
    tags);

  const dot = (corners, kind) => shape("svg", { width: 14, height: 14, "aria-hidden": true }, marker(corners, 7, 7, 5.5, { class: kind }));
  const entry = (shown, symbol, text) => shown && element("span", {}, symbol, text);
  const unplaced = tags.filter((tag) => !tag).length;
  return [
    picture,
    element("div", { class: "key" },
      entry(rows.length > 0, dot(TRIANGLE, "antenna"), "Antenna"),
      entry(shownOthers.length > 0, dot(TRIANGLE, "other-slot"), "In another slot"),
      entry(fixed, dot(SQUARE, "element"), "Fixed antennas"),
      entry(true, dot(SQUARE, "feed"), "Feed"),
      entry(room.ius.length > 0, dot(CIRCLE, "iu"), "Information user"),
      entry(room.eus.length > 0, dot(DIAMOND, "eu"), "Energy user"),
      entry(guides.some((guide) => guide.keepOut.length), swatch(segment(4, 7, 30, 7, { class: "keep-out" })), "Keep out"),
      entry(guides.some((guide) => guide.sites.length), swatch(segment(17, 2, 17, 12, { class: "site" })), "Site")),
    guides.some((guide) => guide.siteCount > guide.sites.length) && note("The sites are too close to draw."),
    unplaced > 0 && note(`${unplaced} names or counts have no room. Point at a mark to see its name.`),
  ];
}

const place = (at) => `(${(at[2] ? at : at.slice(0, 2)).map((value) => digits(value)).join(", ")})`;

function drawGuide({ ends, y: across, keepOut, sites }, x, y) {
  const level = y(across);
  return [
    keepOut.map(([from, to]) => segment(x(Math.max(from, ends[0])), level, x(Math.min(to, ends[1])), level, { class: "keep-out" })),
    segment(x(ends[0]), level, x(ends[1]), level, { class: "guide" }),
    sites.map((at) => segment(x(at), level - 4, x(at), level + 4, { class: "site" })),
    marker(SQUARE, x(ends[0]), level, 5.5, { class: "feed" }),
  ];
}

/** The groups of two or more antennas that overlap on the page. */
function clusters(pixels) {
  const groups = [];
  for (const at of [...pixels].sort((a, b) => a - b)) {
    if (groups.length && at - groups.at(-1).at(-1) <= CLUSTER_PIXELS) groups.at(-1).push(at);
    else groups.push([at]);
  }
  return groups.filter((group) => group.length > 1);
}

class Tagger {
  constructor(box) {
    this.box = box;
    this.taken = [];
    ruler.font = "12px system-ui, sans-serif";
  }

  keepClear(from, to, y, margin) {
    this.taken.push({ left: from - margin, right: to + margin, top: y - margin, bottom: y + margin });
  }

  isFree({ left, right, top, bottom }) {
    const inside = left >= this.box.left && right <= this.box.right && top >= this.box.top && bottom <= this.box.bottom;
    return inside && !this.taken.some((other) => left < other.right && other.left < right && top < other.bottom && other.top < bottom);
  }

  /** Its shapes, or null if there is no room. */
  tag(name, x, y) {
    const letters = [...name];
    const text = letters.length > TAG_LETTERS ? `${letters.slice(0, TAG_LETTERS - 1).join("")}…` : name;
    const width = ruler.measureText(text).width + 2;
    for (const distance of TAG_DISTANCES) {
      for (const [across, down] of TAG_DIRECTIONS) {
        const [nearX, nearY] = [x + across * distance, y + down * distance];
        const [left, top] = [nearX + ((across - 1) * width) / 2, nearY + ((down - 1) * TAG_HEIGHT) / 2];
        const spot = { left, right: left + width, top, bottom: top + TAG_HEIGHT };
        if (!this.isFree(spot)) continue;
        this.taken.push(spot);
        const leader = distance > TAG_DISTANCES[0] && segment(x + 5 * across, y + 5 * down, nearX, nearY, { class: "leader" });
        return [leader, words(text, left + width / 2, top + TAG_HEIGHT - 2.5, "middle", { class: "tag" })];
      }
    }
    return null;
  }
}
