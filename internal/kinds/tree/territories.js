// The territories of a tree's named roots, and the edge of its limit.

import { Lines, FONT, shorten, stroke } from "../pen.js";
import { colour, css, paint } from "../theme.js";

/** @typedef {import("../stage.js").Stage} Stage */
/** @typedef {{name: string, node: number}} Root */
/** @typedef {{points: Float64Array, ends: Int32Array}} Roads */

const HUES = 21;
// Markers get their names when no more than so many are in view.
const MOST_NAMES = 60;

/**
 * Hues that follow each other lie far apart on the wheel.
 * @param {number} index
 */
export function territoryColour(index) {
  const hue = (((index % HUES) * 8) % HUES) / HUES, light = colour("stage")[0] < 128 ? 0.62 : 0.36 + 0.07 * (index % 2);
  return [0, 8, 4].map((shift) => {
    const k = (shift + 12 * hue) % 12;
    return Math.round(255 * (light - 0.8 * Math.min(light, 1 - light) * Math.max(-1, Math.min(k - 3, 9 - k, 1))));
  });
}

export class Territories {
  #lines = Array.from({ length: HUES }, () => new Lines());
  #edge = new Lines();
  /** @type {Root[]} */
  roots = [];
  /** Each node's place in roots, or -1 if it is unreachable. */
  owners = new Int32Array();

  /**
   * @param {Root[]} roots By name, so that the first on a node is its owner.
   * @param {Int32Array} parents
   */
  update(roots, parents) {
    const unknown = -2, owners = new Int32Array(parents.length).fill(unknown);
    roots.forEach(({ node }, i) => {
      if (parents[node] < 0 && owners[node] === unknown) owners[node] = i;
    });
    for (let start = 0; start < parents.length; start++) {
      let top = start;
      while (owners[top] === unknown && parents[top] >= 0) top = parents[top];
      const owner = Math.max(owners[top], -1);
      for (let node = start; node >= 0 && owners[node] === unknown; node = parents[node]) owners[node] = owner;
    }
    [this.roots, this.owners] = [roots, owners];
  }

  /**
   * The roads within each territory.
   * @param {Stage} stage
   * @param {Roads} roads
   */
  layers(stage, { points, ends }) {
    const layers = this.#lines.map((lines, i) => lines.begin(stage, points, territoryColour(i), 1.5));
    for (let i = 0; i < ends.length; i += 2) {
      const owner = this.owners[ends[i]];
      if (owner >= 0 && this.owners[ends[i + 1]] >= 0) layers[owner % HUES].add(ends[i], ends[i + 1]);
    }
    return layers;
  }

  /**
   * Marks the last node within the limit on each road that leaves it.
   * @param {CanvasRenderingContext2D} context
   * @param {Stage} stage
   * @param {Roads} roads
   */
  drawEdge(context, stage, { points, ends }) {
    const marks = this.#edge.begin(stage, points, colour("ink"), 4);
    for (let i = 0; i < ends.length; i += 2) {
      const inside = this.owners[ends[i]] >= 0 ? ends[i] : ends[i + 1];
      if (this.owners[ends[i]] >= 0 !== this.owners[ends[i + 1]] >= 0) marks.add(inside, inside);
    }
    marks.stroke(context, 0.85);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Stage} stage
   * @param {Roads} roads
   */
  drawMarkers(context, stage, { points }) {
    const markers = this.roots
      .map(({ name, node }, i) => ({ name, fill: css(territoryColour(i)), at: stage.toScreen(points[2 * node], points[2 * node + 1]) }))
      .filter(({ at: [x, y] }) => x >= 0 && y >= 0 && x <= stage.width && y <= stage.height);
    const named = markers.length <= MOST_NAMES;
    context.font = `bold 11px ${FONT}`;
    for (const { name, fill, at: [x, y] } of markers) {
      context.beginPath();
      context.arc(x, y, named ? 6 : 3.5, 0, 2 * Math.PI);
      const width = context.measureText(shorten(name)).width + 10, left = Math.min(Math.max(x - width / 2, 0), stage.width - width);
      if (named) context.roundRect(left, y - 26, width, 17, 4);
      stroke(context, paint("stage", 1), 3);
      context.fillStyle = fill;
      context.fill();
      context.fillStyle = paint("page", 1);
      if (named) context.fillText(shorten(name), left + 5, y - 14);
    }
  }
}
