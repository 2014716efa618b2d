// A network's map: where its nodes are, and which are neighbours.

import { poll } from "./api.js";
import { credit } from "./earth.js";
import { boundsOf, embed } from "./embed.js";
import { Lines, caption, dots } from "./pen.js";
import { colour } from "./theme.js";

const PICK_RADIUS = 16;
// Nodes get a dot, and then a name, when no more than so many are in view.
const MOST_DOTS = 900;
export const MOST_CAPTIONS = 60;
const RADIAN = 180 / Math.PI;

// readFrame decodes what frame.go writes.
function readFrame(buffer) {
  let at = 4 + new DataView(buffer).getUint32(0, true);
  const frame = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, at - 4)));
  for (const [name, Type] of [["points", Float64Array], ["ends", Int32Array], ["nodes", Int32Array], ["parents", Int32Array], ["marks", Uint8Array]]) {
    frame[name] = new Type(buffer, at, frame[name]);
    at += frame[name].byteLength;
  }
  return frame;
}

// looksLikeDegrees tells longitude and latitude from a plane's coordinates,
// which tend to be whole, or large, or to start at the origin.
function looksLikeDegrees(points, nodes) {
  const [x0, y0, x1, y1] = boundsOf(points, nodes);
  const pad = Math.max(x1 - x0, y1 - y0) / 4;
  const nearOrigin = x0 - pad < 0 && x1 + pad > 0 && y0 - pad < 0 && y1 + pad > 0;
  return x0 >= -180 && x1 <= 180 && y0 > -85 && y1 < 85 && !nearOrigin && nodes.some((node) => !Number.isInteger(points[2 * node]));
}

// framing leaves the remotest few nodes of a large map out of the first view.
function framing(points, nodes) {
  if (nodes.length < 5000) return boundsOf(points, nodes);
  const step = Math.floor(nodes.length / 5000);
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from({ length: nodes.length / step }, (_, i) => points[2 * nodes[i * step] + axis]).sort());
  return [xs[10], ys[10], xs.at(-11), ys.at(-11)];
}

export class Atlas {
  #roads = new Lines();

  // Nodes without coordinates stay where the previous Atlas had them, if it knew most.
  constructor({ version, ids, labels = {}, locations = {}, geographic, unit }, given, ends, previous) {
    Object.assign(this, { version, ids, labels, locations, geographic, unit, ends });
    this.slots = new Map();
    ids.forEach((id, node) => id && this.slots.set(id, node));
    this.nodes = Int32Array.from(this.slots.values());
    const points = (this.points = given.length > 0 ? given : new Float64Array(2 * ids.length).fill(NaN));
    for (const [node, candidates] of Object.entries(locations)) {
      if (!Number.isNaN(points[2 * node])) continue;
      for (const axis of [0, 1]) points[2 * node + axis] = candidates.reduce((sum, point) => sum + point[axis], 0) / candidates.length;
    }
    const placed = this.nodes.filter((node) => !Number.isNaN(points[2 * node]));
    this.unplaced = this.nodes.length - placed.length;
    this.degrees = placed.length > 0 && (geographic || looksLikeDegrees(points, placed));
    for (const node of placed) points.set(this.project(points[2 * node], points[2 * node + 1]), 2 * node);
    if (placed.length === 0) this.#inherit(previous);
    embed(points, this.nodes, ends);
    this.bounds = this.nodes.length > 0 ? framing(points, this.nodes) : null;
  }

  // A small map is cheap to lay out afresh, and a patched one soon looks tangled.
  #inherit(previous) {
    this.patches = 0;
    if (!previous || previous.unplaced < previous.nodes.length) return;
    const kept = this.nodes.filter((node) => previous.slots.has(this.ids[node]));
    const patches = previous.patches + this.nodes.length - kept.length + Math.abs(this.ends.length - previous.ends.length) / 2;
    if (patches > this.nodes.length / 10) return;
    this.patches = patches;
    for (const node of kept) {
      const old = 2 * previous.slots.get(this.ids[node]);
      this.points[2 * node] = previous.points[old];
      this.points[2 * node + 1] = previous.points[old + 1];
    }
  }

  // project turns y downwards, by Mercator's projection for degrees, which keeps shapes.
  project(x, y) {
    return [x, this.degrees ? -RADIAN * Math.asinh(Math.tan(y / RADIAN)) : -y];
  }

  get note() {
    if (this.unplaced === 0) return this.degrees ? credit || "Longitude and latitude, in Mercator's projection" : "";
    if (this.unplaced === this.nodes.length) return "No coordinates: nodes are placed by the hops between them";
    return `Nodes without coordinates (${this.unplaced}) are placed beside their neighbours`;
  }

  onScreen(stage, node) {
    return stage.toScreen(this.points[2 * node], this.points[2 * node + 1]);
  }

  name(node) {
    return this.labels[node] ?? this.ids[node];
  }

  roads(stage, ink = "road") {
    const lines = this.#roads.begin(stage, this.points, colour(ink), 1);
    for (let i = 0; i < this.ends.length; i += 2) lines.add(this.ends[i], this.ends[i + 1]);
    return lines;
  }

  // inView lists the nodes on the stage, or none if they are too many to tell apart.
  inView(stage) {
    const found = [];
    for (let i = 0; i < this.nodes.length; i++) {
      const node = this.nodes[i];
      const x = this.points[2 * node] * stage.scale + stage.left, y = this.points[2 * node + 1] * stage.scale + stage.top;
      if (x >= 0 && y >= 0 && x <= stage.width && y <= stage.height && found.push(node) > MOST_DOTS) return [];
    }
    return found;
  }

  drawNodes(context, stage) {
    const nodes = this.inView(stage);
    dots(context, nodes.map((node) => this.onScreen(stage, node)), nodes.length > MOST_CAPTIONS ? 1.8 : 3, "secondary");
    if (nodes.length > MOST_CAPTIONS) return;
    for (const node of nodes) caption(context, this.name(node), this.onScreen(stage, node));
  }

  pick(stage, screenX, screenY) {
    const x = (screenX - stage.left) / stage.scale, y = (screenY - stage.top) / stage.scale;
    let best = -1, least = (PICK_RADIUS / stage.scale) ** 2;
    for (let node = 0; node < this.ids.length; node++) {
      const dx = this.points[2 * node] - x, dy = this.points[2 * node + 1] - y;
      if (dx * dx + dy * dy < least) (best = node), (least = dx * dx + dy * dy);
    }
    return best < 0 ? null : { id: this.ids[best], label: this.labels[best] };
  }
}

// The last map outlives its view, since the next view is often of the same network.
let last = {};

// followMap calls onFrame with the network's current Atlas and each frame of a
// tree, and onAbsent with the reason when there is no map.
export function followMap({ network, tree = "", every, signal, onFrame, onAbsent }) {
  let atlas = last.network === network ? last.atlas : null;
  let version = 0;
  poll("map", {
    query: () => ({ network, tree, shape: atlas?.version ?? 0, version }),
    every,
    signal,
    onData(buffer) {
      const frame = readFrame(buffer);
      if (frame.shape) atlas = new Atlas(frame.shape, frame.points, frame.ends, atlas);
      last = { network, atlas };
      version = frame.tree?.version ?? 0;
      onFrame(atlas, frame);
    },
    onError(error) {
      // While the daemon is away or busy, the last picture is the best there is.
      if (error.status === 0 || error.status >= 500) return;
      version = 0;
      onAbsent(
        error.status === 409
          ? "This daemon does not run the network at present. Its map is on the page of the daemon that owns it."
          : `No map: ${error.message}.`,
      );
    },
  });
}
