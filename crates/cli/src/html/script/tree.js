// The tree of tests. Only the rows in sight exist as elements, so its size does not slow it.

const ROW_HEIGHT = 28;
const SPARE_ROWS = 10;

class TreeView {
  constructor(run, onChoose) {
    this.run = run;
    this.onChoose = onChoose;
    this.box = byId("tree");
    this.rows = [];
    this.chosen = null;
    this.box.onscroll = () => this.draw();
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this.box);
    this.box.onclick = (event) => {
      const node = run.nodes[event.target.closest(".row")?.dataset.node];
      if (node?.children && (event.target.matches(".fold") || node === this.chosen)) this.fold(node, !node.isFolded);
      else if (node) onChoose(node);
    };
  }

  /** Shows all that matches, from the top. */
  reset() {
    for (const node of this.run.nodes) node.isFolded = false;
    this.box.scrollTop = 0;
    this.layOut();
  }

  layOut() {
    this.rows = [];
    const add = (node) => {
      if (!node.matches) return;
      this.rows.push(node);
      if (!node.isFolded) node.children?.forEach(add);
    };
    this.run.roots.forEach(add);
    byId("rows").style.height = `${this.rows.length * ROW_HEIGHT}px`;
    this.draw();
  }

  fold(node, isFolded) {
    node.isFolded = isFolded;
    this.layOut();
  }

  /** Marks a node, or none, and brings it into sight. */
  reveal(node) {
    this.chosen = node;
    const folded = node ? ancestors(node).filter((it) => it.isFolded) : [];
    for (const group of folded) this.fold(group, false);
    const top = this.rows.indexOf(node) * ROW_HEIGHT;
    const least = top + ROW_HEIGHT - this.box.clientHeight;
    if (top >= 0) this.box.scrollTop = Math.min(top, Math.max(least, this.box.scrollTop));
    this.draw();
  }

  move(steps) {
    const at = Math.min(this.rows.length - 1, Math.max(0, this.rows.indexOf(this.chosen) + steps));
    if (this.rows[at]) this.onChoose(this.rows[at]);
  }

  /** Returns whether the key means anything to the tree. */
  press(key) {
    const node = this.chosen;
    const page = Math.floor(this.box.clientHeight / ROW_HEIGHT);
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[key];
    if (steps) this.move(steps);
    else if (key === "ArrowLeft" && node?.children && !node.isFolded) this.fold(node, true);
    else if (key === "ArrowLeft" && node?.parent) this.onChoose(node.parent);
    else if (key === "ArrowRight" && node?.isFolded) this.fold(node, false);
    else if (key === "ArrowRight" && node?.children) this.move(1);
    else if (key === "Enter") byId("detail").focus();
    else return false;
    return true;
  }

  draw() {
    const first = Math.max(0, Math.floor(this.box.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const inSight = this.rows.slice(first, first + Math.ceil(innerHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
    // A row that is replaced between the press and the release of a button would lose its click.
    const state = `${first} ${this.chosen?.index} ${inSight.map((it) => `${it.index}${it.isFolded}`)}`;
    if (state === this.drawn) return;
    this.drawn = state;
    fill(byId("rows"), inSight.map((node, at) => this.row(node, first + at)));
    if (inSight.includes(this.chosen)) this.box.setAttribute("aria-activedescendant", `row-${this.chosen.index}`);
    else this.box.removeAttribute("aria-activedescendant");
  }

  row(node, at) {
    const verdict = verdictOf(node);
    const row = element(`div.row.${verdict}`,
      {
        id: `row-${node.index}`, role: "treeitem", title: node.id || node.name, "data-node": node.index,
        "aria-level": node.depth + 1, "aria-selected": node === this.chosen,
      },
      element("span.fold", { "aria-hidden": true }, node.children && (node.isFolded ? "▸" : "▾")),
      mark(verdict),
      element("span.name", {}, node.name),
      element("span.time", {}, node.time > 0 && timeText(node.time)));
    if (node.children) row.setAttribute("aria-expanded", !node.isFolded);
    row.style.top = `${at * ROW_HEIGHT}px`;
    row.style.paddingLeft = `${8 + node.depth * 16}px`;
    return row;
  }
}

