// The style sheet's colours, in the forms that a canvas needs.

const STORED = "reoptd-theme";
const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const resolved = new Map();

export const calm = matchMedia("(prefers-reduced-motion: reduce)");

// colour returns a variable of the style sheet as [red, green, blue].
export function colour(name) {
  if (!resolved.has(name)) {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.style.color = `var(--${name})`;
    resolved.set(name, getComputedStyle(probe).color.match(/[\d.]+/g).slice(0, 3).map(Number));
    probe.remove();
  }
  return resolved.get(name);
}

export const css = (rgb, alpha = 1) => `rgb(${rgb.join(" ")} / ${alpha})`;
export const paint = (name, alpha) => css(colour(name), alpha);
export const mix = (a, b, share) => a.map((value, i) => Math.round(value + (b[i] - value) * share));

// A browser may refuse storage, and the choice then lasts until a reload.
function withStorage(use) {
  try {
    use(localStorage);
  } catch {}
}

export function followTheme(button, onChange) {
  const changed = () => {
    resolved.clear();
    onChange();
  };
  withStorage((storage) => (root.dataset.theme = storage.getItem(STORED) ?? ""));
  prefersDark.addEventListener("change", changed);
  button.addEventListener("click", () => {
    const dark = root.dataset.theme ? root.dataset.theme === "dark" : prefersDark.matches;
    root.dataset.theme = dark ? "light" : "dark";
    withStorage((storage) => storage.setItem(STORED, root.dataset.theme));
    changed();
  });
}
