// Names beside points, which neither overlap nor leave the stage.

import { FONT, shorten } from "./pen.js";
import { paint } from "./theme.js";

/** @typedef {[left: number, top: number, right: number, bottom: number]} Box */

const [HEIGHT, GAP, DOT] = [13, 7, 5];

/**
 * @param {Box} a
 * @param {Box} b
 */
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];

/**
 * Gives each name the first free place around its point, and leaves out those that
 * find none. Earlier names choose first.
 * @param {CanvasRenderingContext2D} context
 * @param {{width: number, height: number}} stage
 * @param {{text: string, at: number[]}[]} labels
 * @param {Box[]} [reserved] What else must stay clear.
 */
export function drawLabels(context, stage, labels, reserved = []) {
  /** @type {Box[]} */
  const taken = [...reserved];
  for (const { at: [x, y] } of labels) taken.push([x - DOT, y - DOT, x + DOT, y + DOT]);
  context.font = `11px ${FONT}`;
  context.strokeStyle = paint("stage", 1);
  context.fillStyle = paint("quiet", 1);
  context.lineWidth = 3;
  for (const { text, at: [x, y] } of labels) {
    const { width } = context.measureText(shorten(text));
    for (const [side, row] of [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1.2], [0, 1.2]]) {
      const left = x + side * GAP + ((side - 1) * width) / 2, top = y - HEIGHT / 2 + row * 11;
      /** @type {Box} */
      const box = [left, top, left + width, top + HEIGHT];
      if (left < 0 || top < 0 || box[2] > stage.width || box[3] > stage.height || taken.some((other) => overlap(box, other))) continue;
      taken.push(box);
      context.strokeText(shorten(text), left, top + 10);
      context.fillText(shorten(text), left, top + 10);
      break;
    }
  }
}
