// Choosing a point: a chart along the front or along one swept field, with the other fields held.

const SAME_SPOT_PIXELS = 4; // Clicking again steps through the points that lie this near each other.
const LEAST_SOLVED_SHARE = 0.6; // Of the energy axis. Unsolved points that would leave the curves less start off the chart.
const MOST_SENTENCES = 6;
const HELP = "Click a point, or use the arrow keys: left and right along a curve, up and down between curves.";

class Explorer {
  constructor(data, view) {
    [this.data, this.view] = [data, view];
    // The place in a front is treated as one more field, the last.
    const front = { title: "Point", texts: view.front.texts, x: view.front.texts.map((_, index) => index), named: true };
    this.fields = [...view.fields, view.front.isAxis ? { ...front, ...view.front, named: false } : front];
    this.frontField = view.fields.length;
    const varying = this.fields.map((_, index) => index).filter((index) => this.fields[index].texts.length > 1);
    this.choices = [...varying.filter((index) => index === this.frontField), ...varying.filter((index) => index !== this.frontField)];
    const first = view.fronts.find((front) => front.points.some((point) => known(point.y))) ?? view.fronts[0];
    this.state = { along: this.choices[0], held: [...first.at, 0], slot: 0, enlarged: false };
    [this.controls, this.chart, this.key] = ["controls", "plot", "key"].map((kind) => element("div", { class: kind }));
    [this.summary, this.details] = [element("div", { class: "summary", "aria-live": "polite" }), element("div", { class: "details" })];
    this.node = element("div", { class: "columns" },
      element("div", {}, this.controls, this.chart, this.key, note(HELP)),
      element("div", {}, this.summary, this.details));
    this.showControls();
    this.draw();
    const solved = this.curves.map((curve) => curve.points.filter((mark) => known(mark.y))).find((marks) => marks.length);
    this.choose(solved ? solved[this.state.along === this.frontField ? solved.length >> 1 : 0] : this.curves[0].points[0]);
  }

  showControls() {
    const { along, held } = this.state;
    const titles = this.choices.map((index) => this.fields[index].title);
    const alongChooser = titles.length > 1 && chooser("Along", titles, this.choices.indexOf(along), (index) => {
      this.state.along = this.choices[index];
      this.showControls();
      this.redraw();
      this.controls.querySelector("select").focus();
    });
    const holders = this.choices.filter((index) => index !== along).map((index) =>
      chooser(index === this.frontField ? "At" : this.fields[index].title, this.fields[index].texts, held[index], (value) => {
        held[index] = value;
        this.redraw();
      }));
    const enlarge = element("input", { type: "checkbox", name: "Enlarge" });
    enlarge.checked = this.state.enlarged;
    enlarge.addEventListener("change", () => {
      this.state.enlarged = enlarge.checked;
      this.redraw();
    });
    const enlarger = this.view.lines.length > 1 && known(along) && element("label", {}, enlarge, " Fit the chosen curve");
    filled(emptied(this.controls), {}, [alongChooser, holders, enlarger]);
  }

  /** For each line, a mark for each point that has the held values. A mark knows its point and its front. */
  gather() {
    const { along, held } = this.state;
    const curves = this.view.lines.map((_, line) => ({ line, look: lookOf(this.view, line), points: [] }));
    for (const front of this.view.fronts) {
      if (!front.at.every((value, field) => field === along || value === held[field])) continue;
      front.points.forEach((point, index) => {
        if (along !== this.frontField && index !== held[this.frontField]) return;
        const at = [...front.at, index];
        const onEnergyAxis = along === this.frontField && this.view.front.isAxis;
        const x = !known(along) ? front.line : onEnergyAxis ? point.x : this.fields[along].x[at[along]];
        const tip = [pointName(this.view, front, point), point.status ?? point.facts[0][1]].join(": ");
        curves[front.line].points.push({ x, y: point.y, bound: point.bound, status: point.status, tip, front, point, at });
      });
    }
    curves.forEach((curve) => curve.points.sort((a, b) => (a.x ?? Infinity) - (b.x ?? Infinity) || 0));
    return curves.filter((curve) => curve.points.length);
  }

  /** After a change of the controls, the choice stays on its line and as near its place as it can. */
  redraw() {
    const { front, at } = this.chosen;
    this.draw();
    const curve = this.curves.find((each) => each.line === front.line) ?? this.curves[0];
    const { along } = this.state;
    if (curve) this.choose(best(curve.points, (mark) => (known(along) ? Math.abs(mark.at[along] - at[along]) : 0)));
    else filled(emptied(this.summary), {}, [note("The page has no point for these values."), emptied(this.details) && null]);
  }

  draw() {
    this.curves = this.gather();
    this.showChart();
    const buttons = this.view.lines.map(({ label }, line) => {
      const curve = this.curves.find((each) => each.line === line);
      const button = element("button", { type: "button", disabled: curve ? undefined : "" }, curveSwatch(lookOf(this.view, line)), label);
      button.addEventListener("click", () => this.choose(this.nearestOn(curve)));
      return button;
    });
    filled(emptied(this.key), {}, [buttons, element("span", {}, boundSwatch(), this.view.boundName)]);
  }

  /** The limits that the chart needs to show this mark well. Undefined ones fit all the curves. */
  limitsFor(mark) {
    const own = this.state.enlarged && this.curves.find((curve) => curve.line === mark?.front.line);
    const marks = (own ? [own] : this.curves).flatMap((curve) => curve.points).filter((each) => known(each.x));
    const solved = marks.filter((each) => known(each.y)).map((each) => each.x);
    const span = (values) => most(values) - least(values);
    const crowded = span(solved) > 0 && span(solved) < LEAST_SOLVED_SHARE * span(marks.map((each) => each.x));
    const cut = crowded && this.state.along === this.frontField && !(mark?.x < least(solved) || mark?.x > most(solved));
    const named = !known(this.state.along) || this.fields[this.state.along].named || this.fields[this.state.along].unordered;
    return {
      xLimits: named ? undefined : padded(cut ? solved : marks.map((each) => each.x)),
      yLimits: own ? padded(marks.flatMap((each) => [each.y, each.bound]).filter(known)) : undefined,
    };
  }

  showChart(mark) {
    const field = this.fields[this.state.along] ?? { title: "", named: true, texts: this.view.lines.map((line) => line.label) };
    const placed = this.curves.map((curve) => ({ ...curve, points: curve.points.filter((each) => known(each.x)) }));
    this.limits = this.limitsFor(mark);
    const { picture, spots } = drawChart({
      curves: placed, xTitle: field.title, yTitle: this.view.yTitle, xNames: field.named ? field.texts : [],
      counts: field.counts, unordered: field.unordered, ...this.limits,
    });
    this.spots = spots;
    this.ring = shape("circle", { class: "chosen", r: 10, "pointer-events": "none" });
    filled(picture, { tabindex: 0, role: "application", "aria-label": `${this.view.yTitle}. ${HELP}` }, [this.ring]);
    picture.addEventListener("click", (event) => this.clicked(picture, event));
    picture.addEventListener("keydown", (event) => this.pressed(event));
    const drawn = new Set(spots.map((spot) => spot.point));
    const hidden = this.curves.flatMap((curve) => curve.points).filter((each) => each.status && !drawn.has(each));
    const hadFocus = this.chart.contains(document.activeElement);
    filled(emptied(this.chart), {}, [picture, hidden.length > 0 && this.offChart(hidden)]);
    if (hadFocus) picture.focus({ preventScroll: true });
  }

  offChart(marks) {
    const button = element("button", { type: "button" }, "Show the first");
    button.addEventListener("click", () => this.choose(marks[0]));
    const statuses = [...new Set(marks.map((mark) => mark.status))].join(" or ");
    return element("p", { class: "note off-chart" }, `Off the chart: ${marks.length} ${statuses}. `, button);
  }

  choose(mark) {
    this.chosen = mark;
    this.state.held = Object.assign(this.state.held, mark.at);
    if (JSON.stringify(this.limitsFor(mark)) !== JSON.stringify(this.limits)) this.showChart(mark);
    const spot = this.spots.find((each) => each.point === mark);
    filled(this.ring, { cx: spot?.x ?? 0, cy: spot?.y ?? 0, visibility: spot ? "visible" : "hidden" }, []);
    this.key.querySelectorAll("button").forEach((button, line) => button.setAttribute("aria-pressed", line === mark.front.line));
    showPoint(this.data, this.view, mark, this.state, this.summary, this.details);
  }

  nearestOn(curve) {
    return best(curve.points, (mark) => Math.abs((mark.x ?? Infinity) - (this.chosen.x ?? 0)));
  }

  clicked(picture, event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
    const distance = (spot, from) => Math.hypot(spot.x - from.x, spot.y - from.y);
    const nearest = best(this.spots, (spot) => distance(spot, at));
    if (!nearest) return;
    const together = this.spots.filter((spot) => distance(spot, nearest) <= SAME_SPOT_PIXELS).map((spot) => spot.point);
    const again = together.includes(this.chosen) && this.lastClicked === nearest.point;
    this.lastClicked = nearest.point;
    this.choose(again ? together[(together.indexOf(this.chosen) + 1) % together.length] : nearest.point);
  }

  pressed(event) {
    const curve = this.curves.find((each) => each.points.includes(this.chosen));
    if (!curve || event.altKey || event.ctrlKey || event.metaKey) return;
    const across = (step) => this.nearestOn(this.curves.at((this.curves.indexOf(curve) + step) % this.curves.length));
    const along = (step) => (known(this.state.along) ? curve.points[curve.points.indexOf(this.chosen) + step] : across(step));
    const move = {
      ArrowLeft: () => along(-1), ArrowRight: () => along(1), ArrowUp: () => across(-1), ArrowDown: () => across(1),
      Home: () => curve.points[0], End: () => curve.points.at(-1),
    }[event.key];
    if (!move) return;
    event.preventDefault();
    this.choose(move() ?? this.chosen);
  }
}

/** The means over all drops, as a chart and in figures. */
function meansSection(view) {
  const body = element("div", { class: "columns" });
  const show = (index) => {
    const chart = view.means[index];
    const lineOf = (curve) => view.lines.findIndex((line) => line.label === curve.label);
    const rows = chart.curves.flatMap((curve) => curve.points.map((point) => ({ label: curve.label, ...point })));
    const text = (value) => (known(value) ? digits(value) : "–");
    const single = new Set(rows.map((row) => row.x)).size === 1;
    const curves = chart.curves.map((curve, at) => ({
      look: lookOf(view, lineOf(curve)),
      points: curve.points.map((point) => ({ ...point, x: single ? at : point.x, tip: `${curve.label}: ${text(point.y)}` })),
    }));
    const sideBySide = single ? { xNames: chart.curves.map((curve) => curve.label), xTitle: chart.title } : {};
    const { picture } = drawChart({ ...chart, curves, yTitle: view.yTitle, ...sideBySide });
    filled(emptied(body), {}, [
      element("div", {},
        filled(picture, { role: "img", "aria-label": "The means of the table beside it" }, []),
        element("div", { class: "key" },
          curves.map((curve, at) => element("span", {}, curveSwatch(curve.look), chart.curves[at].label)),
          element("span", {}, boundSwatch(), chart.boundName)),
        chart.notes.map(note)),
      table(chart.title, "mean-figures", [
        { title: "", texts: rows.map((row) => row.label) },
        !single && { title: chart.xTitle, texts: rows.map((row) => chart.xNames[row.x] ?? digits(row.x)) },
        { title: view.yTitle, texts: rows.map((row) => text(row.y)) },
        { title: "95% interval", texts: rows.map((row) => row.interval?.map(text).join(" to ").replace(/^– to/, "up to") ?? "–") },
        { title: chart.boundName, texts: rows.map((row) => text(row.bound)) },
        { title: "Unmet", texts: rows.map((row) => (row.unmet ? percent(row.unmet) : "0")) },
      ]),
    ]);
  };
  show(0);
  const groups = view.means.length > 1 && chooser("For", view.means.map((chart) => chart.title), 0, show);
  return element("div", { class: "means" }, element("h3", {}, "Means over the drops"), element("div", { class: "controls" }, groups), body);
}

/** The first few, so that the chart stays in sight, and the others on request. */
function sentences(lines) {
  const list = (part) => part.length > 0 && element("ul", { class: "sentences" }, part.map((line) => element("li", {}, line)));
  if (lines.length <= MOST_SENTENCES + 1) return list(lines);
  const rest = lines.slice(MOST_SENTENCES);
  return [list(lines.slice(0, MOST_SENTENCES)), element("details", {}, element("summary", {}, `${rest.length} more`), list(rest))];
}

function start() {
  const data = JSON.parse(document.getElementById("data").textContent);
  filled(document.querySelector("main"), {}, [
    data.sentences.map(note),
    data.leftOut.map((text) => element("p", { class: "left-out" }, text)),
    data.views.map((view) =>
      element("section", {},
        data.views.length > 1 && element("h2", {}, view.heading),
        sentences(view.sentences),
        view.cautions.map((text) => element("p", { class: "caution" }, text)),
        new Explorer(data, view).node,
        view.means.length > 0 && meansSection(view))),
    element("footer", {}, `The best possible value lies between each design's and its bound. Written by passdsl ${data.version}.`),
  ]);
}

start();
