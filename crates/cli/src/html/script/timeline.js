// The timeline. It is drawn on a canvas, since it may have a bar for each of very many tests.

const LANE_HEIGHT = 34;
const AXIS_HEIGHT = 24;
const GUTTER = 60;
const WAITS = { lock: "waits for a lock", dependency: "waits for a dependency" };
const HINT = "Point at a bar to see what it is, and click it to open it. Drag to move, and use Ctrl with the wheel to zoom.";

class TimelineView {
  constructor(run) {
    this.run = run;
    this.canvas = byId("lanes");
    this.length = Math.max(run.duration, 1);
    // The view leaves out the build, during which no lane has a bar.
    const first = Math.min(this.length, ...run.timeline.map(([, bars]) => bars[0][2]));
    this.from = first < this.length ? first : 0;
    this.span = this.length - this.from;
    this.canvas.style.height = `${AXIS_HEIGHT + run.timeline.length * LANE_HEIGHT}px`;
    this.canvas.setAttribute("aria-label", `A timeline with ${counted(run.timeline.length, "lane")}`);
    byId("pointed").textContent = run.timeline.length ? HINT : "Nothing in this run took any time.";
    byId("zoom-in").onclick = () => this.zoom(0.5);
    byId("zoom-out").onclick = () => this.zoom(2);
    byId("zoom-all").onclick = () => this.show(0, this.length);
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    this.followPointer();
  }

  get scale() {
    return (this.canvas.clientWidth - GUTTER) / this.span;
  }

  followPointer() {
    let grip = null;
    this.canvas.onpointerdown = (event) => {
      grip = { x: event.clientX, from: this.from, hasMoved: false };
      this.canvas.setPointerCapture(event.pointerId);
    };
    this.canvas.onpointermove = (event) => {
      if (!grip) return this.describe(this.barAt(event));
      grip.hasMoved ||= Math.abs(event.clientX - grip.x) > 3;
      if (grip.hasMoved) this.show(grip.from - (event.clientX - grip.x) / this.scale, this.span);
    };
    this.canvas.onpointercancel = () => (grip = null);
    this.canvas.onpointerup = (event) => {
      const node = grip && !grip.hasMoved && this.run.nodes[this.barAt(event)?.[0]];
      grip = null;
      if (node) location.hash = linkTo(node);
    };
    this.canvas.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 0.8 : 1.25, (event.offsetX - GUTTER) / (this.canvas.clientWidth - GUTTER));
    };
  }

  /** Returns whether the key means anything to the timeline. */
  press(key) {
    if (key === "+" || key === "=") this.zoom(0.5);
    else if (key === "-") this.zoom(2);
    else if (key === "0") this.show(0, this.length);
    else if (key === "ArrowLeft") this.show(this.from - this.span / 5, this.span);
    else if (key === "ArrowRight") this.show(this.from + this.span / 5, this.span);
    else return false;
    return true;
  }

  /** The moment at `pivot`, which is a share of the width, stays where it is. */
  zoom(factor, pivot = 0.5) {
    const span = Math.min(this.length, Math.max(100, this.span * factor));
    this.show(this.from + (this.span - span) * pivot, span);
  }

  show(from, span) {
    [this.from, this.span] = [Math.max(0, Math.min(from, this.length - span)), span];
    this.draw();
  }

  barAt({ offsetX, offsetY }) {
    const bars = this.run.timeline[Math.floor((offsetY - AXIS_HEIGHT) / LANE_HEIGHT)]?.[1];
    const moment = this.from + (offsetX - GUTTER) / this.scale;
    const within = (slack) => bars.findLast(([, , start, time]) => start - slack <= moment && moment <= start + time + slack);
    return bars && offsetX >= GUTTER ? within(0) ?? within(2 / this.scale) : undefined;
  }

  describe(bar) {
    this.canvas.style.cursor = bar ? "pointer" : "grab";
    byId("pointed").textContent = bar
      ? `${barName(this.run, bar)}: ${timeText(bar[3])}, from ${timeText(bar[2])}`
      : HINT;
  }

  draw() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (width <= GUTTER) return;
    [this.canvas.width, this.canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const [pen, style, colors] = [this.canvas.getContext("2d"), getComputedStyle(this.canvas), {}];
    const color = (name) => (colors[name] ??= style.getPropertyValue(`--${name}`));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = `12px ${style.fontFamily}`;
    pen.textBaseline = "middle";
    this.drawAxis(pen, color, width, height);
    this.run.timeline.forEach(([name, bars], lane) => {
      const top = AXIS_HEIGHT + lane * LANE_HEIGHT;
      pen.fillStyle = color("quiet");
      pen.fillText(name, 0, top + LANE_HEIGHT / 2);
      this.drawBars(pen, color, bars, top, width);
    });
    byId("window").textContent = `${timeText(this.span)} of ${timeText(this.length)}`;
  }

  drawAxis(pen, color, width, height) {
    const least = 90 / this.scale;
    const step = [1, 2, 5, 10].map((it) => it * 10 ** Math.floor(Math.log10(least))).find((it) => it >= least);
    const [unit, size] = this.from + this.span >= 1e6 ? ["s", 1e6] : ["ms", 1e3];
    for (let tick = Math.ceil(this.from / step); tick * step <= this.from + this.span; tick += 1) {
      const x = Math.round(GUTTER + (tick * step - this.from) * this.scale);
      const label = `${Number(((tick * step) / size).toFixed(6))} ${unit}`;
      pen.fillStyle = color("line");
      pen.fillRect(x, 4, 1, height);
      pen.fillStyle = color("quiet");
      if (x + 5 + pen.measureText(label).width < width) pen.fillText(label, x + 5, 11);
    }
  }

  drawBars(pen, color, bars, laneTop, width) {
    const [scale, top, height] = [this.scale, laneTop + 4, LANE_HEIGHT - 8];
    let painted = 0;
    // Failures are drawn last, so that none is hidden by its neighbours.
    for (const bar of [...bars.filter((it) => it[1] !== "failed"), ...bars.filter((it) => it[1] === "failed")]) {
      const [index, kind, start, time] = bar;
      if (start + time < this.from || start > this.from + this.span) continue;
      const left = Math.max(GUTTER, GUTTER + (start - this.from) * scale);
      const right = Math.min(width, GUTTER + (start + time - this.from) * scale);
      if (right <= painted && right - left < 1 && kind !== "failed") continue;
      const length = Math.max(kind === "failed" ? 2 : 1, right - left - 1);
      painted = left + length;
      const node = this.run.nodes[index];
      pen.fillStyle = pen.strokeStyle = color(barTone(node, kind));
      // Recorded times may overlap a little, which would close the gap to the bar before.
      if (length > 4) pen.clearRect(left - 1, top, 1, height);
      pen.globalAlpha = WAITS[kind] ? 0.16 : 1;
      pen.fillRect(Math.min(left, width - length), top, length, height);
      pen.globalAlpha = 1;
      if (WAITS[kind]) {
        pen.setLineDash([3, 2]);
        pen.strokeRect(left + 0.5, top + 0.5, length - 1, height - 1);
      }
      if (length < 36) continue;
      pen.fillStyle = color(WAITS[kind] ? "text" : "page");
      const label = kind in WAITS || node.kind === "fixture" ? barName(this.run, bar) : node.name;
      pen.fillText(fitted(pen, label, length - 10), left + 5, top + height / 2 + 1);
    }
  }
}

function barTone(node, kind) {
  if (kind !== "ran") return kind;
  if (node.kind !== "test") return node.kind === "hook" ? "hook" : "fixture";
  return node.verdict === "passed" || node.verdict === "flaky" ? "passed" : "skipped";
}

function barName(run, [index, kind]) {
  const name = index === null ? "A unit" : fullName(run.nodes[index]);
  return WAITS[kind] ? `${name} ${WAITS[kind]}` : name;
}

function fitted(pen, text, width) {
  const share = width / pen.measureText(text).width;
  return share >= 1 ? text : `${text.slice(0, Math.max(0, Math.floor(text.length * share) - 2))}…`;
}

