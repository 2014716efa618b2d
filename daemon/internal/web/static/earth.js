// What a map of the Earth has beyond its network: a scale bar, units and a base map.
// The scene's x is the longitude, and its y is Mercator's, downwards, in degrees too.

import { FONT, stroke, trace } from "./pen.js";
import { TILES } from "./settings.js";
import { colour, paint } from "./theme.js";

/** @typedef {import("./stage.js").Stage} Stage */

const RADIAN = 180 / Math.PI;
const METRES_PER_DEGREE = 6371008.8 / RADIAN;
const [TILE_PIXELS, MOST_ZOOM, MOST_TILES] = [256, 19, 400];
const LONGEST_BAR = 120;

/**
 * How many metres one unit of the scene is at a height.
 * @param {number} y
 */
export const metresPerUnit = (y) => METRES_PER_DEGREE / Math.cosh(y / RADIAN);

/** @param {number} metres */
export const lengthText = (metres) => (metres < 1000 ? `${Math.round(metres)} m` : `${Number((metres / 1000).toPrecision(3))} km`);

/**
 * Words a cost in its unit, which is "s", "m" or unknown.
 * @param {number} cost
 * @param {string} unit
 */
export function costText(cost, unit) {
  const whole = Math.round(cost);
  if (unit === "m") return lengthText(cost);
  if (unit !== "s") return "";
  if (whole < 60) return `${whole} s`;
  return whole < 3600 ? `${Math.floor(whole / 60)} min ${whole % 60} s` : `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Stage} stage
 */
export function drawScaleBar(context, stage) {
  const perPixel = metresPerUnit((stage.height / 2 - stage.top) / stage.scale) / stage.scale;
  const power = 10 ** Math.floor(Math.log10(LONGEST_BAR * perPixel));
  const metres = power * ([5, 2].find((step) => step * power <= LONGEST_BAR * perPixel) ?? 1);
  if (metres < 1) return;
  const [x, y, width] = [18, stage.height - 46, metres / perPixel];
  trace(context, [[x, y - 5], [x, y], [x + width, y], [x + width, y - 5]]);
  stroke(context, paint("stage", 1), 5);
  stroke(context, paint("ink", 1), 1.5);
  context.font = `12px ${FONT}`;
  context.fillStyle = paint("ink", 1);
  context.fillText(lengthText(metres), x + 6, y - 7);
}

/** @type {Map<string, HTMLImageElement>} */
const tiles = new Map();

/**
 * @param {string} url
 * @param {Stage} stage
 */
function tile(url, stage) {
  let image = tiles.get(url);
  if (!image) {
    if (tiles.size > MOST_TILES) tiles.clear();
    image = new Image();
    // Tile servers ask who is calling.
    image.referrerPolicy = "origin";
    image.addEventListener("load", () => stage.redraw());
    image.src = url;
    tiles.set(url, image);
  }
  return image;
}

/**
 * Blends the base map, if there is one, with what is drawn already.
 * @param {CanvasRenderingContext2D} context
 * @param {Stage} stage
 */
export function drawTiles(context, stage) {
  if (!TILES.url) return;
  const zoom = Math.min(Math.max(Math.round(Math.log2((360 * stage.scale) / TILE_PIXELS)), 0), MOST_ZOOM);
  const count = 2 ** zoom, size = (360 * stage.scale) / count;
  const [left, top] = stage.toScreen(-180, -180);
  const dark = colour("stage")[0] < 128;
  context.save();
  context.globalAlpha = 0.6;
  context.globalCompositeOperation = dark ? "screen" : "multiply";
  if (dark) context.filter = "invert(1) hue-rotate(180deg)";
  for (let x = Math.max(0, Math.floor(-left / size)); x < count && left + x * size < stage.width; x++) {
    for (let y = Math.max(0, Math.floor(-top / size)); y < count && top + y * size < stage.height; y++) {
      const image = tile(TILES.url.replace("{z}", `${zoom}`).replace("{x}", `${x}`).replace("{y}", `${y}`), stage);
      if (image.naturalWidth > 0) context.drawImage(image, left + x * size, top + y * size, size, size);
    }
  }
  context.restore();
}

export const credit = TILES.url ? TILES.credit : "";
