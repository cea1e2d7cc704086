// What is said of the chosen point: its figures, its room, its shares and its users.

/** Fills `summary` and `details`. `slot` is kept in `state` from one point to the next. */
function showPoint(data, view, { front, point }, state, summary, details) {
  const room = data.rooms[front.room];
  const guides = data.guides[room.guides];
  const facts = (point.facts ?? []).map(([name, text]) => element("div", {}, element("dt", {}, name), element("dd", {}, text)));
  const status = [point.status, point.message].filter(Boolean).join(": ");
  filled(emptied(summary), {}, [
    element("h3", {}, pointName(view, front, point)),
    status && element("p", { class: point.status ? "unsolved" : "note" }, status[0].toUpperCase() + status.slice(1)),
    element("dl", { class: "facts" }, facts),
    known(point.y) && !point.rates && !point.energies && note("This point's design was left out, to keep the page small."),
  ]);

  const slots = (point.positions ?? point.phases ?? point.beamPowers)?.length ?? 1;
  const [plan, ofSlot] = [element("div"), element("div")];
  const showSlot = (slot) => {
    filled(emptied(plan), {}, drawRoom(room, guides, point, slot));
    filled(emptied(ofSlot), {}, [beamTable(room, point, slot, slots), antennaTable(guides, point, slot)]);
  };
  const slot = Math.min(state.slot, slots - 1);
  const slotNames = room.ius.map((user, index) => `${user.name}${point.timeShares ? ` (${percent(point.timeShares[index])} of the time)` : ""}`);
  const slotChooser = slots > 1 && chooser("Time slot of", slotNames, slot, (index) => showSlot((state.slot = index)));
  filled(emptied(details), {}, [element("div", { class: "controls" }, slotChooser), plan, infoTable(room.ius, point), energyTable(room.eus, point), ofSlot]);
  showSlot(slot);
}

function emptied(node) {
  node.replaceChildren();
  return node;
}

const pointName = (view, front, point) => [view.lines[front.line].label, front.case, point.target].filter(Boolean).join(", ");

/** A column whose bars start at zero, or nothing if the point has no such values. */
function barColumn(title, values, text, whole = values && most(values)) {
  return values && { title, texts: values.map((value) => text(value)), shares: values.map((value) => (whole ? value / whole : 0)) };
}

function userColumns(users, requiredText) {
  return [
    { title: "Name", texts: users.map((user) => user.name) },
    { title: "Place (m)", texts: users.map((user) => place(user.at)) },
    users.some((user) => user.weight !== 1) && { title: "Weight", texts: users.map((user) => digits(user.weight)) },
    users.some((user) => user.required) && { title: "Requires", texts: users.map((user) => (user.required ? requiredText(user.required) : "–")) },
  ];
}

function infoTable(users, point) {
  const rate = (value) => (value >= 0.1 || value === 0 ? value.toFixed(3) : value.toPrecision(3));
  const order = point.decodingOrder;
  return users.length > 0 && table("Information users", "ius", [
    ...userColumns(users, rate),
    barColumn("Rate (bit/s/Hz)", point.rates, rate),
    point.commonRates && { title: "Of that, common", texts: point.commonRates.map(rate) },
    barColumn("Power share", point.powerShares, percent, 1),
    barColumn("Bandwidth share", point.bandwidthShares, percent, 1),
    barColumn("Time share", point.timeShares, percent, 1),
    order && { title: "Decoded", texts: users.map((_, index) => `no. ${order.indexOf(index) + 1}`) },
  ]);
}

function energyTable(users, point) {
  return users.length > 0 && table("Energy users", "eus", [...userColumns(users, watts), barColumn("Harvested", point.energies, watts)]);
}

/** The IUs' beams come first (with slots, that of the slot's IU alone), then the common beam, then the energy beams. */
function beamTable(room, point, slot, slots) {
  const powers = point.beamPowers?.[slot];
  if (!powers) return null;
  const named = [...(slots > 1 ? [room.ius[slot]] : room.ius).map((user) => user.name), ...(point.commonRates ? ["Common beam"] : [])];
  return table("Beams", "beams", [
    { title: "Beam", texts: powers.map((_, index) => named[index] ?? `Energy beam ${index - named.length + 1}`) },
    { title: "Power", texts: powers.map(watts) },
    barColumn("Share", powers.map((power) => power / (sum(powers) || 1)), percent, 1),
  ]);
}

function antennaTable(guides, point, slot) {
  const [rows, phases, powers] = [point.positions?.[slot], point.phases?.[slot], point.chainPowers?.[slot]];
  const listed = (values, decimals) => values.map((value) => value.toFixed(decimals).replace("-", "−")).join(", ");
  const power = powers && { title: "Power", texts: powers.map(watts) };
  if (rows) {
    return table("Antennas", "positions", [
      { title: "Guide", texts: guides.map((guide, index) => `${index + 1}, at y = ${digits(guide.y)} m`) },
      power,
      { title: "x (m)", texts: rows.map((row) => listed(row, 4)) },
    ]);
  }
  if (!phases && !powers) return null;
  return table("Fixed antennas", "elements", [
    { title: "Element", texts: (phases ?? powers).map((_, index) => String(index + 1)) },
    power,
    phases && { title: "Phase (rad)", texts: phases.map((phase) => listed([phase], 3)) },
  ]);
}
