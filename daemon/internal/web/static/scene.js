// What the frame asks of a kind's page.js. Its default export is a class, which is
// made with a Context and then started with a Route. The frame ends it, by the
// Context's signal, when the user leaves or the view is parked. stage.js lists the
// methods that draw, and map.js has a class to extend for a view on the map.

import { poll } from "./api.js";

/**
 * @typedef {object} Context
 * @property {import("./stage.js").Stage} stage The picture.
 * @property {HTMLElement} panel The place for the view's figures.
 * @property {string} network
 * @property {string} name
 * @property {AbortSignal} signal
 */

/**
 * @typedef {object} Route
 * @property {string} network
 * @property {string} kind
 * @property {string} name
 * @property {string} node The node that the address selects, or "".
 * @property {(node: string) => void} remember Puts a selection into the address.
 */

const EVERY_MS = 250;

/**
 * Calls onData with each new version of a view's JSON, and onAbsent with the
 * reason while there is none.
 * @template Answer
 * @param {Route} route
 * @param {AbortSignal} signal
 * @param {(answer: Answer) => void} onData
 * @param {(reason: string) => void} onAbsent
 */
export function followDocument({ network, kind, name }, signal, onData, onAbsent) {
  void poll("document", {
    query: () => ({ network, kind, name, for: "page" }),
    every: EVERY_MS,
    signal,
    onData,
    onSame: undefined,
    /** @param {import("./api.js").Refusal} error */
    onError(error) {
      if (error.status === 404) onAbsent(error.message);
    },
  });
}
