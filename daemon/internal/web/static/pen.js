// Drawing on a stage: lines in bulk, dots and labels.

import { colour, css, paint } from "./theme.js";

// From this many lines in view, plotting pixels is far faster than stroking paths.
const STROKE_LIMIT = 12_000;
// So many pixels take some tens of milliseconds. Past it, lines are left out.
const PIXEL_BUDGET = 8e6;
const CAPTION_LENGTH = 28;

export const FONT = "ui-monospace, Menlo, Consolas, 'Liberation Mono', monospace";

// Lines collects the segments of one colour that cross the stage.
export class Lines {
  coordinates = new Float32Array(256);
  length = 0;
  pixels = 0;

  begin(stage, points, rgb, width) {
    return Object.assign(this, { stage, points, rgb, width, length: 0, pixels: 0 });
  }

  // add joins two nodes of points.
  add(a, b) {
    const { points, stage } = this;
    const x0 = points[2 * a] * stage.scale + stage.left, y0 = points[2 * a + 1] * stage.scale + stage.top;
    const x1 = points[2 * b] * stage.scale + stage.left, y1 = points[2 * b + 1] * stage.scale + stage.top;
    if ((x0 < 0 && x1 < 0) || (y0 < 0 && y1 < 0) || (x0 > stage.width && x1 > stage.width) || (y0 > stage.height && y1 > stage.height)) return;
    if (this.length === this.coordinates.length) {
      const grown = new Float32Array(2 * this.length);
      grown.set(this.coordinates);
      this.coordinates = grown;
    }
    const c = this.coordinates, i = this.length;
    c[i] = x0, c[i + 1] = y0, c[i + 2] = x1, c[i + 3] = y1;
    this.length += 4;
    this.pixels += Math.min(Math.max(Math.abs(x1 - x0), Math.abs(y1 - y0)), stage.width);
  }

  stroke(context, alpha = 1) {
    const c = this.coordinates;
    context.strokeStyle = css(this.rgb, alpha);
    context.lineWidth = this.width;
    context.beginPath();
    for (let i = 0; i < this.length; i += 4) {
      context.moveTo(c[i], c[i + 1]);
      context.lineTo(c[i + 2], c[i + 3]);
    }
    context.stroke();
  }
}

let image = null;

// drawLayers fills an empty canvas with Lines, the first lowest.
export function drawLayers(context, layers) {
  if (layers.reduce((sum, lines) => sum + lines.length / 4, 0) < STROKE_LIMIT) {
    for (const lines of layers) lines.stroke(context);
    return;
  }
  const { width, height } = context.canvas;
  if (image?.width !== width || image.height !== height) image = context.createImageData(width, height);
  const pixels = new Int32Array(image.data.buffer).fill(pack(colour("stage")));
  const ratio = context.getTransform().a;
  for (const lines of layers) {
    const stride = Math.max(1, Math.ceil((lines.pixels * ratio) / PIXEL_BUDGET));
    plot(pixels, width, height, lines, ratio, stride);
  }
  context.putImageData(image, 0, 0);
}

const pack = ([red, green, blue]) => red | (green << 8) | (blue << 16) | (255 << 24);

// blend mixes red with blue in one multiplication, and green in another.
function blend(under, over, share) {
  const rest = 256 - share;
  const redBlue = (Math.imul(under & 0xff00ff, rest) + Math.imul(over & 0xff00ff, share)) >>> 8;
  const green = ((under & 0xff00) * rest + (over & 0xff00) * share) >>> 8;
  return (redBlue & 0xff00ff) | (green & 0xff00) | (255 << 24);
}

// plot draws Wu's antialiased lines. It steps along u, the longer axis.
function plot(pixels, width, height, lines, ratio, stride) {
  const c = lines.coordinates, ink = pack(lines.rgb);
  for (let i = 0; i < lines.length; i += 4 * stride) {
    const steep = Math.abs(c[i + 3] - c[i + 1]) > Math.abs(c[i + 2] - c[i]) ? 1 : 0;
    const u0 = c[i + steep] * ratio, u1 = c[i + 2 + steep] * ratio, v0 = c[i + 1 - steep] * ratio;
    const slope = u0 === u1 ? 0 : (c[i + 3 - steep] * ratio - v0) / (u1 - u0);
    const uStep = steep ? width : 1, vStep = steep ? 1 : width, vEnd = (steep ? width : height) - 1;
    const last = Math.min(Math.max(u0, u1), (steep ? height : width) - 1) | 0;
    for (let u = Math.max(Math.min(u0, u1), 0) | 0; u <= last; u++) {
      const v = v0 + (u + 0.5 - u0) * slope - 0.5;
      if (!(v >= 0 && v < vEnd)) continue;
      const whole = v | 0, at = u * uStep + whole * vStep, share = ((v - whole) * 230) | 0;
      pixels[at] = blend(pixels[at], ink, 230 - share);
      pixels[at + vStep] = blend(pixels[at + vStep], ink, share);
    }
  }
}

// trace starts a path through screen points.
export function trace(context, points) {
  context.beginPath();
  for (const point of points) context.lineTo(...point);
}

export function stroke(context, style, width) {
  context.strokeStyle = style;
  context.lineWidth = width;
  context.stroke();
}

// dots draws discs at screen points, in colours of the style sheet.
export function dots(context, points, radius, fill, outline) {
  context.beginPath();
  for (const [x, y] of points) {
    context.moveTo(x + radius, y);
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }
  context.fillStyle = paint(fill);
  context.fill();
  if (outline) stroke(context, paint(outline), Math.min(2, radius / 2));
}

export const shorten = (text) => (text.length > CAPTION_LENGTH ? `${[...text].slice(0, CAPTION_LENGTH - 1).join("")}…` : text);

export function caption(context, text, [x, y]) {
  context.font = `11px ${FONT}`;
  context.strokeStyle = paint("stage");
  context.lineWidth = 3;
  context.strokeText(shorten(text), x + 7, y - 6);
  context.fillStyle = paint("quiet");
  context.fillText(shorten(text), x + 7, y - 6);
}

// pin marks one node with a large dot and a flag.
export function pin(context, text, [x, y], fill) {
  dots(context, [[x, y]], 7, fill, "stage");
  context.font = `bold 12px ${FONT}`;
  const width = context.measureText(shorten(text)).width + 14;
  context.beginPath();
  context.roundRect(x - width / 2, y - 32, width, 20, 5);
  context.fill();
  context.fillStyle = paint("page");
  context.fillText(shorten(text), x - width / 2 + 7, y - 18);
}
