// Paints a picture on the stage.

import { FONT, stroke } from "../pen.js";
import { colour, css, mix, paint } from "../theme.js";
import { between } from "./picture.js";

/**
 * @typedef {import("./picture.js").Point} Point
 * @typedef {import("./picture.js").Node} Node
 * @typedef {import("./picture.js").Edge} Edge
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("../stage.js").Stage} Stage
 *
 * What stands out: a selected node with its neighbours, or else the matches of a search.
 * @typedef {import("./picture.js").Neighbours & {selected: string, matches: Set<string>}} Focus
 */

export const [CALLER, CALLEE] = ["far", "good"];
// Below this scale no text can be made out, and nodes are solid bars.
const LEAST_TEXT_SCALE = 0.3;
const [DIM_NODE, DIM_EDGE] = [0.35, 0.12];
const ARROW_HALF_WIDTH = 0.45;
const [OVERVIEW_SIZE, OVERVIEW_MARGIN] = [150, 10];

export class Painter {
  #context;
  #stage;
  #picture;
  #focus;
  #progress;

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Stage} stage
   * @param {Picture} picture
   * @param {Focus} focus
   */
  constructor(context, stage, picture, focus) {
    this.#context = context;
    this.#stage = stage;
    this.#picture = picture;
    this.#focus = focus;
    this.#progress = picture.progress();
  }

  /** Returns true while the picture is still moving. */
  paintAll() {
    const context = this.#context, { scale, left, top } = this.#stage, { boxes, edges, nodes } = this.#picture.geometry;
    context.save();
    context.translate(left, top);
    context.scale(scale, scale);
    context.textBaseline = "middle";
    for (const box of boxes) this.#box(box);
    context.textAlign = "center";
    const sorted = edges.toSorted((a, b) => Number(this.#isLit(a)) - Number(this.#isLit(b)));
    for (const edge of sorted) this.#edge(edge);
    context.font = `10px ${FONT}`;
    for (const edge of sorted) this.#label(edge);
    context.font = `12px ${FONT}`;
    for (const node of nodes) this.#node(node);
    context.restore();
    return this.#progress < 1;
  }

  /** Shows in a corner which part of the drawing is in view, unless all is. */
  paintOverview() {
    const context = this.#context, { scale, left, top, width, height } = this.#stage, { bounds, nodes } = this.#picture.geometry;
    const [x0, y0, x1, y1] = bounds, [low, high] = [this.#stage.toScreen(x0, y0), this.#stage.toScreen(x1, y1)];
    if (this.#progress < 1 || (low[0] >= -1 && low[1] >= -1 && high[0] <= width + 1 && high[1] <= height + 1)) return;
    const shrink = OVERVIEW_SIZE / Math.max(x1 - x0, y1 - y0);
    context.save();
    context.translate(width - OVERVIEW_MARGIN - shrink * x1, OVERVIEW_MARGIN - shrink * y0);
    context.scale(shrink, shrink);
    context.beginPath();
    context.rect(x0, y0, x1 - x0, y1 - y0);
    context.fillStyle = paint("page", 0.92);
    context.fill();
    stroke(context, paint("road"), 1 / shrink);
    context.clip();
    for (const node of nodes) {
      context.fillStyle = paint(this.#role(node.id) ?? "secondary", this.#role(node.id) ? 1 : 0.5);
      context.fillRect(node.centre[0] - node.width / 2, node.centre[1] - node.height / 2, node.width, Math.max(node.height, 1.5 / shrink));
    }
    context.beginPath();
    context.rect(-left / scale, -top / scale, width / scale, height / scale);
    stroke(context, paint("accent"), 1.5 / shrink);
    context.restore();
  }

  get #isFocused() {
    return this.#focus.selected !== "" || this.#focus.matches.size > 0;
  }

  /** @param {Edge} edge */
  #isLit({ from, to }) {
    return from === this.#focus.selected || to === this.#focus.selected;
  }

  /**
   * The colour that a node stands out in, if it does.
   * @param {string} id
   */
  #role(id) {
    const { selected, callers, callees, matches } = this.#focus;
    if (id === selected || (!selected && matches.has(id))) return "accent";
    if (callees.has(id)) return CALLEE;
    return callers.has(id) ? CALLER : undefined;
  }

  /** @param {import("./picture.js").Box} box */
  #box({ title, bounds: [x0, y0, x1, y1] }) {
    const context = this.#context;
    context.beginPath();
    context.roundRect(x0, y0, x1 - x0, y1 - y0, 8);
    context.fillStyle = paint("secondary", 0.07);
    context.fill();
    stroke(context, paint("secondary", 0.45), 1);
    context.font = `bold 12px ${FONT}`;
    context.fillStyle = paint("quiet");
    context.fillText(title, x0 + 10, y0 + 12, x1 - x0 - 12);
  }

  /** @param {Edge} edge */
  #edgeOpacity(edge) {
    const arrived = Math.min(this.#picture.opacity(edge.from, this.#progress), this.#picture.opacity(edge.to, this.#progress));
    return arrived * (this.#isFocused && !this.#isLit(edge) ? DIM_EDGE : 1);
  }

  /** @param {Edge} edge */
  #edgeColour({ from, to, against }) {
    if (from === this.#focus.selected) return CALLEE;
    if (to === this.#focus.selected) return CALLER;
    if (this.#picture.nodes.get(from)?.new || this.#picture.nodes.get(to)?.new) return "change";
    return against ? "bad" : "secondary";
  }

  /**
   * Moves a point of an edge along with its gliding ends.
   * @param {Edge} edge
   * @param {Point} point
   * @param {number} share How far along the edge the point is.
   * @returns {Point}
   */
  #moved({ from, to }, point, share) {
    if (this.#progress === 1) return point;
    const tail = this.#picture.lag(from, this.#progress), head = this.#picture.lag(to, this.#progress);
    return [point[0] + between(tail[0], head[0], share), point[1] + between(tail[1], head[1], share)];
  }

  /** @param {Edge} edge */
  #edge(edge) {
    const context = this.#context, { scale } = this.#stage, isLit = this.#isLit(edge), last = edge.points.length - 1;
    const points = edge.points.map((point, i) => this.#moved(edge, point, Math.round(i / 3) / (last / 3)));
    context.globalAlpha = this.#edgeOpacity(edge) * (isLit ? 1 : 0.75 * Math.min(1, 0.3 + scale));
    context.fillStyle = paint(this.#edgeColour(edge));
    context.beginPath();
    context.moveTo(...points[0]);
    for (let i = 1; i < last; i += 3) context.bezierCurveTo(...points[i], ...points[i + 1], ...points[i + 2]);
    context.setLineDash(edge.against && scale >= LEAST_TEXT_SCALE ? [5, 4] : []);
    stroke(context, context.fillStyle, Math.max(1.2, 0.7 / scale) * (isLit ? 1.7 : 1));
    context.setLineDash([]);
    if (scale < LEAST_TEXT_SCALE) return;
    this.#arrow(points[last], this.#moved(edge, edge.tip, 1));
    if (edge.both) this.#arrow(points[0], this.#moved(edge, edge.tail_tip, 0));
  }

  /**
   * @param {Point} base
   * @param {Point} tip
   */
  #arrow([x, y], tip) {
    const context = this.#context, dx = (tip[1] - y) * ARROW_HALF_WIDTH, dy = (x - tip[0]) * ARROW_HALF_WIDTH;
    context.beginPath();
    context.moveTo(...tip);
    context.lineTo(x + dx, y + dy);
    context.lineTo(x - dx, y - dy);
    context.fill();
  }

  /** @param {Edge} edge */
  #label(edge) {
    if (!edge.text || !edge.text_at || this.#stage.scale < LEAST_TEXT_SCALE) return;
    const context = this.#context, at = this.#moved(edge, edge.text_at, 0.5);
    context.globalAlpha = this.#edgeOpacity(edge);
    context.strokeStyle = paint("stage");
    context.lineWidth = 4;
    context.strokeText(edge.text, ...at);
    context.fillStyle = paint("ink");
    context.fillText(edge.text, ...at);
  }

  /** @param {Node} node */
  #node(node) {
    const context = this.#context, stage = this.#stage, [dx, dy] = this.#picture.lag(node.id, this.#progress);
    const x = node.centre[0] + dx, y = node.centre[1] + dy, [screenX, screenY] = stage.toScreen(x, y), reach = node.width * stage.scale;
    if (screenX < -reach || screenY < -reach || screenX > stage.width + reach || screenY > stage.height + reach) return;
    const marked = this.#role(node.id) ?? (node.new ? "change" : undefined), isBar = stage.scale < LEAST_TEXT_SCALE;
    const outline = new Path2D(node.path);
    if (!node.path) outline.roundRect(-node.width / 2, -node.height / 2, node.width, node.height, 5);
    context.save();
    context.translate(x, y);
    context.globalAlpha = this.#picture.opacity(node.id, this.#progress) * (this.#isFocused && !this.#role(node.id) ? DIM_NODE : 1);
    context.fillStyle = node.fill ?? css(mix(colour("page"), colour(marked ?? "accent"), isBar ? 1 : 0.12));
    // oxlint-disable-next-line no-array-fill-with-reference-type -- this is a canvas, not an array
    context.fill(outline);
    if (marked || !(node.bare || isBar)) {
      context.strokeStyle = marked ? paint(marked) : paint("accent", 0.55);
      context.lineWidth = marked ? Math.max(2.2, 1.5 / stage.scale) : 1;
      context.stroke(outline);
    }
    context.fillStyle = node.ink ?? paint("ink");
    if (!isBar) context.fillText(node.caption, 0, 1, node.width - 8);
    context.restore();
  }
}
