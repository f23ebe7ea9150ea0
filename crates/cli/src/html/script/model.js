// The run as a tree of nodes, and the links that point into it.

/** The gravest verdict comes first. */
const VERDICTS = {
  failed: { sign: "✕", word: "failed" },
  flaky: { sign: "↻", word: "flaky" },
  known: { sign: "!", word: "known failure", plural: "known failures" },
  quarantined: { sign: "◇", word: "quarantined" },
  skipped: { sign: "–", word: "skipped" },
  passed: { sign: "✓", word: "passed" },
  uncounted: { sign: "·", word: "ran" },
};
const NONE = Object.freeze([]);

function readRun() {
  const run = JSON.parse(byId("data").textContent);
  const { files, tags } = run.tree;
  const nodes = [];
  const roots = [];
  for (const [above, kind, name, id, source, outcome] of run.tree.nodes) {
    const parent = above === null ? null : nodes[above];
    const node = {
      index: nodes.length, parent, kind, name, id,
      binary: parent ? parent.binary : name,
      depth: parent ? parent.depth + 1 : 0,
      tags: source ? tags[source[0]] : NONE,
      file: source ? files[source[1]] : "",
      line: source ? source[2] : 0,
      verdict: outcome ? outcome[0] : null,
      time: outcome ? outcome[1] : 0,
      children: outcome ? null : [],
      counts: outcome ? null : {},
      detail: run.details[nodes.length],
      stopped: NONE, searched: "", matches: 0, isFolded: false,
    };
    nodes.push(node);
    (parent ? parent.children : roots).push(node);
  }
  const results = [];
  const counts = {};
  const collect = (node) => (node.children ? node.children.forEach(collect) : results.push(node));
  roots.forEach(collect);
  for (const node of results) {
    counts[node.verdict] = (counts[node.verdict] ?? 0) + 1;
    for (let group = node.parent; group; group = group.parent) {
      group.counts[node.verdict] = (group.counts[node.verdict] ?? 0) + 1;
      group.time += node.time;
    }
    const cause = nodes[node.detail?.cause];
    if (cause?.stopped === NONE) cause.stopped = [];
    cause?.stopped.push(node);
  }
  return { ...run, tree: null, nodes, roots, results, counts, tags: [...new Set(tags.flat())].sort() };
}

/** A group has the gravest verdict in it, except that one pass outweighs what is skipped. */
function verdictOf(node) {
  return node.verdict ?? ["failed", "flaky", "passed", "known", "quarantined", "skipped", "uncounted"]
    .find((verdict) => node.counts[verdict]);
}

function countText(verdict, count) {
  const { word, plural } = VERDICTS[verdict];
  return counted(count, word, plural ?? word);
}

const countedVerdicts = (counts) => Object.keys(VERDICTS).filter((it) => it !== "uncounted" && counts[it]);
const ancestors = (node) => (node.parent ? [...ancestors(node.parent), node.parent] : []);
const fullName = (node) => [...ancestors(node).slice(1), node].map((it) => it.name).join(" › ");

/** A fixture that is built in each worker has many results with one id, which `n` tells apart. */
function linkTo(node) {
  const link = new URLSearchParams({ binary: node.binary, test: node.id });
  if (node.kind !== "test" && !node.children) {
    const place = node.parent.children.filter((it) => it.id === node.id).indexOf(node);
    if (place > 0) link.set("n", place + 1);
  }
  return `#${link.toString().replaceAll("%3A", ":")}`;
}

function linkedNode(run, hash) {
  const link = new URLSearchParams(hash.slice(1));
  const [binary, id] = [link.get("binary"), link.get("test")];
  const found = run.nodes.filter((it) => it.id === id && (binary === null || it.binary === binary));
  return found[(link.get("n") ?? 1) - 1];
}

