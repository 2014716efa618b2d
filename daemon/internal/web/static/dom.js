// Building blocks of the panels. Text only ever becomes text nodes.

export const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const shown = new WeakMap();

// show replaces a container's children only if they differ from what it was last
// given, which keeps the focus, selections and opened details.
export function show(container, ...children) {
  const next = html("div", {}, ...children);
  if (shown.get(container)?.isEqualNode(next)) return;
  shown.set(container, next.cloneNode(true));
  container.replaceChildren(...next.childNodes);
}

export const section = (title, ...children) => html("section", {}, title && html("h2", {}, title), ...children);
export const row = (name, value) => html("div", { class: "row" }, html("span", {}, name), html("span", {}, value));
export const quiet = (text) => html("p", { class: "quiet" }, text);

// key names something in the picture, beside a sample of its colour.
export function key(colour, style, name) {
  const swatch = html("span", { class: `swatch ${style}` });
  swatch.style.setProperty("--colour", `var(--${colour})`);
  return [swatch, name];
}

export const headline = (figure, status) =>
  html("div", { class: "row" }, html("b", { class: "figure", title: amount(figure) }, figure === null ? "none" : brief(figure)), html("span", { class: `badge ${status}` }, status));

export function idList(ids, separator = ", ", most = 12) {
  const listed = ids.length > most ? [...ids.slice(0, most / 2), "…", ...ids.slice(-most / 2)] : ids;
  return ids.length > 0 && html("p", { class: "ids" }, listed.join(separator));
}

const formatter = (options) => new Intl.NumberFormat("en", options).format;
export const amount = formatter({ maximumFractionDigits: 9 });
export const rounded = formatter({ maximumSignificantDigits: 3 });
export const brief = (n) => (n < 1e9 ? formatter({ maximumSignificantDigits: n < 1e7 ? 7 : n < 1e8 ? 8 : 9 })(n) : compact(n));
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 3 });
export const counted = (n, noun) => `${amount(n)} ${noun}${n === 1 ? "" : "s"}`;

// A time that comes from a histogram has no third digit worth showing.
const rough = formatter({ maximumSignificantDigits: 2 });

export function duration(seconds) {
  if (seconds < 1e-3) return `${rough(seconds * 1e6)} µs`;
  return seconds < 1 ? `${rough(seconds * 1e3)} ms` : `${rough(seconds)} s`;
}
