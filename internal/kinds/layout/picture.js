// A layered drawing as the daemon measures it (reopt/layout/geometry.go), and its
// passage from one version to the next: old nodes glide and new ones fade in.

import { calm } from "../theme.js";

/**
 * @typedef {[number, number]} Point
 * @typedef {[number, number, number, number]} Bounds Left, top, right and bottom.
 *
 * @typedef {object} Node
 * @property {string} id
 * @property {string} [label]
 * @property {string} [group]
 * @property {string} caption
 * @property {Point} centre
 * @property {number} width
 * @property {number} height
 * @property {string} [path] Its outline around the centre, unless it is a plain box.
 * @property {boolean} [bare] It has no outline.
 * @property {string} [fill] Its own colour.
 * @property {string} [ink] The colour of text on that.
 * @property {boolean} [new]
 *
 * @typedef {object} Edge
 * @property {string} from
 * @property {string} to
 * @property {Point[]} points A start, and three points for each Bézier piece.
 * @property {Point} tip
 * @property {Point} tail_tip
 * @property {boolean} [both]
 * @property {boolean} [against] It does not lead to a later layer.
 * @property {string} [text]
 * @property {Point} [text_at]
 *
 * @typedef {{title: string, bounds: Bounds}} Box
 * @typedef {{bounds: Bounds, nodes: Node[], edges: Edge[], boxes: Box[]}} Geometry
 * @typedef {{status: string, note?: string, crossings: number, layers: number, picture: Geometry}} Layout
 * @typedef {{callers: Set<string>, callees: Set<string>}} Neighbours
 */

const EASE_MS = 700;
// Larger drawings change at once, since a frame of theirs takes too long.
const MOST_ANIMATED = 3000;

/** @type {(a: number, b: number, share: number) => number} */
export const between = (a, b, share) => a + (b - a) * share;

export class Picture {
  /** @type {Geometry} */
  geometry;
  /** @type {Map<string, Point>} Where each old node was when this version came. */
  #starts = new Map();
  #startBounds;
  #began = performance.now();

  /**
   * @param {Geometry} geometry
   * @param {Picture | null} previous
   */
  constructor(geometry, previous) {
    this.geometry = geometry;
    this.nodes = new Map(geometry.nodes.map((node) => [node.id, node]));
    this.#startBounds = previous?.bounds() ?? geometry.bounds;
    if (!previous || geometry.nodes.length + geometry.edges.length > MOST_ANIMATED) {
      this.#began = -Infinity;
      return;
    }
    const progress = previous.progress();
    for (const { id, centre } of previous.geometry.nodes) {
      const [dx, dy] = previous.lag(id, progress);
      this.#starts.set(id, [centre[0] + dx, centre[1] + dy]);
    }
  }

  /** How far the passage to this version has come, from 0 to 1. */
  progress() {
    return calm.matches ? 1 : 1 - (1 - Math.min(1, (performance.now() - this.#began) / EASE_MS)) ** 3;
  }

  /**
   * How far a node still is from its place.
   * @param {string} id
   * @param {number} progress
   * @returns {Point}
   */
  lag(id, progress) {
    const start = this.#starts.get(id), end = this.nodes.get(id)?.centre;
    return start && end ? [(start[0] - end[0]) * (1 - progress), (start[1] - end[1]) * (1 - progress)] : [0, 0];
  }

  /**
   * @param {string} id
   * @param {number} progress
   */
  opacity(id, progress) {
    return this.#starts.has(id) ? 1 : progress;
  }

  /** @returns {Bounds} */
  bounds() {
    const progress = this.progress();
    /** @param {number} i */
    const side = (i) => between(this.#startBounds[i], this.geometry.bounds[i], progress);
    return [side(0), side(1), side(2), side(3)];
  }

  /** @param {Point} point */
  nodeAt([x, y]) {
    return this.geometry.nodes.find(({ centre, width, height }) => Math.abs(centre[0] - x) <= width / 2 && Math.abs(centre[1] - y) <= height / 2);
  }

  /**
   * @param {string} id
   * @returns {Neighbours}
   */
  neighbours(id) {
    /** @type {Neighbours} */
    const found = { callers: new Set(), callees: new Set() };
    for (const { from, to, both } of this.geometry.edges) {
      if (from === id) found.callees.add(to);
      if (to === id) found.callers.add(from);
      if (both && from === id) found.callers.add(to);
      if (both && to === id) found.callees.add(from);
    }
    return found;
  }

  /**
   * Lists the nodes whose id, label or group holds some text: exact matches first, then
   * the shortest names.
   * @param {string} text
   */
  search(text) {
    const wanted = text.trim().toLowerCase();
    if (!wanted) return [];
    /** @param {Node} node */
    const rank = ({ id, caption }) => (id.toLowerCase() === wanted || caption.toLowerCase() === wanted ? 0 : caption.length);
    return this.geometry.nodes
      .filter(({ id, label, group }) => [id, label, group].some((name) => name?.toLowerCase().includes(wanted)))
      .toSorted((a, b) => rank(a) - rank(b));
  }

  /** The node to open at: of the first column that has edges, the one with the most. */
  entry() {
    /** @type {Map<string, number>} */
    const degrees = new Map();
    for (const id of this.geometry.edges.flatMap(({ from, to }) => [from, to])) degrees.set(id, (degrees.get(id) ?? 0) + 1);
    /** @param {Node} node */
    const degree = (node) => degrees.get(node.id) ?? 0;
    return this.geometry.nodes.toSorted((a, b) => Math.sign(degree(b)) - Math.sign(degree(a)) || a.centre[0] - b.centre[0] || degree(b) - degree(a))[0];
  }
}
