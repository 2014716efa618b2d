// The scene of a kind that brings no page: its JSON beside the network's map.

import { html, quiet, section, show } from "./dom.js";
import { MapScene } from "./map.js";
import { followDocument } from "./scene.js";

const MOST_CHARACTERS = 20_000;

export default class JSONScene extends MapScene {
  #context;

  /** @param {import("./scene.js").Context} context */
  constructor(context) {
    super(context);
    this.#context = context;
  }

  /** @param {import("./scene.js").Route} [route] */
  start(route) {
    if (!route) return;
    const { panel, signal } = this.#context;
    /** @param {object} answer */
    const list = (answer) => {
      const text = JSON.stringify(answer, null, 2);
      show(panel, section("Answer", html("pre", {}, text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text)));
    };
    this.follow({ every: 1000 });
    followDocument(route, signal, list, (reason) => show(panel, section("", quiet(reason))));
  }
}
