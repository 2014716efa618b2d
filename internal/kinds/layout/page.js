// A layered drawing, with its layers as columns.

import { followDocument } from "../scene.js";
import { Painter } from "./painter.js";
import { Panel } from "./panel.js";
import { Picture } from "./picture.js";

// A drawing that fits only below the first scale opens on a part of itself, at the second.
const [LEAST_READABLE_SCALE, READING_SCALE] = [0.7, 0.85];

export default class LayoutScene {
  maxFitScale = 1.25;
  #stage;
  #signal;
  #panel;
  /** @type {Picture | null} */
  #picture = null;
  /** @type {import("../scene.js").Route | null} */
  #route = null;
  #selected = "";
  /** @type {import("./painter.js").Focus} */
  #focus = { selected: "", callers: new Set(), callees: new Set(), matches: new Set() };

  /** @param {import("../scene.js").Context} context */
  constructor({ stage, panel, signal }) {
    this.#stage = stage;
    this.#signal = signal;
    this.#panel = new Panel(panel, () => this.select(""), (id) => this.#goTo(id));
    stage.present(this);
  }

  /** @param {import("../scene.js").Route} route */
  start(route) {
    this.#route = route;
    this.#selected = route.node;
    /** @param {import("./picture.js").Layout} layout */
    const take = (layout) => this.#take(layout);
    followDocument(route, this.#signal, take, (reason) => {
      this.#picture = null;
      this.#panel.showAbsence(reason);
      this.#refocus();
    });
  }

  /** @param {import("./picture.js").Layout} layout */
  #take(layout) {
    const previous = this.#picture, isEmpty = layout.picture.nodes.length === 0;
    const picture = isEmpty ? null : new Picture(layout.picture, previous);
    this.#picture = picture;
    this.#stage.explain("", isEmpty ? "The drawing has no nodes yet." : "");
    this.#panel.showLayout(layout);
    this.#refocus();
    if (picture && !previous) this.#reveal(picture.nodes.get(this.#selected) ?? picture.entry());
  }

  /** @param {string} id */
  select(id) {
    this.#selected = id;
    this.#route?.remember(id);
    this.#refocus();
  }

  /** @param {string} id */
  #goTo(id) {
    this.select(id);
    const node = this.#picture?.nodes.get(id);
    if (node) this.#reveal(node);
  }

  /**
   * Brings a node into view at a size that can be read.
   * @param {import("./picture.js").Node} node
   */
  #reveal({ centre }) {
    this.#stage.reveal(...centre, LEAST_READABLE_SCALE, READING_SCALE);
  }

  #refocus() {
    const picture = this.#picture, node = picture?.nodes.get(this.#selected), matches = picture?.search(this.#panel.query) ?? [];
    const { callers, callees } = picture?.neighbours(this.#selected) ?? { callers: new Set(), callees: new Set() };
    /** @param {Set<string>} ids */
    const nodes = (ids) => [...ids].flatMap((id) => picture?.nodes.get(id) ?? []);
    this.#focus = { selected: node?.id ?? "", callers, callees, matches: new Set(matches.map(({ id }) => id)) };
    this.#panel.showMatches(matches);
    this.#panel.showSelection(node, nodes(callers), nodes(callees));
    this.#stage.redraw();
  }

  bounds() {
    return this.#picture?.bounds();
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  pick(x, y) {
    const { scale, left, top } = this.#stage;
    return this.#picture?.nodeAt([(x - left) / scale, (y - top) / scale]);
  }

  /** @param {CanvasRenderingContext2D} context */
  drawBase(context) {
    if (this.#picture && new Painter(context, this.#stage, this.#picture, this.#focus).paintAll()) this.#stage.redraw();
  }

  /** @param {CanvasRenderingContext2D} context */
  drawOverlay(context) {
    if (this.#picture) new Painter(context, this.#stage, this.#picture, this.#focus).paintOverview();
    return false;
  }
}
