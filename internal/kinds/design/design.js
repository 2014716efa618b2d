// A design on its map. design-panel.js has its figures.

import { poll } from "../api.js";
import { Atlas, MOST_CAPTIONS } from "../atlas.js";
import { DesignPanel, scenarioColour } from "./design-panel.js";
import { boundsOf } from "../embed.js";
import { drawLabels } from "../labels.js";
import { MapScene } from "../map.js";
import { dots, drawLayers, pin, stroke, trace } from "../pen.js";
import { calm, paint } from "../theme.js";
import { drawSites } from "./sites.js";
import { drawUnits } from "./units.js";

const EVERY_MS = 200;
const GLOW_MS = 1500;

const linkKey = (edge) => JSON.stringify([...[edge.from, edge.to].sort(), edge.primary]);

// sketch stands in for the map of a network that another daemon runs.
function sketch(design) {
  const named = [...design.edges.flatMap((edge) => [edge.from, edge.to]), ...Object.entries(design.assigned ?? {}).flat()];
  const ids = [...new Set([...named, ...(design.nodes ?? []), ...(design.open ?? []), ...design.unreachable, ...(design.served ?? []), ...(design.left_out ?? [])])];
  const slots = new Map(ids.map((id, node) => [id, node]));
  const positions = new Map(Object.entries(design.positions ?? {}));
  const points = Float64Array.from(ids.flatMap((id) => positions.get(id) ?? [NaN, NaN]));
  return new Atlas({ ids }, points, Int32Array.from(named, (id) => slots.get(id)));
}

// rootOf relies on a two-level design's links leading away from its root.
function rootOf({ model, edges }) {
  const heads = new Set(edges.map((edge) => edge.to));
  return model === "two-level" ? edges.find((edge) => !heads.has(edge.from))?.from : undefined;
}

export class DesignScene extends MapScene {
  #design = null;
  #positions = new Map();
  #figures = null;
  // absence is why there is no map, if there is none.
  #absence = "";
  #glow = { time: 0, edges: [] };

  start() {
    this.#figures = new DesignPanel(this.panel, () => this.stage.redraw());
    this.follow({ every: 1000 });
    poll("document", {
      query: () => ({ network: this.network, kind: "design", name: this.name }),
      every: EVERY_MS,
      signal: this.signal,
      onData: (design) => this.#take({ edges: [], scenarios: {}, ...design }),
      onSame: () => this.#figures.chart(),
      onError: (error) => {
        if (error.status !== 404) return;
        this.#design = null;
        this.#figures.fail(error.message);
        this.stage.redraw();
      },
    });
  }

  #take(design) {
    const known = new Set((this.#design ?? design).edges.map(linkKey));
    const added = design.edges.filter((edge) => !known.has(linkKey(edge)));
    if (added.length > 0) this.#glow = { time: performance.now(), edges: added };
    this.#design = design;
    this.#positions = new Map(Object.entries(design.positions ?? {}));
    this.#figures.take(design);
    if (this.#absence) this.atlas = sketch(design);
    this.stage.redraw();
  }

  onFrame() {
    this.#absence = "";
  }

  onAbsent(reason) {
    if (reason === this.#absence) return;
    this.#absence = reason;
    this.atlas = this.#design && sketch(this.#design);
    this.stage.explain(`${reason} This sketch has the design's links alone.`);
    this.stage.redraw();
  }

  bounds() {
    if (!this.atlas?.bounds || this.#design?.model !== "locational") return super.bounds();
    const candidates = Object.values(this.atlas.locations).flat().flatMap((point) => this.atlas.project(...point));
    const points = [...this.atlas.bounds, ...candidates];
    return boundsOf(points, Array(points.length / 2).keys());
  }

  // spots gives the screen points of those nodes that the map knows yet.
  #spots(ids) {
    return ids.flatMap((id) => {
      const node = this.atlas.slots.get(id), position = this.#positions.get(id);
      if (position) return [this.stage.toScreen(...this.atlas.project(...position))];
      return node === undefined ? [] : [this.atlas.onScreen(this.stage, node)];
    });
  }

  #strokeLinks(context, edges, style, width) {
    context.beginPath();
    for (const edge of edges) {
      const [from, to] = this.#spots([edge.from, edge.to]);
      if (!to) continue;
      context.moveTo(...from);
      context.lineTo(...to);
    }
    stroke(context, style, width);
  }

  drawBase(context) {
    if (!this.atlas) return;
    drawLayers(context, [this.atlas.roads(this.stage)]);
    if (!this.#design) return;
    const { model, edges, unreachable, served = [], left_out: leftOut = [], unplaced = [], junctions = [] } = this.#design;
    const inView = this.atlas.inView(this.stage);
    const size = inView.length > 0 && inView.length < 300 ? 1 : 0.55;
    dots(context, inView.map((node) => this.atlas.onScreen(this.stage, node)), 2.5 * size, "road");
    if (model === "locational") this.#drawCandidates(context, inView);
    if (model === "subgraph" || model === "clique") this.#drawWithin(context, this.#design.nodes, size);

    const plain = model === "two-level" ? ["secondary", 1.8] : ["accent", 3];
    this.#strokeLinks(context, edges.filter((edge) => edge.built), paint("ink", 0.2), 12 * size);
    this.#strokeLinks(context, edges.filter((edge) => !edge.primary && !edge.units), paint(plain[0]), plain[1] * size);
    this.#strokeLinks(context, edges.filter((edge) => edge.primary), paint("accent"), 5.5 * size);
    this.#drawUpgrades(context, size);
    const numbers = drawUnits(context, this.stage, edges, (ids) => this.#spots(ids));

    const isJunction = new Set(junctions);
    const endsOf = (links) => this.#spots([...new Set(links.flatMap((edge) => [edge.from, edge.to]))].filter((id) => !isJunction.has(id)));
    dots(context, this.#spots(junctions), 3 * size, "stage", "secondary");
    dots(context, endsOf(edges), (model === "prize" ? 2 : 4.5) * size, model === "two-level" ? "ink" : plain[0]);
    dots(context, endsOf(edges.filter((edge) => edge.primary)), 5.5 * size, "ink", "accent");
    drawSites(context, this.#design, (ids) => this.#spots(ids));
    dots(context, this.#spots([...this.#positions.keys()]), 4.5 * size, "change", "stage");
    dots(context, this.#spots(served), 6 * size, "good", "stage");
    dots(context, this.#spots(leftOut), 5 * size, "stage", "change");
    dots(context, this.#spots(unplaced), 4 * size, "stage", "bad");
    dots(context, this.#spots(unreachable), 6 * size, "bad", "stage");
    const root = rootOf(this.#design), inDesign = new Set([...edges.map((edge) => edge.to), ...(this.#design.open ?? []), ...(this.#design.nodes ?? [])]);
    // Names of the nodes off a locational tree would hide their candidate points.
    const named = (inView.length > 2 * MOST_CAPTIONS ? [] : inView).filter((node) => this.atlas.ids[node] !== root && (model !== "locational" || this.#positions.has(this.atlas.ids[node])));
    named.sort((a, b) => inDesign.has(this.atlas.ids[b]) - inDesign.has(this.atlas.ids[a]));
    const flag = this.#spots([root]).map(([x, y]) => [x - 4 * root.length - 8, y - 33, x + 4 * root.length + 8, y + 8]);
    drawLabels(context, this.stage, [...numbers, ...named.map((node) => ({ text: this.atlas.name(node), at: this.#spots([this.atlas.ids[node]])[0] }))], flag);
  }

  // drawWithin strokes the arcs that join some nodes to each other.
  #drawWithin(context, ids, size) {
    const { ends, slots } = this.atlas, chosen = new Set(ids.map((id) => slots.get(id)));
    const within = [];
    for (let i = 0; i < ends.length; i += 2) {
      if (chosen.has(ends[i]) && chosen.has(ends[i + 1])) within.push({ from: this.atlas.ids[ends[i]], to: this.atlas.ids[ends[i + 1]] });
    }
    this.#strokeLinks(context, within, paint("accent", 0.6), 2 * size);
  }

  #drawCandidates(context, nodes) {
    for (const node of nodes) {
      const centre = this.atlas.onScreen(this.stage, node);
      const candidates = (this.atlas.locations[node] ?? []).map((point) => this.stage.toScreen(...this.atlas.project(...point)));
      context.globalAlpha = this.#positions.has(this.atlas.ids[node]) ? 1 : 0.4;
      trace(context, candidates.flatMap((point) => [centre, point]));
      stroke(context, paint("secondary", 0.5), 1);
      dots(context, candidates, 3, "stage", "secondary");
    }
    context.globalAlpha = 1;
  }

  // Scenarios that upgrade the same link run side by side along it.
  #drawUpgrades(context, size) {
    const lanes = new Map();
    context.setLineDash([5 * size, 5 * size]);
    Object.entries(this.#design.scenarios).forEach(([name, { upgrades }], index) => {
      if (this.#figures.hidden.has(name)) return;
      context.beginPath();
      for (const ends of upgrades) {
        const link = JSON.stringify(ends), lane = lanes.get(link) ?? 0;
        const [from, to] = this.#spots(ends);
        if (!to) continue;
        lanes.set(link, lane + 1);
        const shift = ((lane % 2 ? -4.5 : 4.5) * size * (1 + ((lane >> 1) % 3))) / (Math.hypot(to[0] - from[0], to[1] - from[1]) || 1);
        const [dx, dy] = [(from[1] - to[1]) * shift, (to[0] - from[0]) * shift];
        context.moveTo(from[0] + dx, from[1] + dy);
        context.lineTo(to[0] + dx, to[1] + dy);
      }
      stroke(context, paint(scenarioColour(index)), 2.5 * size);
    });
    context.setLineDash([]);
  }

  drawOverlay(context, now) {
    if (!this.atlas || !this.#design) return false;
    const left = calm.matches ? 0 : 1 - (now - this.#glow.time) / GLOW_MS;
    if (left > 0) this.#strokeLinks(context, this.#glow.edges, paint("accent", 0.35 * left), 14);
    const root = rootOf(this.#design);
    for (const spot of this.#spots([root])) pin(context, root, spot, "ink");
    return left > 0;
  }
}
