// Play, and the choice of a frame.

import { find, write } from "./dom.js";

export class Timeline {
  frame = 1;
  #frames = 1;
  #fps = 30;
  /** @type {number | null} */
  #playing = null;
  #range = find("#frame", HTMLInputElement);
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    find("#play", HTMLButtonElement).onclick = () => this.toggle();
    this.#range.oninput = () => {
      this.#pause();
      this.#go(this.#range.valueAsNumber);
    };
  }

  /**
   * @param {number} frames
   * @param {number} fps
   */
  show(frames, fps) {
    [this.#frames, this.#fps] = [frames, fps];
    this.frame = Math.min(this.frame, frames);
    find("#timeline", HTMLElement).hidden = frames === 1;
    if (frames === 1) this.#pause();
    this.#refresh();
  }

  /** Plays in real time, so frames are left out where they cannot be drawn fast enough. */
  toggle() {
    if (this.#playing !== null || this.#frames === 1) {
      this.#pause();
      return;
    }
    let [position, last] = [this.frame - 1, performance.now()];
    /** @param {number} now */
    const tick = (now) => {
      position = (position + (Math.max(now - last, 0) / 1000) * this.#fps) % this.#frames;
      last = now;
      this.#playing = requestAnimationFrame(tick);
      this.#go(Math.floor(position) + 1);
    };
    tick(last);
    write("#play", "Pause");
  }

  #pause() {
    if (this.#playing !== null) cancelAnimationFrame(this.#playing);
    this.#playing = null;
    write("#play", "Play");
  }

  /** @param {number} frame */
  #go(frame) {
    if (frame === this.frame) return;
    this.frame = frame;
    this.#refresh();
    this.#changed();
  }

  #refresh() {
    const last = String(this.#frames);
    Object.assign(this.#range, { max: last, value: this.frame });
    // A figure space is as wide as a digit, so the bar keeps its length.
    write("#frame-number", `${String(this.frame).padStart(last.length, "\u2007")} / ${last}`);
  }
}
