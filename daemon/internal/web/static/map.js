// A network's bare map. Trees and designs build on it.

import { followMap } from "./atlas.js";
import { quiet, section, show } from "./dom.js";
import { drawScaleBar, drawTiles } from "./earth.js";
import { drawLayers } from "./pen.js";

export class MapScene {
  atlas = null;

  constructor({ stage, panel, network, name, signal }) {
    Object.assign(this, { stage, panel, network, name, signal });
    stage.present(this);
    stage.explain("", "Loading…");
  }

  start() {
    show(this.panel, section("", quiet("The network's nodes and arcs. Its views are listed under its name.")));
    this.follow({ every: 1000 });
  }

  follow(options) {
    followMap({
      ...options,
      network: this.network,
      signal: this.signal,
      onFrame: (atlas, frame) => {
        const previous = this.atlas;
        this.atlas = atlas;
        if (atlas !== previous) {
          this.stage.explain(atlas.note, atlas.bounds ? "" : "The network has no nodes yet.");
          this.stage.redraw();
        }
        this.onFrame?.(frame, previous);
      },
      onAbsent: (reason) => this.onAbsent(reason),
    });
  }

  onAbsent(reason) {
    this.atlas = null;
    this.stage.explain("", reason);
    this.stage.redraw();
  }

  bounds() {
    return this.atlas?.bounds;
  }

  pick(x, y) {
    return this.atlas?.pick(this.stage, x, y);
  }

  drawBase(context) {
    if (!this.atlas) return;
    drawLayers(context, [this.atlas.roads(this.stage, "secondary")]);
    this.atlas.drawNodes(context, this.stage);
  }

  finishBase(context) {
    if (!this.atlas?.degrees) return;
    drawTiles(context, this.stage);
    drawScaleBar(context, this.stage);
  }

  drawOverlay() {
    return false;
  }
}
