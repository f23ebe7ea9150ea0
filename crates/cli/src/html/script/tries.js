// What one try has said and left behind.

const LONGEST_PREVIEW = 65536;

function messagesOf(tried, verdict) {
  const messages = [tried.reason, ...(tried.problems ?? NONE)].filter(Boolean);
  return messages.map((text) => element(`pre.message.${verdict}`, {}, text));
}

function cluesOf(tried) {
  const text = (content) => content && element("pre", {}, content.replace(/^\n+|\n+$/g, ""));
  const checkpoints = (tried.checkpoints ?? NONE).map(([at, said]) =>
    element("li", {}, element("span.moment.quiet", {}, timeText(at)), said));
  return [
    section("Checkpoints", list(checkpoints)),
    section("Where it was", text(tried.stacks)),
    section("Output", text(tried.output)),
    section("Output of the fixtures", text(tried.fixture_output)),
    section("Attachments", (tried.attachments ?? NONE).map(attachmentFigure)),
  ];
}

function earlierTry(tried, isOpen) {
  return element("details", isOpen ? { open: "" } : {},
    element("summary", {}, `Try ${tried.number} failed after ${timeText(tried.duration)}`),
    messagesOf(tried, "failed"), cluesOf(tried));
}

function sizeText(bytes) {
  if (bytes < 1024) return counted(bytes, "byte");
  return bytes < 2 ** 20 ? `${(bytes / 1024).toFixed(1)} KiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

function attachmentFigure({ name, size, form, mime, bytes, folder, file, why }) {
  if (form === "lost") return element("figure.quiet", {}, `${name} is missing: ${why}`);
  // With this type a browser saves the file, and never opens it.
  const href = form === "linked"
    ? `./${encodeURIComponent(folder)}/${encodeURIComponent(file)}`
    : `data:application/octet-stream;base64,${bytes}`;
  return element("figure", {},
    element("figcaption", {},
      element("a", { href, download: name }, name),
      element("span.quiet", {}, ` · ${sizeText(size)}`, form === "linked" && ` · in the folder ${folder}`)),
    form === "image" && element("img", { src: `data:${mime};base64,${bytes}`, alt: name }),
    form === "text" && size > 0 && element("pre", {}, preview(bytes)));
}

function preview(base64) {
  const bytes = atob(base64);
  const start = Uint8Array.from(bytes.slice(0, LONGEST_PREVIEW), (it) => it.charCodeAt(0));
  const text = new TextDecoder().decode(start, { stream: true });
  return bytes.length > LONGEST_PREVIEW ? `${text}\n[download the file for the rest]` : text;
}

