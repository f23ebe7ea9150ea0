// The pane beside the tree, which shows a result, a group or the whole run.

const MOST_LISTED = 40;

function nodeLine(node, { name = node.name, isCurrent = false } = {}) {
  const last = node.detail?.tries.at(-1);
  const aside = node.children ? countsText(node.counts) : last?.reason ?? last?.problems?.[0] ?? "";
  return element("li", { "aria-current": isCurrent },
    mark(verdictOf(node)),
    element("a.name", { href: linkTo(node), title: node.id }, name),
    element("span.aside.name", {}, aside.replace(/^panicked at .*\n/, "").split("\n", 1)[0]),
    element("span.time", {}, node.time > 0 && timeText(node.time)));
}

const countsText = (counts) => countedVerdicts(counts).map((it) => countText(it, counts[it])).join(", ");

/** Lists the nodes, or as many as fit around the one at `middle`. */
function nodeList(nodes, line, middle = 0, most = MOST_LISTED) {
  const first = Math.max(0, Math.min(middle - most / 2, nodes.length - most));
  const more = (count, where) => count > 0 && element("li.quiet", {}, `${numberText(count)} more ${where}`);
  const lines = nodes.slice(first, first + most).map((node) => line(node));
  return list([more(first, "before these"), ...lines, more(nodes.length - first - most, "after these")]);
}

const namedInFull = (node) => nodeLine(node, { name: fullName(node) });

function heading(node) {
  const verdict = verdictOf(node);
  const path = ancestors(node).map((it) => [element("a", { href: linkTo(it) }, it.name), " › "]);
  return [
    element("p.quiet", {}, path),
    element("h2", {}, node.name),
    element("p.labels", {},
      element(`span.badge.verdict.${verdict}`, {}, VERDICTS[verdict].word),
      node.detail?.newly_failed && element("span.badge", {}, "passed in the last run"),
      node.tags.map((tag) => element("span.badge", {}, tag)),
      [node.time > 0 && timeText(node.time), node.detail?.remark].map((it) => it && element("span.quiet", {}, it)),
      node.id !== node.name && node.id && element("code", {}, node.id),
      node.file && element("code.quiet", {}, `${node.file}:${node.line}`),
      copyButton(new URL(linkTo(node), location.href).href, "Copy link")),
  ];
}

/** Returns the advice that is only to be read, and then the advice that is to be copied. */
function adviceLines(advice) {
  const isRemark = ([key]) => ["case", "finding", "hint", "note", "round"].includes(key);
  return [
    advice.filter(isRemark).map(([, label, text]) => element("p.quiet", {}, `${label}: ${text}`)),
    advice.filter((it) => !isRemark(it)).map(([key, label, text]) => commandLine(label, text, key)),
  ];
}

function seedLines(run, binary) {
  return run.seeds.filter(([name]) => name === binary).map(([, , flags]) => commandLine("seed", flags));
}

function stepsAround(node) {
  const steps = node.parent.children.filter((it) => it.verdict !== "uncounted" || it === node);
  if (node.parent.kind !== "class" || steps.length < 2) return null;
  const line = (step) => nodeLine(step, { isCurrent: step === node });
  return section("Its class, in order", nodeList(steps, line, steps.indexOf(node), 12));
}

function consequences(run, node) {
  const cause = run.nodes[node.detail?.cause];
  // What depends on a class is stopped by each failure in that class.
  const ofClasses = node.verdict === "failed" && !node.detail.collateral ? ancestors(node) : [];
  const stopped = [node, ...ofClasses].flatMap((it) => it.stopped);
  // A search for order dependence finds tests that run, and fail because of another.
  const isFinding = (it) => it.detail?.advice?.some(([key]) => key === "finding");
  const verb = stopped.some(isFinding) ? "breaks" : "stopped";
  return [
    section(isFinding(node) ? "Broken by" : "Stopped by", cause && list([namedInFull(cause)])),
    section(`It ${verb} ${counted(stopped.length, "test")}`, nodeList(stopped, namedInFull, 0, 12)),
  ];
}

function resultPane(run, node) {
  const { tries = NONE, advice = NONE } = node.detail ?? {};
  const last = tries.at(-1) ?? {};
  const [stoppedBy, stopped] = consequences(run, node);
  const [remarks, commands] = adviceLines(advice);
  return [
    heading(node),
    node.verdict === "flaky" && element("pre.message.flaky", {}, `It passed only on try ${last.number}.`),
    messagesOf(last, node.verdict),
    remarks,
    stoppedBy,
    section("Replay", list([...commands, ...seedLines(run, node.binary)])),
    stepsAround(node),
    cluesOf(last),
    tries.slice(0, -1).map((tried) => earlierTry(tried, node.verdict === "flaky")),
    stopped,
  ];
}

function groupPane(run, node) {
  const firstFailure = node.children.findIndex((it) => verdictOf(it) === "failed");
  return [
    heading(node),
    section(countsText(node.counts) || "What ran", nodeList(node.children, nodeLine, firstFailure)),
    consequences(run, node),
    section("Replay", list(seedLines(run, node.binary))),
  ];
}

function overviewPane(run, message) {
  const ofVerdict = (verdict) => run.results.filter((it) => it.verdict === verdict);
  const titles = { failed: "Failures", flaky: "Flaky", known: "Known failures", quarantined: "Quarantined" };
  return [
    message && element("pre.message.flaky", {}, message),
    element("h2", {}, "The whole run"),
    element("p.quiet", {}, countsText(run.counts) || "No test was selected."),
    Object.entries(titles).map(([verdict, title]) => section(title, nodeList(ofVerdict(verdict), namedInFull))),
    section("Replay", list([
      run.rerun && commandLine("what did not pass", run.rerun, "replay"),
      ...run.seeds.map(([binary, , flags]) => commandLine(binary, flags)),
    ])),
    section("Binaries", nodeList(run.roots, nodeLine, 0, run.roots.length)),
  ];
}

function showDetail(run, node, message) {
  const pane = byId("detail");
  fill(pane, !node ? overviewPane(run, message) : node.children ? groupPane(run, node) : resultPane(run, node));
  pane.scrollTop = 0;
}

