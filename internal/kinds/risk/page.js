// A risk on its map: the zones, the worst ones, and the route before and after.

import { html, idList, key, quiet, row, section, show } from "../dom.js";
import { metresPerUnit } from "../earth.js";
import { boundsOf } from "../embed.js";
import { MapScene } from "../map.js";
import { caption, dots, drawLayers, pin, stroke, trace } from "../pen.js";
import { followDocument } from "../scene.js";
import { paint } from "../theme.js";

/** @typedef {number | "inf"} Amount */
/**
 * @typedef {object} Risk
 * @property {string} model
 * @property {string} status
 * @property {string} from
 * @property {string} to
 * @property {Amount} base
 * @property {Amount} value
 * @property {Amount} bound
 * @property {Amount} [length] The trip's, where the value is a price.
 * @property {string[]} path
 * @property {string[]} base_path
 * @property {string[]} [zones]
 * @property {string[][]} [links]
 * @property {string[][]} [late]
 * @property {Record<string, Amount>} [each]
 * @property {Record<string, {x: number, y: number, radius: number}>} [circles]
 */

const MOST_LISTED = 8;

/** @param {Amount} amount */
const text = (amount) => (amount === "inf" ? "∞" : amount.toLocaleString("en", { maximumFractionDigits: 3 }));

/** @param {Amount} amount */
const size = (amount) => (amount === "inf" ? Number.MAX_VALUE : amount);

/** @param {Risk} risk */
function figures({ model, status, base, value, bound, length, zones = [], late = [], each = {} }) {
  const title = model === "delay" ? "Trip with the worst delays" : length === undefined ? "Trip at its worst" : "Least price";
  const worst = Object.entries(each).toSorted((a, b) => size(b[1]) - size(a[1])).slice(0, MOST_LISTED);
  return [
    section(
      title,
      html("div", { class: "row" }, html("b", { class: "figure" }, text(value)), html("span", { class: `badge ${status}` }, status)),
      row("Proven bound", text(bound)),
      row(key("good", "thick", "Trip now"), text(base)),
      row(key("change", "thick", model === "delay" ? "Safest route" : "Trip then"), text(length ?? value)),
      row(key("bad", "dot", model === "delay" ? "Late arcs" : "Down"), `${zones.length + late.length}`),
      idList(zones),
    ),
    worst.length > 0 && section("One down alone", worst.map(([name, amount]) => row(name, text(amount)))),
  ];
}

export default class RiskScene extends MapScene {
  /** @type {Risk | null} */
  #risk = null;
  /** @type {import("../scene.js").Context} */
  #context;

  /** @param {import("../scene.js").Context} context */
  constructor(context) {
    super(context);
    this.#context = context;
  }

  /** @param {import("../scene.js").Route} [route] */
  start(route) {
    const { panel, stage, signal } = this.#context;
    /** @type {(risk: Risk | null, reason?: string) => void} */
    const take = (risk, reason = "") => {
      this.#risk = risk;
      show(panel, risk ? figures(risk) : section("", quiet(reason)));
      stage.redraw();
    };
    this.follow({ every: 1000 });
    if (route) followDocument(route, signal, take, (reason) => take(null, reason));
  }

  get #atlas() {
    return /** @type {import("../atlas.js").Atlas & {geographic?: boolean} | null} */ (/** @type {unknown} */ (this.atlas));
  }

  // The first view is of the two routes and their surroundings.
  bounds() {
    const atlas = this.#atlas, ids = [...(this.#risk?.base_path ?? []), ...(this.#risk?.path ?? [])];
    const nodes = ids.map((id) => atlas?.slots.get(id)).filter((node) => node !== undefined);
    if (!atlas || nodes.length < 3 || atlas.nodes.length < 200) return super.bounds();
    const [x0, y0, x1, y1] = boundsOf(atlas.points, nodes), margin = Math.max(x1 - x0, y1 - y0) / 6;
    return [x0 - margin, y0 - margin, x1 + margin, y1 + margin];
  }

  /** @param {CanvasRenderingContext2D} context */
  drawBase(context) {
    const atlas = this.#atlas;
    const risk = this.#risk, { stage } = this.#context;
    if (!atlas) return;
    drawLayers(context, [atlas.roads(stage, "road")]);
    if (!risk) return;
    /** @param {string[]} ids */
    const spots = (ids) => ids.filter((id) => atlas.slots.has(id)).map((id) => atlas.onScreen(stage, atlas.slots.get(id)));
    const chosen = new Set(risk.zones);
    /** @type {[string, [number, number]][]} */
    const labels = [];
    for (const [name, { x, y, radius }] of Object.entries(risk.circles ?? {})) {
      const [sceneX, sceneY] = atlas.project(x, y), [screenX, screenY] = stage.toScreen(sceneX, sceneY);
      const ink = chosen.has(name) ? "bad" : Object.hasOwn(risk.each ?? {}, name) ? "change" : "secondary";
      context.beginPath();
      context.arc(screenX, screenY, Math.max(2, (stage.scale * radius) / (atlas.geographic ? metresPerUnit(sceneY) : 1)), 0, 2 * Math.PI);
      context.fillStyle = paint(ink, chosen.has(name) ? 0.3 : 0.07);
      context.fill();
      stroke(context, paint(ink, chosen.has(name) ? 1 : 0.4), 1);
      if (chosen.has(name)) labels.push([name, [screenX, screenY]]);
    }
    trace(context, spots(risk.base_path));
    stroke(context, paint("good", 1), 6);
    trace(context, spots(risk.path));
    stroke(context, paint("change", 1), 3);
    for (const ends of [...(risk.links ?? []), ...(risk.late ?? [])]) {
      trace(context, spots(ends));
      stroke(context, paint("bad", 1), 6);
      dots(context, spots(ends), 4, "bad", undefined);
    }
    atlas.drawNodes(context, stage);
    for (const [name, spot] of labels) caption(context, name, spot);
    for (const id of [risk.from, risk.to]) for (const spot of spots([id])) pin(context, id, spot, "ink");
  }
}
