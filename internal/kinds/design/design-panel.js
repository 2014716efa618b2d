// A design's figures: its cost and bound over time, and a key to its picture.

import { amount, brief, counted, headline, html, idList, key, quiet, rounded, row, section, show, svg } from "../dom.js";
import { commonSections } from "./sites.js";

const CHART_MS = 30_000;

export const scenarioColour = (index) => `scenario-${index % 6}`;

const group = (colour, style, name, ids = []) => ids.length > 0 && html("div", {}, row(key(colour, style, name), amount(ids.length)), idList(ids, ", ", 8));

const exposure = (name, { nominal, worst }) => row(name, `${amount(nominal)} → ${amount(worst)}`);

// Each model has its own sections. The others get the common ones.
const MODELS = {
  "two-level": ({ edges, redesign, junctions = [] }) => {
    const count = (test) => amount(edges.filter(test).length);
    return [
      section(
        "Links",
        row(key("accent", "thick", "Primary"), count((edge) => edge.primary)),
        row(key("secondary", "", "Secondary"), count((edge) => !edge.primary)),
        row(key("ink", "dot", "Customers"), amount(edges.length - junctions.length)),
        row(key("secondary", "ring", "Junctions"), amount(junctions.length)),
        redesign && [row(key("road", "thick", "Already built"), count((edge) => edge.built)), row("Cost if nothing were built", amount(redesign.cost))],
      ),
    ];
  },
  locational: ({ method, edges, positions = {}, unplaced }) => [
    section(
      "Worst case",
      row("Method", method),
      row(key("accent", "thick", "Links"), amount(edges.length)),
      row(key("change", "dot", "Worst-case positions"), amount(Object.keys(positions).length)),
      row(key("secondary", "ring", "Other candidate points")),
      group("bad", "ring", "Without a position", unplaced),
    ),
  ],
  prize: (design) => [
    section(
      "Customers",
      row(key("accent", "thick", "Links"), amount(design.edges.length)),
      row(key("good", "dot", "Served"), amount(design.served.length)),
      row(key("change", "ring", "Left out"), amount(design.left_out.length)),
      idList(design.left_out),
    ),
    section("Nominal → worst case", exposure("Links bought", design.edge_cost), exposure("Prizes lost", design.lost_prizes)),
  ],
};

export class DesignPanel {
  // hidden names the scenarios that are not drawn.
  hidden = new Set();
  #history = [];
  #objective = "Cost";
  #parts = { summary: html("div"), chart: html("div"), model: html("div"), scenarios: html("div") };

  constructor(panel, onToggle) {
    panel.append(...Object.values(this.#parts));
    this.#parts.scenarios.addEventListener("change", ({ target }) => {
      this.hidden[target.checked ? "delete" : "add"](target.value);
      onToggle();
    });
  }

  fail(message) {
    this.#history = [];
    for (const part of Object.values(this.#parts)) show(part);
    show(this.#parts.summary, section("", quiet(message)));
  }

  take(design) {
    const { bound, gap, status, model } = design, maximizes = "value" in design, cost = maximizes ? design.value : design.cost;
    // A value is charted as a cost, so that its bound lies below it too.
    const sign = maximizes ? -1 : 1;
    this.#objective = maximizes ? "Value" : "Cost";
    if (cost === null) this.#history = [];
    else this.#history.push({ time: performance.now(), cost: sign * cost, bound: sign * bound });
    show(
      this.#parts.summary,
      section(
        `${this.#objective}, ${model} model`,
        headline(cost, status),
        bound !== null && row("Proven bound", brief(bound)),
        cost !== null && row("Gap", `${rounded(100 * gap)}%`),
        design.reason && quiet(design.reason),
        group("bad", "dot", "Unreachable", design.unreachable),
      ),
    );
    this.chart();
    show(this.#parts.model, (MODELS[model] ?? commonSections)(design));
    const scenarios = Object.entries(design.scenarios).map(([name, scenario], index) => {
      const box = html("input", { type: "checkbox", value: name, ...(this.hidden.has(name) ? {} : { checked: "" }) });
      const figures = `${counted(scenario.upgrades.length, "link")}, ${amount(scenario.cost)}`;
      return html("label", { class: "row" }, html("span", {}, box, key(scenarioColour(index), "dashed", name)), html("span", {}, figures));
    });
    show(this.#parts.scenarios, scenarios.length > 0 && section("Late upgrades by scenario", scenarios));
  }

  chart() {
    const now = performance.now(), history = this.#history;
    if (history.length === 0) return show(this.#parts.chart);
    while (history.length > 1 && now - history[1].time > CHART_MS) history.shift();
    const start = Math.max(history[0].time, now - CHART_MS);
    const high = Math.max(...history.map((point) => point.cost));
    // A search's first bound can be so low that it would flatten the rest.
    const least = Math.min(...history.map((point) => point.bound));
    const low = Math.max(least, Math.min(history.at(-1).bound, 0.85 * Math.min(...history.map((point) => point.cost))));
    const x = (time) => Math.max(0, (100 * (time - start)) / (now - start || 1)).toFixed(2);
    const y = (value) => (high > low ? 5 + (90 * (high - Math.max(value, low))) / (high - low) : 50).toFixed(2);
    const steps = (field) => history.flatMap((point, i) => [point.time, history[i + 1]?.time ?? now].map((time) => `${x(time)},${y(point[field])}`));
    const line = (name, points) => svg("path", { class: name, d: `M${points.join("L")}` });
    const [costs, bounds] = [steps("cost"), steps("bound")];
    show(
      this.#parts.chart,
      svg(
        "svg",
        { class: "chart", viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": `${this.#objective} and bound over time` },
        line("gap", [...costs, ...bounds.toReversed()]),
        line("bound", bounds),
        line("cost", costs),
      ),
      row([...key("accent", "", this.#objective), ...key("good", "", "Bound")], html("span", { class: "quiet" }, `last ${Math.round((now - start) / 1000)} s`)),
    );
  }
}
