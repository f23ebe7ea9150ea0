// Joins the views, and follows the address and the keyboard.

class Page {
  constructor(run) {
    this.run = run;
    this.tree = new TreeView(run, (node) => this.choose(node));
    this.filters = new Filters(run, () => this.tree.reset());
    this.timeline = null;
    const failures = run.results.filter((it) => it.verdict === "failed");
    this.failures = failures;
    this.firstFailure = failures.find((it) => !it.detail.collateral) ?? failures[0];
    this.showHeader();
    this.followTheme();
    if (failures.length) this.filters.verdicts.add("failed");
    this.filters.apply();
    this.follow();
    addEventListener("hashchange", () => this.follow());
    addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && this.press(event)) event.preventDefault();
    });
    if (!byId("tests").hidden) byId("tree").focus({ preventScroll: true });
  }

  showHeader() {
    const { headline, green, counts, roots, results, duration, started, notes, filtered_out } = this.run;
    const tests = results.filter((it) => it.kind === "test");
    const binaries = new Set(tests.map((it) => it.binary)).size;
    document.title = [headline, countsText(counts)].filter(Boolean).join(": ");
    byId("headline").textContent = headline;
    byId("headline").className = !green ? "failed" : roots.length ? "passed" : "skipped";
    byId("facts").textContent = [
      `${counted(tests.length, "test")} in ${counted(binaries, "binary", "binaries")}`,
      filtered_out && `${numberText(filtered_out)} filtered out`,
      timeText(duration),
      started && new Date(started).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }),
    ].filter(Boolean).join(" · ");
    fill(byId("notes"), notes.map((note) => element("li", {}, `Note: ${note}`)));
    fill(byId("shares"), countedVerdicts(counts).map((verdict) => {
      const share = element(`span.${verdict}`, {});
      share.style.flexGrow = counts[verdict];
      return share;
    }));
  }

  followTheme() {
    const [root, system] = [document.documentElement, matchMedia("(prefers-color-scheme: dark)")];
    const paint = (isDark) => {
      root.dataset.theme = isDark ? "dark" : "light";
      this.timeline?.draw();
    };
    paint(system.matches);
    system.onchange = () => paint(system.matches);
    byId("theme").onclick = () => paint(root.dataset.theme !== "dark");
  }

  /** Shows what the address names. Without a name, that is the first failure. */
  follow() {
    const hash = location.hash;
    const isTimeline = hash === "#timeline";
    [byId("tests").hidden, byId("times").hidden] = [isTimeline, !isTimeline];
    byId("to-tests").setAttribute("aria-current", !isTimeline);
    byId("to-timeline").setAttribute("aria-current", isTimeline);
    if (isTimeline) {
      if (!this.timeline) showSlowest(this.run);
      (this.timeline ??= new TimelineView(this.run)).draw();
    } else if (hash === "") {
      this.show(this.firstFailure);
    } else {
      const node = linkedNode(this.run, hash);
      this.show(node, !node && hash !== "#overview" && "This run has no test that fits the link.");
    }
  }

  show(node, message) {
    if (node && !node.matches) this.filters.clear({ keepsSearch: false });
    this.tree.reveal(node);
    showDetail(this.run, node, message);
    byId("to-tests").href = node ? linkTo(node) : "#overview";
  }

  /** A move in the tree changes the address, but gives the Back button no more to undo. */
  choose(node) {
    this.show(node);
    try {
      history.replaceState(null, "", linkTo(node));
    } catch {
      // Safari refuses many changes in a row, as when a key is held down.
    }
  }

  moveToFailure(steps) {
    const { failures } = this;
    const at = failures.indexOf(this.tree.chosen);
    if (failures.length) this.choose(failures.at((at < 0 ? Math.min(steps, 0) : at + steps) % failures.length));
  }

  /** Returns whether the key was used. */
  press({ key, target }) {
    const search = byId("search");
    if (target === search) {
      if (key === "Escape") {
        search.value = "";
        this.filters.apply();
      } else if (key === "Enter" || key === "ArrowDown") {
        const first = this.tree.rows.find((it) => !it.children);
        if (first) this.choose(first);
      } else return false;
      byId("tree").focus();
      return true;
    }
    if (target === byId("tag")) return false;
    if (key === "t") byId(byId("tests").hidden ? "to-tests" : "to-timeline").click();
    else if (byId("tests").hidden) return this.timeline.press(key);
    else if (key === "/") search.focus();
    else if (key === "j" || key === "k") this.tree.move(key === "j" ? 1 : -1);
    else if (key === "n" || key === "p") this.moveToFailure(key === "n" ? 1 : -1);
    else if (key === "c") document.querySelector('[data-key="replay"] .copy')?.click();
    else if (key === "Escape") byId("tree").focus();
    else return (target === byId("tree") || target === document.body) && this.tree.press(key);
    return true;
  }
}

new Page(readRun());
