// The list of networks, and the view that the address names:
// #NETWORK, #NETWORK/KIND/NAME or #NETWORK/KIND/NAME/NODE.

import { poll } from "./api.js";
import { amount, byId, compact, counted, html, quiet, section, show } from "./dom.js";
import { SCENES } from "./kinds.js";
import { MapScene } from "./map.js";
import { Stage } from "./stage.js";
import { Stats } from "./stats.js";
import { followTheme } from "./theme.js";

const EVERY_MS = 1000;
const LISTED_VIEWS = 50;
const [FIRST_KIND] = SCENES.keys();

const stage = new Stage();
const stats = new Stats(byId("stats"));
const alerts = new Map();
let overview = { networks: [], unlisted: 0 };
let route = {};
let viewPolls = null;
let scenePolls = null;
let overviewPoll = null;

const address = (...parts) => `#${parts.filter(Boolean).map(encodeURIComponent).join("/")}`;
const viewsOf = (info) => [
  ...[...SCENES.keys()].flatMap((kind) => (info.views[kind] ?? []).map((name) => [kind, name])),
  ...(info.parked ?? []).map(({ kind, name, reason }) => [kind, name, reason]),
];

function readRoute() {
  try {
    const [network, kind, name, node = ""] = location.hash.slice(1).split("/").map(decodeURIComponent);
    const remember = (id) => history.replaceState(null, "", address(network, kind, name, id));
    return SCENES.has(kind) && name ? { network, kind, name, node, remember } : { network };
  } catch {
    return {};
  }
}

// setAlert shows or, without text, clears one source's warning.
function setAlert(source, text) {
  alerts.set(source, text);
  show(byId("alerts"), [...alerts.values()].filter(Boolean).map((line) => html("p", {}, line)));
}

function setHealth(text, tone) {
  Object.assign(byId("health"), { textContent: text, className: `badge ${tone}` });
}

function listNetworks() {
  const link = (style, parts, note) => {
    const isCurrent = address(...parts) === address(route.network, route.kind, route.name);
    return html("a", { class: style, href: address(...parts), title: parts.at(-1), ...(isCurrent && { "aria-current": "page" }) }, html("span", {}, parts.at(-1)), note);
  };
  const entries = overview.networks.map((info) => {
    const views = viewsOf(info);
    const listed = info.name === route.network ? views : views.slice(0, LISTED_VIEWS);
    return html(
      "section",
      {},
      link("network", [info.name], info.stopped ? html("span", { class: "badge bad" }, "stopped") : html("small", {}, `${compact(info.nodes)} nodes`)),
      listed.map(([kind, name, reason]) =>
        link("view", [info.name, kind, name], reason ? html("span", { class: "badge feasible", title: reason }, "parked") : html("small", {}, kind)),
      ),
      listed.length < views.length && quiet(`${amount(views.length - listed.length)} more views`),
    );
  });
  show(byId("networks"), entries, overview.unlisted > 0 && quiet(`${amount(overview.unlisted)} more: use the filter`));
}

function describeNetwork(info) {
  byId("subtitle").textContent = `${counted(info.nodes, "node")}, ${counted(info.arcs, "arc")}, offset ${amount(info.offset)}`;
  byId("subtitle").title = `Topic and partition: ${info.source}`;
  const absent = !info.exists && `Network ${info.name} does not exist at present.`;
  setAlert("network", info.stopped ? `Network ${info.name} has stopped: ${info.stopped}` : absent);
  const rejections = info.rejected.map(({ offset, reason, event }) =>
    html("details", { class: "rejection" }, html("summary", {}, reason, " ", html("span", { class: "quiet" }, `at ${amount(offset)}`)), html("code", {}, event)),
  );
  const warnings = info.load && section("Warnings of the last load", info.load.warnings.map(quiet));
  show(byId("rejected"), warnings, section("Rejected events", rejections.length > 0 ? rejections : quiet("None.")));
  const parked = info.parked?.find(({ kind, name }) => kind === route.kind && name === route.name);
  if (parked) showParked(parked);
  else if (!scenePolls) openScene();
}

function closeScene() {
  scenePolls?.abort();
  scenePolls = null;
  byId("details").replaceChildren();
  stage.present(null);
}

function openScene() {
  scenePolls = new AbortController();
  route = readRoute();
  const { network, kind, name } = route, panel = html("div");
  byId("details").replaceChildren(panel);
  new (SCENES.get(kind) ?? MapScene)({ stage, panel, network, name, signal: scenePolls.signal }).start(route);
}

function showParked({ kind, reason }) {
  if (scenePolls) closeScene();
  stage.explain("", `This ${kind} is parked: ${reason}\nIt keeps its settings, and resumes by itself once it fits.`);
}

function openRoute() {
  route = readRoute();
  viewPolls?.abort();
  viewPolls = new AbortController();
  const { network, name } = route, { signal } = viewPolls;
  const title = [network, name].filter(Boolean).join(" / ");
  document.title = title ? `${title} · reoptd` : "reoptd";
  byId("title").textContent = title;
  byId("subtitle").textContent = "";
  closeScene();
  show(byId("rejected"));
  setAlert("network", "");
  listNetworks();
  if (!network) return;
  openScene();
  poll("network", {
    query: () => ({ network }),
    every: EVERY_MS,
    signal,
    onData: describeNetwork,
    onError: (error) => error.status >= 400 && error.status < 500 && setAlert("network", error.message),
  });
}

function takeOverview(next) {
  overview = next.unread ? overview : next;
  stats.add(next.stats, route.kind ?? FIRST_KIND);
  setHealth(...(next.stats.fault ? ["not ready", "feasible"] : ["live", "good"]));
  setAlert("daemon", next.stats.fault ? `Not ready: ${next.stats.fault}` : next.unread && `Redis: ${next.unread}`);
  listNetworks();
  if (route.network) return;
  const first = overview.networks.find((info) => viewsOf(info).length > 0) ?? overview.networks[0];
  if (first) location.replace(address(first.name, ...(viewsOf(first)[0]?.slice(0, 2) ?? [])));
  else stage.explain("", "No networks yet. Send one with “reoptd load FILE --network NAME”.");
}

function followOverview() {
  overviewPoll?.abort();
  overviewPoll = new AbortController();
  poll("overview", {
    query: () => ({ filter: byId("filter").value.trim() }),
    every: EVERY_MS,
    signal: overviewPoll.signal,
    onData: takeOverview,
    onError(error) {
      setHealth("offline", "bad");
      setAlert("daemon", `This page is out of date: ${error.message}. It keeps trying.`);
    },
  });
}

followTheme(byId("theme"), () => stage.redraw());
byId("filter").addEventListener("input", followOverview);
addEventListener("hashchange", openRoute);
openRoute();
followOverview();
