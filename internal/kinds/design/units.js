// The units that a design buys on its links.

import { stroke, trace } from "../pen.js";
import { paint } from "../theme.js";

// With more links than this, their numbers would hide the map.
const MOST_NUMBERS = 150;

/**
 * Draws each link as wide as its share of the most units, and returns labels for those with more than one.
 * @param {CanvasRenderingContext2D} context
 * @param {{width: number, height: number}} stage
 * @param {{from: string, to: string, units?: number}[]} edges
 * @param {(ids: string[]) => number[][]} spots The screen points of some nodes.
 */
export function drawUnits(context, stage, edges, spots) {
  const links = edges.map(({ from, to, units = 0 }) => ({ units, ends: spots([from, to]) })).filter(({ units, ends }) => units > 0 && ends.length === 2);
  const most = links.reduce((high, { units }) => Math.max(high, units), 3);
  for (const { units, ends } of links) {
    trace(context, ends);
    stroke(context, paint("accent", 1), 1 + (7 * units) / most);
  }
  const numbers = links.filter(({ units }) => units > 1).map(({ units, ends: [a, b] }) => ({ text: `×${units}`, at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2] }));
  const shown = numbers.filter(({ at: [x, y] }) => x > 0 && y > 0 && x < stage.width && y < stage.height);
  return shown.length <= MOST_NUMBERS ? shown : [];
}
