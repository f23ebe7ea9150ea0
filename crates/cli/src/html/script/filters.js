// The search and the filters, which decide what the tree shows.

class Filters {
  constructor(run, onChange) {
    this.run = run;
    this.onChange = onChange;
    this.verdicts = new Set();
    this.buttons = countedVerdicts(run.counts).map((verdict) => {
      const button = element(`button.${verdict}`, { type: "button", value: verdict },
        mark(verdict), countText(verdict, run.counts[verdict]));
      button.onclick = () => {
        if (!this.verdicts.delete(verdict)) this.verdicts.add(verdict);
        this.apply();
      };
      return button;
    });
    fill(byId("verdicts"), this.buttons);
    for (const tag of run.tags) byId("tag").append(element("option", { value: tag }, tag));
    byId("tag").hidden = !run.tags.length;
    byId("search").oninput = byId("tag").onchange = () => this.apply();
    byId("search").addEventListener("focus", () => setTimeout(() => this.index()), { once: true });
    byId("unfilter").onclick = () => this.clear({ keepsSearch: true });
  }

  clear({ keepsSearch }) {
    if (!keepsSearch) byId("search").value = "";
    byId("tag").value = "";
    this.verdicts.clear();
    this.apply();
  }

  /** Gives each node the text that is searched. Opening the page need not wait for that. */
  index() {
    if (this.isIndexed) return;
    this.isIndexed = true;
    for (const node of this.run.nodes) {
      const problems = node.detail?.tries.flatMap((it) => it.problems ?? NONE).join(" ") ?? "";
      node.searched = `${node.parent?.searched ?? ""} ${node.name} ${node.id} ${problems}`.toLowerCase();
    }
  }

  /** Counts in each node's `matches` how many results it has that are to be shown. */
  apply() {
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const tag = byId("tag").value;
    if (words.length) this.index();
    let [shown, hidden] = [0, 0];
    for (const node of this.run.nodes) node.matches = 0;
    for (const node of this.run.results) {
      if (!words.every((word) => node.searched.includes(word))) continue;
      const weight = node.verdict === "uncounted" ? 0 : 1;
      if ((this.verdicts.size && !this.verdicts.has(node.verdict)) || (tag && !node.tags.includes(tag))) {
        hidden += weight;
        continue;
      }
      shown += weight;
      for (let above = node; above; above = above.parent) above.matches += 1;
    }
    for (const button of this.buttons) button.setAttribute("aria-pressed", this.verdicts.has(button.value));
    byId("matches").textContent = shown ? counted(shown, "result") : "No results";
    byId("unfilter").textContent = `Show ${numberText(hidden)} more`;
    byId("unfilter").hidden = !hidden;
    this.onChange();
  }
}

