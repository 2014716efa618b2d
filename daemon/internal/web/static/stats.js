// The daemon's own figures, from the differences between its totals.

import { amount, duration, html, rounded, show, svg } from "./dom.js";

const WINDOW_MS = 10_000;
const SPARK_POINTS = 40;

// quantile interpolates within a bucket, as Prometheus does.
function quantile(q, bounds, counts) {
  const rank = q * counts.at(-1);
  if (!(rank > 0)) return null;
  const i = counts.findIndex((count) => count >= rank);
  if (i >= bounds.length) return bounds.at(-1);
  const [low, below] = i > 0 ? [bounds[i - 1], counts[i - 1]] : [0, 0];
  return low + ((bounds[i] - low) * (rank - below)) / (counts[i] - below);
}

function sparkline(values) {
  const top = Math.max(...values, 1e-9);
  const points = values.map((value, i) => `${i},${(1 - value / top).toFixed(3)}`);
  return svg("svg", { viewBox: `0 0 ${Math.max(1, values.length - 1)} 1`, preserveAspectRatio: "none", "aria-hidden": true }, svg("path", { d: `M${points.join("L")}` }));
}

const total = (sample) => Object.values(sample.events).reduce((sum, count) => sum + count, 0);

export class Stats {
  #container;
  #samples = [];
  #history = new Map();

  constructor(container) {
    this.#container = container;
  }

  // add takes the latest totals, and shows the latency of one kind of view.
  add(now, kind) {
    // Totals only fall when the daemon has started again.
    this.#samples = this.#samples.filter((sample) => now.time - sample.time <= WINDOW_MS && total(sample) <= total(now));
    const [then] = this.#samples;
    this.#samples.push(now);
    const rate = then && now.time > then.time ? (1000 * (total(now) - total(then))) / (now.time - then.time) : null;
    const counts = then?.latency[kind]?.map((count, i) => now.latency[kind][i] - count) ?? [];
    const recent = "This daemon, over the last 10 s";
    const latency = `From Kafka's timestamp to readable in Redis. ${recent}`;
    show(
      this.#container,
      this.#tile("Events", recent, rate, (value) => `${rounded(value)}/s`),
      this.#tile(`Median, ${kind}s`, latency, quantile(0.5, now.bounds, counts), duration),
      this.#tile(`p99, ${kind}s`, latency, quantile(0.99, now.bounds, counts), duration),
      this.#tile("Lag", "Offsets that are not yet readable in Redis", now.lag, amount),
      this.#tile("Rejected", "Since this daemon started", now.events.rejected ?? 0, amount, false),
    );
  }

  #tile(name, title, value, format, charted = true) {
    const history = [...(this.#history.get(name) ?? []), value].filter((v) => v !== null).slice(-SPARK_POINTS);
    this.#history.set(name, history);
    const text = html("div", {}, html("small", {}, name), html("b", {}, value === null ? "–" : format(value)));
    return html("div", { class: "tile", title }, text, charted && sparkline(history.length > 0 ? history : [0]));
  }
}
