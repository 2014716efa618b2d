// Two canvases under one camera. The base is drawn when its scene or the camera
// changes, and the overlay also for as long as it has something moving.

import { byId } from "./dom.js";

const MARGIN = 44;
const CLICK_SLOP = 4;
const KEY_PAN = 60;
const ZOOM_STEP = 1.6;
// A base that takes longer than SLOW_MS to draw is only shifted and stretched while
// the camera moves, and drawn again once that has been still for STILL_MS.
const [SLOW_MS, STILL_MS] = [20, 140];
const [LEAST_ZOOM, MOST_ZOOM] = [0.2, 1e5];

// A scene has bounds(), drawBase(context) and drawOverlay(context, now), which
// returns true to be called again. It may have pick(x, y), which returns a
// node's {id, label}, select(id), finishBase(context) and maxFitScale.
export class Stage {
  // A point (x, y) of the scene is at (x * scale + left, y * scale + top).
  scale = 1;
  left = 0;
  top = 0;
  width = 0;
  height = 0;

  #element = byId("stage");
  #base = byId("base").getContext("2d");
  #overlay = byId("overlay").getContext("2d");
  #scene = null;
  #fitScale = 1;
  #following = true;
  #baseIsStale = false;
  // The camera that the base was drawn with, and how long that took.
  #drawn = { scale: 1, left: 0, top: 0, took: 0 };
  #moving = 0;
  #scheduled = false;
  #pointers = new Map();
  #dragged = 0;

  constructor() {
    new ResizeObserver(() => this.redraw()).observe(this.#element);
    const on = (type, listener) => this.#element.addEventListener(type, listener, { passive: false });
    on("pointerdown", (event) => {
      this.#element.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, this.#locate(event));
      this.#dragged = 0;
      this.#point(null);
    });
    on("pointermove", (event) => this.#move(event));
    on("pointerup", (event) => {
      if (this.#pointers.delete(event.pointerId) && this.#dragged < CLICK_SLOP) {
        this.#scene?.select?.(this.#scene.pick(...this.#locate(event))?.id ?? "");
      }
    });
    on("pointercancel", (event) => this.#pointers.delete(event.pointerId));
    on("pointerleave", () => this.#point(null));
    on("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      this.#zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.002)), ...this.#locate(event));
    });
    const actions = {
      "+": () => this.#zoom(ZOOM_STEP),
      "=": () => this.#zoom(ZOOM_STEP),
      "-": () => this.#zoom(1 / ZOOM_STEP),
      0: () => this.#follow(),
      ArrowLeft: () => this.#pan(KEY_PAN, 0),
      ArrowRight: () => this.#pan(-KEY_PAN, 0),
      ArrowUp: () => this.#pan(0, KEY_PAN),
      ArrowDown: () => this.#pan(0, -KEY_PAN),
    };
    on("keydown", (event) => {
      if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      actions[event.key]();
    });
    for (const [id, key] of [["zoom-in", "+"], ["zoom-out", "-"], ["zoom-fit", "0"]]) {
      byId(id).addEventListener("click", actions[key]);
    }
  }

  present(scene) {
    this.#scene = scene;
    this.#point(null);
    this.explain("");
    this.#follow();
  }

  // explain puts a note under the picture, or a message in place of one.
  explain(note, message = "") {
    byId("note").textContent = note;
    byId("empty").textContent = message;
  }

  // reveal shows the whole scene if that fits at leastScale or more. Otherwise it brings
  // a point as near the middle as the scene's edges allow, at scale or closer.
  reveal(x, y, leastScale, scale) {
    ({ clientWidth: this.width, clientHeight: this.height } = this.#element);
    const before = this.scale, wasFollowing = this.#following;
    this.#fit();
    if (this.scale >= leastScale) return this.#follow();
    const [x0, y0, x1, y1] = this.#scene.bounds();
    this.scale = wasFollowing ? scale : Math.max(before, scale);
    const offset = (pixels, at, low, high) => {
      const [least, most] = [pixels - high * this.scale, -low * this.scale];
      return least > most ? (least + most) / 2 : Math.min(Math.max(pixels / 2 - at * this.scale, least), most);
    };
    this.left = offset(this.width, x, x0, x1);
    this.top = offset(this.height, y, y0, y1);
    this.#following = false;
    this.redraw();
  }

  toScreen(x, y) {
    return [x * this.scale + this.left, y * this.scale + this.top];
  }

  redraw() {
    this.#baseIsStale = true;
    this.animate();
  }

  animate() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => this.#draw());
  }

  #draw() {
    this.#scheduled = false;
    ({ clientWidth: this.width, clientHeight: this.height } = this.#element);
    if (this.width === 0 || this.height === 0) return;
    if (this.#baseIsStale && !this.#moving) {
      this.#baseIsStale = false;
      if (this.#following) this.#fit();
      const started = performance.now();
      this.#clear(this.#base);
      this.#scene?.drawBase(this.#base);
      this.#scene?.finishBase?.(this.#base);
      this.#drawn = { scale: this.scale, left: this.left, top: this.top, took: performance.now() - started };
    }
    const stretch = this.scale / this.#drawn.scale;
    const [dx, dy] = [this.left - this.#drawn.left * stretch, this.top - this.#drawn.top * stretch];
    this.#base.canvas.style.transform = `translate(${dx}px, ${dy}px) scale(${stretch})`;
    this.#clear(this.#overlay);
    if (this.#scene?.drawOverlay(this.#overlay, performance.now())) this.animate();
  }

  #clear(context) {
    const ratio = Math.min(devicePixelRatio, 2);
    const [width, height] = [Math.round(this.width * ratio), Math.round(this.height * ratio)];
    if (context.canvas.width !== width || context.canvas.height !== height) Object.assign(context.canvas, { width, height });
    context.reset();
    context.scale(ratio, ratio);
    context.lineCap = context.lineJoin = "round";
  }

  #fit() {
    const bounds = this.#scene?.bounds();
    if (!bounds) return;
    const [x0, y0, x1, y1] = bounds;
    const room = (pixels, extent) => Math.max(pixels - 2 * MARGIN, pixels / 2) / extent;
    const scale = Math.min(room(this.width, x1 - x0), room(this.height, y1 - y0), this.#scene.maxFitScale ?? Infinity);
    this.scale = this.#fitScale = Number.isFinite(scale) ? scale : 1;
    this.left = (this.width - (x0 + x1) * this.scale) / 2;
    this.top = (this.height - (y0 + y1) * this.scale) / 2;
  }

  #follow() {
    this.#following = true;
    this.redraw();
  }

  #pan(dx, dy) {
    this.left += dx;
    this.top += dy;
    this.#following = false;
    this.#point(null);
    if (this.#drawn.took > SLOW_MS) {
      clearTimeout(this.#moving);
      this.#moving = setTimeout(() => {
        this.#moving = 0;
        this.animate();
      }, STILL_MS);
    }
    this.redraw();
  }

  #zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.min(Math.max(this.scale * factor, this.#fitScale * LEAST_ZOOM), this.#fitScale * MOST_ZOOM);
    const shift = 1 - scale / this.scale;
    this.scale = scale;
    this.#pan((x - this.left) * shift, (y - this.top) * shift);
  }

  #locate(event) {
    const box = this.#element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  #move(event) {
    const [x, y] = this.#locate(event);
    const last = this.#pointers.get(event.pointerId);
    if (!last) return this.#point(this.#scene?.pick?.(x, y), x, y);
    this.#pointers.set(event.pointerId, [x, y]);
    this.#dragged += Math.hypot(x - last[0], y - last[1]);
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const from = ([px, py]) => Math.max(1, Math.hypot(px - other[0], py - other[1]));
      this.#zoom(from([x, y]) / from(last), ...other);
    } else if (this.#dragged >= CLICK_SLOP) {
      this.#pan(x - last[0], y - last[1]);
    }
  }

  #point(node, x, y) {
    const tip = byId("tip");
    tip.hidden = !node;
    this.#element.classList.toggle("pointing", Boolean(node && this.#scene.select));
    if (!node) return;
    tip.textContent = node.label ? `${node.id}: ${node.label}` : node.id;
    tip.style.left = `${Math.min(x + 14, this.width - tip.offsetWidth - 4)}px`;
    tip.style.top = `${Math.max(y - tip.offsetHeight - 8, 4)}px`;
  }
}
