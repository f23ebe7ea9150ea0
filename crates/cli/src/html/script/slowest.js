// The lists beside the timeline, of what took longest.

const MOST_RANKED = 10;

/** Ranks items that have a `time`. `describe` gives the node, the name and the tone of one. */
function ranking(title, items, describe) {
  const longest = items.filter((it) => it.time > 0).sort((a, b) => b.time - a.time).slice(0, MOST_RANKED);
  return section(title, list(longest.map((item) => {
    const { node, name, tone } = describe(item);
    const link = node ? { href: linkTo(node), title: `${node.binary} ${node.id}` } : {};
    const line = element(`li.${tone}`, {}, element("a.name", link, name), element("span.time", {}, timeText(item.time)));
    line.style.setProperty("--share", `${(100 * item.time) / longest[0].time}%`);
    return line;
  })));
}

function showSlowest(run) {
  const ofKinds = (...kinds) => run.results.filter((it) => kinds.includes(it.kind));
  const ofNode = (node) => ({
    node,
    name: node.depth === 1 && node.kind !== "test" ? `${node.binary} ${node.name}` : fullName(node),
    tone: barTone(node, node.verdict === "failed" ? "failed" : "ran"),
  });
  const waits = run.timeline.flatMap(([, bars]) => bars.filter((it) => WAITS[it[1]]));
  fill(byId("slowest"),
    ranking("Slowest tests", ofKinds("test"), ofNode),
    ranking("Slowest fixtures and hooks", ofKinds("fixture", "hook"), ofNode),
    ranking("Longest waits", waits.map((bar) => ({ bar, time: bar[3] })),
      ({ bar }) => ({ node: run.nodes[bar[0]], name: barName(run, bar), tone: bar[1] })));
}

