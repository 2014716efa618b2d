// A layered drawing, turned so that layers are columns and labels stack up.
// From one version to the next, old nodes glide and new ones ease in.

import { poll } from "../api.js";
import { amount, headline, idList, key, quiet, row, section, show } from "../dom.js";
import { FONT, shorten, stroke } from "../pen.js";
import { calm, colour, css, mix, paint } from "../theme.js";

const EVERY_MS = 250;
const EASE_MS = 700;
// Larger drawings change at once, since a frame of theirs takes too long.
const MOST_ANIMATED = 3000;
const [BOX_HEIGHT, CELL_WIDTH, PADDING, ARROW] = [26, 7.3, 10, 7];
// A document has this much y between layers.
const LAYER_PITCH = 100;
// Its nodes can be closer together than boxes should be.
const SPREAD = 1.4;

const lerp = (a, b, share) => a + (b - a) * share;

export class LayoutScene {
  maxFitScale = 1.25;
  // Each box is {id, label, text, width, isNew, from, to}; from and to are {x, y, size}.
  #boxes = new Map();
  #edges = [];
  #frames = null;
  #changed = -Infinity;

  constructor({ stage, panel, network, name, signal }) {
    Object.assign(this, { stage, panel, network, name, signal });
    stage.present(this);
  }

  start() {
    poll("document", {
      query: () => ({ network: this.network, kind: "layout", name: this.name }),
      every: EVERY_MS,
      signal: this.signal,
      onData: (layout) => this.#take(layout),
      onError: (error) => {
        if (error.status !== 404) return;
        [this.#boxes, this.#edges] = [new Map(), []];
        show(this.panel, section("", quiet(error.message)));
        this.stage.redraw();
      },
    });
  }

  #progress() {
    if (calm.matches || this.#boxes.size + this.#edges.length > MOST_ANIMATED) return 1;
    return 1 - (1 - Math.min(1, (performance.now() - this.#changed) / EASE_MS)) ** 3;
  }

  #take(layout) {
    const share = this.#progress(), old = this.#boxes, oldFrame = this.bounds();
    const nodes = Object.entries(layout.nodes).map(([id, node]) => ({ ...node, id, text: shorten(node.label ?? id) }));
    const widthOf = (node) => node.text.length * CELL_WIDTH + 2 * PADDING;
    const widest = nodes.reduce((most, node) => Math.max(most, widthOf(node)), 0);
    const [top, bottom] = nodes.reduce(([low, high], node) => [Math.min(low, node.x * SPREAD), Math.max(high, node.x * SPREAD)], [Infinity, -Infinity]);
    // A tall drawing gets wide gaps, so that its edges are not all but upright.
    const pitch = Math.max(widest + 110, Math.ceil((bottom - top) / layout.layers.length / 200) * 200);
    const place = (x, y) => ({ x: (y / LAYER_PITCH) * pitch, y: x * SPREAD, size: 1 });

    this.#boxes = new Map();
    for (const node of nodes) {
      const to = place(node.x, node.y), known = old.get(node.id);
      const from = known ? current(known, share) : { ...to, size: old.size > 0 ? 0 : 1 };
      this.#boxes.set(node.id, { id: node.id, label: node.label, text: node.text, width: widthOf(node), isNew: node.new, from, to });
    }
    for (const [id, box] of old) {
      const from = current(box, share);
      if (!this.#boxes.has(id) && from.size > 0) this.#boxes.set(id, { ...box, from, to: { ...from, size: 0 } });
    }
    this.#edges = layout.edges.map((edge) => ({
      tail: this.#boxes.get(edge.from),
      head: this.#boxes.get(edge.to),
      both: edge.both,
      bends: edge.from === edge.to ? [] : edge.points.slice(1, -1).map((point) => place(...point)),
    }));
    const frame = [-widest / 2, top - BOX_HEIGHT, (layout.layers.length - 1) * pitch + widest / 2, bottom + BOX_HEIGHT];
    for (const { y } of this.#edges.flatMap((edge) => edge.bends)) [frame[1], frame[3]] = [Math.min(frame[1], y), Math.max(frame[3], y)];
    this.#frames = nodes.length > 0 ? [oldFrame ?? frame, frame] : null;
    this.#changed = performance.now();
    this.stage.explain("", nodes.length > 0 ? "" : "The drawing has no nodes yet.");
    this.stage.redraw();
    this.#describe(layout, nodes);
  }

  #describe({ crossings, status, layers, edges }, nodes) {
    const added = nodes.filter((node) => node.new).map((node) => node.id);
    show(
      this.panel,
      section("Crossings", headline(crossings, status), row("Layers", amount(layers.length)), row("Nodes", amount(nodes.length)), row("Edges", amount(edges.length))),
      section("Last change", row(key("change", "ring", "New nodes"), amount(added.length)), idList(added)),
    );
  }

  bounds() {
    const share = this.#progress();
    return this.#frames?.[0].map((value, i) => lerp(value, this.#frames[1][i], share));
  }

  pick(screenX, screenY) {
    const { scale, left, top } = this.stage, x = (screenX - left) / scale, y = (screenY - top) / scale;
    for (const box of this.#boxes.values()) {
      if (box.to.size > 0 && Math.abs(box.to.x - x) < box.width / 2 && Math.abs(box.to.y - y) < BOX_HEIGHT / 2) return box;
    }
    return null;
  }

  drawBase(context) {
    const share = this.#progress(), { scale, left, top, width, height } = this.stage;
    context.translate(left, top);
    context.scale(scale, scale);
    for (const edge of this.#edges) this.#drawEdge(context, edge, share);
    Object.assign(context, { font: `12px ${FONT}`, textAlign: "center", textBaseline: "middle" });
    for (const box of this.#boxes.values()) {
      const { x, y, size } = current(box, share), [screenX, screenY] = this.stage.toScreen(x, y), reach = box.width * scale;
      if (size === 0 || screenX < -reach || screenY < -reach || screenX > width + reach || screenY > height + reach) continue;
      const ink = box.isNew ? "change" : "accent";
      context.globalAlpha = size;
      context.beginPath();
      context.roundRect(x - (box.width * size) / 2, y - (BOX_HEIGHT * size) / 2, box.width * size, BOX_HEIGHT * size, 6);
      context.fillStyle = css(mix(colour("page"), colour(ink), scale < 0.3 ? 1 : 0.12));
      context.fill();
      if (scale < 0.3) continue;
      stroke(context, paint(ink, box.isNew ? 1 : 0.55), box.isNew ? 1.8 : 1);
      context.fillStyle = paint("ink", size ** 4);
      context.fillText(box.text, x, y + 1, box.width - PADDING);
    }
    if (share < 1) this.stage.redraw();
  }

  #drawEdge(context, { tail, head, both, bends }, share) {
    const a = current(tail, share), b = current(head, share);
    // An edge within a layer, or a loop, leaves and returns on the right.
    const level = tail.to.x === head.to.x, leaving = head.to.x < tail.to.x ? -1 : 1, arriving = level ? -1 : leaving;
    const spread = tail === head ? 6 : 0;
    const start = { x: a.x + (leaving * tail.width) / 2, y: a.y - spread }, tip = { x: b.x - (arriving * head.width) / 2, y: b.y + spread };
    const end = { x: tip.x - arriving * ARROW, y: tip.y };
    const style = paint(tail.isNew || head.isNew ? "change" : leaving < 0 && !both ? "bad" : "secondary");
    context.globalAlpha = 0.75 * Math.min(a.size, b.size) * Math.min(1, 0.3 + this.stage.scale);
    context.beginPath();
    context.moveTo(start.x, start.y);
    let last = start;
    for (const next of [...bends, end]) {
      const turn = level ? Math.max(last.x, next.x) + 30 : (last.x + next.x) / 2;
      context.bezierCurveTo(turn, last.y, turn, next.y, next.x, next.y);
      last = next;
    }
    stroke(context, style, Math.max(1.3, 0.7 / this.stage.scale));
    if (this.stage.scale < 0.3) return;
    context.fillStyle = style;
    arrow(context, tip, arriving);
    if (both) arrow(context, start, -leaving);
  }

  drawOverlay() {
    return false;
  }
}

function current({ from, to }, share) {
  return { x: lerp(from.x, to.x, share), y: lerp(from.y, to.y, share), size: lerp(from.size, to.size, share) };
}

function arrow(context, { x, y }, direction) {
  context.beginPath();
  context.moveTo(x, y);
  context.lineTo(x - direction * ARROW, y - 3.5);
  context.lineTo(x - direction * ARROW, y + 3.5);
  context.fill();
}
