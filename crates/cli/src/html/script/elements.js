// The small parts that every view is made of. Text only ever enters the page as text nodes.

const byId = (id) => document.getElementById(id);

/** Makes an element from a name such as "li.quiet". Children that are empty or false are left out. */
function element(name, attributes, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  if (classes.length) made.className = classes.join(" ");
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  for (const child of children.flat(Infinity)) if (child) made.append(child);
  return made;
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
}

const numberText = (count) => count.toLocaleString("en");
const counted = (count, one, many = `${one}s`) => `${numberText(count)} ${count === 1 ? one : many}`;

function timeText(micros) {
  if (micros === 0) return "0 ms";
  if (micros < 999.5) return `${Math.round(micros)} µs`;
  if (micros < 999500) return `${Number((micros / 1e3).toPrecision(3))} ms`;
  if (micros < 6e7) return `${Number((micros / 1e6).toPrecision(3))} s`;
  const seconds = Math.round(micros / 1e6);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

function section(title, ...content) {
  return content.flat(Infinity).some(Boolean) && element("section", {}, element("h3", {}, title), content);
}

const list = (items) => items.some(Boolean) && element("ol.list", {}, items);

function mark(verdict) {
  const { sign, word } = VERDICTS[verdict];
  return element(`span.mark.${verdict}`, { role: "img", "aria-label": word, title: word }, sign);
}

function copyButton(text, label = "Copy") {
  const button = element("button.copy", { type: "button" }, label);
  button.onclick = async () => {
    button.textContent = (await copy(text)) ? "Copied" : "Not copied";
    setTimeout(() => (button.textContent = label), 1500);
  };
  return button;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that is served over plain HTTP has no clipboard object.
    const put = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", put);
    const isCopied = document.execCommand("copy");
    document.removeEventListener("copy", put);
    return isCopied;
  }
}

function commandLine(label, text, key = "") {
  return element("li.command", { "data-key": key },
    element("span.quiet", {}, label), element("code", {}, text), copyButton(text));
}

