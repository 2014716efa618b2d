// A layout's figures, its search, and the selected node's neighbours.

import { amount, headline, html, idList, key, quiet, row, section, show } from "../dom.js";
import { CALLEE, CALLER } from "./painter.js";

/** @typedef {import("./picture.js").Node} Node */

const MOST_LISTED = 30;

/** @param {Node[]} nodes */
function buttons(nodes) {
  const listed = nodes.slice(0, MOST_LISTED).map(({ id, caption }) => html("button", { type: "button", value: id, title: id }, caption));
  return html("div", { class: "choices" }, ...listed, nodes.length > MOST_LISTED && quiet(`${amount(nodes.length - MOST_LISTED)} more`));
}

export class Panel {
  #summary = html("div");
  #matches = html("div", { id: "matches" });
  #selection = html("div", { id: "selection" });
  #change = html("div");
  /** @type {HTMLInputElement} */
  #search = html("input", { id: "search", type: "search", placeholder: "Name, label or group", "aria-label": "Find a node", autocomplete: "off" });

  /**
   * @param {HTMLElement} element
   * @param {() => void} onSearch
   * @param {(id: string) => void} onChoose
   */
  constructor(element, onSearch, onChoose) {
    element.append(this.#summary, section("Find a node", this.#search, this.#matches), this.#selection, this.#change);
    this.#search.addEventListener("input", onSearch);
    this.#search.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.#matches.querySelector("button")?.click();
    });
    element.addEventListener("click", ({ target }) => {
      if (!(target instanceof HTMLButtonElement)) return;
      this.#search.value = "";
      onChoose(target.value);
    });
  }

  get query() {
    return this.#search.value;
  }

  /** @param {string} reason */
  showAbsence(reason) {
    show(this.#summary, section("", quiet(reason)));
    show(this.#change);
  }

  /** @param {import("./picture.js").Layout} layout */
  showLayout({ crossings, status, note, layers, picture: { nodes, edges } }) {
    const added = nodes.filter((node) => node.new).map((node) => node.id);
    const sizes = [row("Layers", amount(layers)), row("Nodes", amount(nodes.length)), row("Edges", amount(edges.length))];
    show(this.#summary, section("Crossings", headline(crossings, status), note && quiet(`This layout is ${note}.`), ...sizes));
    show(this.#change, section("Last change", row(key("change", "ring", "New nodes"), amount(added.length)), idList(added)));
  }

  /** @param {Node[]} nodes */
  showMatches(nodes) {
    show(this.#matches, nodes.length > 0 ? buttons(nodes) : quiet(this.query.trim() ? "No node matches." : "Or click one, to see its callers and callees."));
  }

  /**
   * @param {Node | undefined} node
   * @param {Node[]} callers
   * @param {Node[]} callees
   */
  showSelection(node, callers, callees) {
    show(
      this.#selection,
      node &&
        section(
          "Selected",
          html("b", {}, node.label ? `${node.id}: ${node.label}` : node.id),
          node.group && row("Group", node.group),
          row(key(CALLER, "ring", "Callers"), amount(callers.length)),
          buttons(callers),
          row(key(CALLEE, "ring", "Callees"), amount(callees.length)),
          buttons(callees),
        ),
    );
  }
}
