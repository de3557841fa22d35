// Turns the pointer, the wheel, fingers and keys into moves of the camera.

/** @import { Move, Pair } from "./protocol.js" */

const STEP = 0.04;
/** @type {Partial<Record<string, Pair>>} */
const ARROWS = {
  ArrowLeft: [-STEP, 0],
  ArrowRight: [STEP, 0],
  ArrowUp: [0, -STEP],
  ArrowDown: [0, STEP],
};
/** @type {Partial<Record<string, number>>} */
const ZOOMS = { "+": 1.25, "=": 1.25, "-": 0.8 };

/**
 * @param {HTMLElement} picture
 * @param {() => boolean} isFlat
 * @param {(move: Move) => void} move
 */
export function followGestures(picture, isFlat, move) {
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();

  /** @type {(x: number, y: number) => Pair} */
  const share = (x, y) => [x / picture.clientWidth, y / picture.clientHeight];
  /** @type {(by: Pair, pans: boolean) => void} */
  const drag = (by, pans) => move(pans || isFlat() ? { pan: by } : { orbit: by });
  /** @type {(x: number, y: number, factor: number) => void} */
  const zoom = (x, y, factor) => {
    const { left, top } = picture.getBoundingClientRect();
    move({ zoom: { at: share(x - left, y - top), factor } });
  };

  picture.onpointerdown = (event) => {
    picture.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  };
  picture.onlostpointercapture = (event) => pointers.delete(event.pointerId);
  picture.oncontextmenu = (event) => event.preventDefault();

  picture.onpointermove = (event) => {
    const last = pointers.get(event.pointerId);
    if (!last || (last.x === event.x && last.y === event.y)) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const apart = (/** @type {PointerEvent} */ { x, y }) => Math.hypot(x - other.x, y - other.y);
      zoom(other.x, other.y, (apart(event) + 1) / (apart(last) + 1));
    } else {
      drag(share(event.x - last.x, event.y - last.y), event.shiftKey || event.buttons > 1);
    }
  };

  picture.onwheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    // A pinch on a touchpad comes as a wheel with Ctrl, in much smaller steps.
    const exponent = -pixels * (event.ctrlKey ? 0.01 : 0.002);
    zoom(event.x, event.y, Math.exp(Math.max(-1, Math.min(exponent, 1))));
  };

  addEventListener("keydown", (event) => {
    if (event.target !== picture && event.target !== document.body) return;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [arrow, factor] = [ARROWS[event.key], ZOOMS[event.key]];
    if (arrow) drag(arrow, event.shiftKey);
    else if (factor) move({ zoom: { at: [0.5, 0.5], factor } });
    else return;
    event.preventDefault();
  });
}

/**
 * The one move that does both, if they are of a kind.
 * @param {Move} first
 * @param {Move} second
 * @returns {Move | null}
 */
export function combined(first, second) {
  /** @type {(a: Pair, b: Pair) => Pair} */
  const sum = (a, b) => [a[0] + b[0], a[1] + b[1]];
  if ("orbit" in first && "orbit" in second) return { orbit: sum(first.orbit, second.orbit) };
  if ("pan" in first && "pan" in second) return { pan: sum(first.pan, second.pan) };
  if ("zoom" in first && "zoom" in second && first.zoom.at.join() === second.zoom.at.join()) {
    return { zoom: { at: first.zoom.at, factor: first.zoom.factor * second.zoom.factor } };
  }
  return null;
}
