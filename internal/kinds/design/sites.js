// The open sites of a design with their territories, and the nodes that it has chosen.

import { amount, brief, key, row, section } from "../dom.js";
import { dots, stroke, trace } from "../pen.js";
import { css, paint } from "../theme.js";
import { territoryColour } from "../tree/territories.js";

/** @typedef {{open?: string[], nodes?: string[], assigned?: Record<string, string>}} Choice */

// With more customers than this, lines to their sites would hide the map.
const MOST_SPOKES = 400;
// The panel shows these elsewhere.
const SHOWN = new Set(["offset", "model", "status", "cost", "value", "bound", "gap", "reason"]);

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Choice} design
 * @param {(ids: string[]) => number[][]} spots The screen points of some nodes.
 */
export function drawSites(context, { open = [], nodes = [], assigned = {} }, spots) {
  const pairs = Object.entries(assigned), few = pairs.length <= MOST_SPOKES;
  /** @type {Map<string, string[]>} */
  const customers = new Map(open.map((site) => [site, []]));
  for (const [customer, site] of pairs) customers.get(site)?.push(customer);
  const territories = [...customers].map(([site, ids], i) => ({ centre: spots([site])[0], points: spots(ids), colour: territoryColour(i) })).filter(({ centre }) => centre);
  for (const { centre, points, colour } of territories) {
    const side = few ? 6 : 2.5;
    context.fillStyle = css(colour);
    for (const [x, y] of points) context.fillRect(x - side / 2, y - side / 2, side, side);
    trace(context, few ? points.flatMap((point) => [centre, point]) : []);
    stroke(context, css(colour, 0.45), 1);
  }
  for (const { centre, colour } of territories) {
    context.beginPath();
    context.arc(centre[0], centre[1], 7, 0, 2 * Math.PI);
    context.fillStyle = css(colour);
    context.fill();
    stroke(context, paint("ink", 1), 2);
  }
  dots(context, spots(nodes), 5.5, "accent", "stage");
}

/**
 * The panel of a model that has none of its own: its counts, and its fields that are a
 * number, a string, or a map of objects with a cost.
 * @param {Choice & {edges: {units?: number}[]}} design
 */
export function commonSections(design) {
  const { open, nodes, assigned, edges } = design;
  const units = edges.reduce((sum, edge) => sum + (edge.units ?? 0), 0);
  const rows = [
    open && row(key("ink", "ring", "Open sites"), amount(open.length)),
    assigned && row("Customers", amount(Object.keys(assigned).length)),
    nodes && row(key("accent", "dot", "Chosen nodes"), amount(nodes.length)),
    edges.length > 0 && row(key("accent", "thick", "Links"), amount(edges.length)),
    units > 0 && row("Units", amount(units)),
  ];
  const sections = [];
  for (const [name, value] of Object.entries(design).filter(([field]) => !SHOWN.has(field))) {
    const title = name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
    const costs = Object.entries(Object(value)).filter(([, item]) => typeof item?.cost === "number");
    if (typeof value !== "object") rows.push(row(title, typeof value === "number" ? brief(value) : value));
    else if (costs.length > 0) sections.push(section(title, costs.map(([item, { cost }]) => row(item, brief(cost)))));
  }
  return [section("", rows), ...sections];
}
