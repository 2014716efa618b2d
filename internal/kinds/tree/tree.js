// A shortest-path tree on its map, with its last change and one node's path.

import { poll } from "../api.js";
import { amount, brief, counted, html, idList, key, quiet, rounded, row, section, show } from "../dom.js";
import { costText, lengthText, metresPerUnit } from "../earth.js";
import { MapScene } from "../map.js";
import { Lines, dots, drawLayers, pin, stroke, trace } from "../pen.js";
import { calm, colour, mix, paint } from "../theme.js";
import { Territories } from "./territories.js";

// These two are as in tree.go.
const BANDS = 16;
const RECOSTED = 0x80;

const EVERY_MS = 250;
const FADE_MS = 1800;
// A larger change is drawn into the base, and does not fade.
const MOST_ANIMATED = 1500;
const MOST_RINGS = 12;
const MOST_TRUNKS = 6000;

const isLarge = (change) => change.rerouted.length + change.recosted.length + change.lost.length > MOST_ANIMATED;

function bandColour(band) {
  const share = (2 * band) / (BANDS - 1);
  return share < 1 ? mix(colour("near"), colour("middle"), share) : mix(colour("middle"), colour("far"), share - 1);
}

// branchWeights counts the nodes that each node's link carries.
function branchWeights(parents) {
  const weights = new Int32Array(parents.length).fill(1), waiting = new Int32Array(parents.length);
  for (const parent of parents) if (parent >= 0) waiting[parent]++;
  for (let leaf = 0; leaf < parents.length; leaf++) {
    for (let node = leaf; waiting[node] === 0 && parents[node] >= 0; node = parents[node]) {
      waiting[node] = -1;
      weights[parents[node]] += weights[node];
      waiting[parents[node]]--;
    }
  }
  return weights;
}

export class TreeScene extends MapScene {
  #facts = null;
  #parents = null;
  #marks = null;
  #weights = null;
  #territories = new Territories();
  // Each change is {time, rerouted, recosted, lost}, the latest last.
  #changes = [];
  #bands = Array.from({ length: BANDS }, () => new Lines());
  #scratch = new Lines();
  #selected = "";
  #pathPoll = null;
  #isElsewhere = false;
  #input = html("input", { id: "node", type: "search", placeholder: "Click a node, or type its id", "aria-label": "Node id", autocomplete: "off" });
  #summary = html("div");
  #path = html("div", { id: "path" });

  start(route) {
    this.route = route;
    this.panel.append(this.#summary, section("Path", this.#input, this.#path));
    this.#input.addEventListener("change", () => this.select(this.#input.value));
    this.select(route.node);
    this.follow({ tree: this.name, every: EVERY_MS });
  }

  select(node) {
    this.#selected = this.#input.value = node;
    this.route.remember(node);
    this.#pathPoll?.abort();
    this.#pathPoll = new AbortController();
    show(this.#path);
    this.stage.animate();
    if (!node) return;
    // Without the tree, the path has to come from Redis.
    poll(this.#isElsewhere ? "path" : "distance", {
      query: () => ({ network: this.network, tree: this.name, node }),
      every: this.#isElsewhere ? 1000 : EVERY_MS,
      signal: AbortSignal.any([this.signal, this.#pathPoll.signal]),
      onData: (journey) => this.#describePath(journey),
      onError: (error) => show(this.#path, quiet(error.message)),
    });
  }

  // climb lists the nodes from the selected one to the root.
  #climb() {
    const nodes = [];
    for (let node = this.atlas?.slots.get(this.#selected) ?? -1; node >= 0; node = this.#parents[node]) nodes.push(node);
    return nodes;
  }

  #describePath({ distance, nodes }) {
    if (distance === "inf") return show(this.#path, quiet("Unreachable."));
    const ids = nodes ?? this.#climb().map((node) => this.atlas.ids[node]);
    if (!nodes && !this.#facts?.toRoot) ids.reverse();
    const owner = !nodes && this.#isFleet && this.#territories.roots[this.#territories.owners[this.atlas.slots.get(this.#selected)]];
    const inUnits = costText(Number(distance), this.atlas?.unit);
    show(this.#path, owner && row("Nearest", html("b", { id: "nearest" }, owner.name)), row("Distance", html("b", {}, distance)), inUnits && row("", inUnits),
      !nodes && this.atlas?.geographic && row("Length", lengthText(this.#metres(this.#climb()))), ids.length > 0 && [row("Arcs", amount(ids.length - 1)), idList(ids, " → ")]);
  }

  get #isFleet() {
    return this.#facts?.root < 0;
  }

  #metres(path) {
    const { points } = this.atlas;
    return path.slice(1).reduce((sum, b, i) => sum + Math.hypot(points[2 * b] - points[2 * path[i]], points[2 * b + 1] - points[2 * path[i] + 1]) * metresPerUnit(points[2 * b + 1]), 0);
  }

  #setElsewhere(isElsewhere) {
    if (isElsewhere === this.#isElsewhere) return;
    this.#isElsewhere = isElsewhere;
    this.select(this.#selected);
  }

  onAbsent(reason) {
    super.onAbsent(reason);
    this.#facts = this.#parents = null;
    show(this.#summary);
    this.#setElsewhere(true);
  }

  onFrame(frame, previousAtlas) {
    if (frame.tree.version === this.#facts?.version) return;
    const reshaped = previousAtlas !== this.atlas;
    const before = this.#parents && (reshaped ? this.#renumbered(previousAtlas) : this.#parents);
    const change = { time: performance.now(), rerouted: [], recosted: [], lost: [] };
    for (let i = 0; before && i < frame.parents.length; i++) {
      const node = frame.whole ? i : frame.nodes[i], parent = frame.parents[i];
      if (parent === before[node]) {
        // In a whole frame, the mark may be from long ago.
        if (frame.marks[i] & RECOSTED && !frame.whole) change.recosted.push(node);
      } else if (parent >= 0) {
        change.rerouted.push(node);
      } else if (node !== frame.tree.root) {
        change.lost.push(node);
      }
    }
    if (frame.whole) {
      [this.#parents, this.#marks] = [frame.parents, frame.marks];
    } else {
      frame.nodes.forEach((node, i) => ([this.#parents[node], this.#marks[node]] = [frame.parents[i], frame.marks[i]]));
    }
    this.#changes = reshaped ? [] : this.#changes.filter((old) => change.time - old.time < FADE_MS && !isLarge(old));
    // A fleet changes its tree all the time, and its colours show how.
    if (before && frame.tree.root >= 0) this.#changes.push(change);
    this.#facts = frame.tree;
    this.#weights = branchWeights(this.#parents);
    this.#territories.update(frame.tree.roots, this.#parents);
    this.#describe(before && change, reshaped);
    this.#setElsewhere(false);
    this.stage.redraw();
  }

  // renumbered gives the old parents in the slots of the new Atlas.
  #renumbered(old) {
    return Int32Array.from(this.atlas.ids, (id) => this.atlas.slots.get(old.ids[this.#parents[old.slots.get(id)]]) ?? -1);
  }

  #describe(change, reshaped) {
    const { root, toRoot, reached, farthest, span, shifted, roots, limit } = this.#facts;
    const cost = (value) => costText(value, this.atlas.unit) || brief(value);
    const changed = change && [
      row(key("change", "thick", "New parent"), amount(change.rerouted.length)),
      row(key("change", "ring", "New cost on the tree"), amount(change.recosted.length)),
      row(key("bad", "dot", "Cut off"), amount(change.lost.length)),
      row("Distances changed", reshaped ? "–" : amount(shifted)),
    ];
    show(
      this.#summary,
      section(
        "",
        row(toRoot ? "Paths lead to" : "Paths lead from", html("b", { id: "root" }, this.#isFleet ? counted(roots.length, "root") : this.atlas.ids[root])),
        limit && row(key("ink", "dot", "Limit"), cost(Number(limit))),
        row("Reached", `${amount(reached)} of ${amount(this.atlas.nodes.length)}`),
        row("Farthest", cost(farthest)),
      ),
      !this.#isFleet && section("Distance", html("div", { class: "ramp" }), row("0", html("span", { class: "quiet" }, rounded(span), span < farthest && " and more"))),
      !this.#isFleet && section("Last change", changed || quiet("None since this view was opened.")),
    );
  }

  #links(nodes, ink, width) {
    const lines = this.#scratch.begin(this.stage, this.atlas.points, colour(ink), width);
    for (const node of nodes) if (this.#parents[node] >= 0) lines.add(node, this.#parents[node]);
    return lines;
  }

  drawBase(context) {
    if (!this.#facts) return;
    const { atlas, stage } = this, parents = this.#parents, marks = this.#marks;
    if (this.#isFleet) drawLayers(context, [atlas.roads(stage), ...this.#territories.layers(stage, atlas)]);
    else this.#drawBands(context, atlas, stage, parents, marks);
    if (this.#facts.limit) this.#territories.drawEdge(context, stage, atlas);
    atlas.drawNodes(context, stage);
  }

  #drawBands(context, atlas, stage, parents, marks) {
    const bands = this.#bands.map((lines, band) => lines.begin(stage, atlas.points, bandColour(band), parents.length < 500 ? 1.8 : 1.1));
    for (let node = 0; node < parents.length; node++) {
      if (parents[node] >= 0) bands[marks[node] & ~RECOSTED].add(node, parents[node]);
    }
    const last = this.#changes.at(-1);
    const large = last && isLarge(last) ? [this.#links(last.rerouted, "change", 2)] : [];
    drawLayers(context, [atlas.roads(stage), ...bands, ...large]);
    this.#drawTrunks(context);
  }

  // Links that carry many paths are drawn wider, as rivers are.
  #drawTrunks(context) {
    const parents = this.#parents, weights = this.#weights;
    const least = Math.max(4, this.#facts.reached / 150);
    const trunks = [];
    for (let node = 0; node < parents.length; node++) if (weights[node] >= least && parents[node] >= 0) trunks.push(node);
    if (trunks.length > MOST_TRUNKS) return;
    for (const [factor, width] of [[1, 2], [6, 3.2]]) {
      const bands = this.#bands.map((lines, band) => lines.begin(this.stage, this.atlas.points, bandColour(band), width));
      for (const node of trunks) if (weights[node] >= factor * least) bands[this.#marks[node] & ~RECOSTED].add(node, parents[node]);
      for (const lines of bands) lines.stroke(context);
    }
  }

  drawOverlay(context, now) {
    if (!this.#facts) return false;
    const at = (node) => this.atlas.onScreen(this.stage, node);
    let moving = false;
    for (const change of this.#changes) {
      const age = calm.matches ? 1 : Math.min(1, (now - change.time) / FADE_MS);
      if (isLarge(change)) continue;
      moving ||= age < 1;
      context.globalAlpha = change === this.#changes.at(-1) ? 1 : 1 - age;
      this.#links(change.rerouted.concat(change.recosted), "change", 3).stroke(context);
      dots(context, change.lost.map(at), 3, "bad");
      // Rings lead the eye to a change that is too small to see.
      for (const node of [change.recosted, change.rerouted].filter((nodes) => nodes.length <= MOST_RINGS).flat()) {
        context.beginPath();
        context.arc(...at(node), 6 + 7 * Math.sqrt(age), 0, 2 * Math.PI);
        stroke(context, paint("change", 0.8), 1.5);
      }
    }
    context.globalAlpha = 1;
    const path = this.#climb();
    if (path.length > 0) {
      trace(context, path.map(at));
      stroke(context, paint("stage"), 7.5);
      stroke(context, paint("ink"), 3.5);
      pin(context, this.atlas.name(path[0]), at(path[0]), "ink");
    }
    if (this.#isFleet) this.#territories.drawMarkers(context, this.stage, this.atlas);
    else pin(context, this.atlas.name(this.#facts.root), at(this.#facts.root), "good");
    return moving;
  }
}
