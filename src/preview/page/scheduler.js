// Decides which picture to ask for next: a quick draft after each change, then sharper ones.

/** @import { Quality } from "./protocol.js" */

/** The milliseconds from one draft to the next that a drag aims at. */
const PERIOD = 42;
/** The milliseconds of drawing that a step towards sharpness aims at. */
const STEP_TIME = 250;
/** A draft is finished even if it is out of date, or a drag would show nothing; but not for longer. */
const MAX_STALE_DRAFT_TIME = 300;
/** Sharpening waits this long for the next step of a drag. */
const SHARPEN_DELAY = 70;
const COARSEST = 1 / 24;
/** The width of the first draft of a new scene, whose cost is not known yet. */
const FIRST_WIDTH = 240;

/**
 * Shows one picture, and gives the milliseconds that drawing took; null if the scene has an error.
 * @typedef {(quality: Quality, signal: AbortSignal) => Promise<number | null>} Paint
 */

export class RenderScheduler {
  /** The share of the width and height at which a draft is quick enough. */
  #share = 1;
  #isStale = false;
  /** @type {{ control: AbortController, draftSince: number | null } | null} */
  #job = null;
  #paint;
  #fail;

  /**
   * @param {Paint} paint
   * @param {(error: unknown) => void} fail
   */
  constructor(paint, fail) {
    this.#paint = paint;
    this.#fail = fail;
  }

  /** Call when the viewer has changed something. */
  redraw() {
    this.#isStale = true;
    if (!this.#job) {
      void this.#run();
    } else if (this.#job.draftSince === null) {
      this.#job.control.abort();
    } else if (
      performance.now() - this.#job.draftSince > MAX_STALE_DRAFT_TIME &&
      this.#share > COARSEST
    ) {
      this.#share = Math.max(this.#share / 3, COARSEST);
      this.#job.draftSince = null;
      this.#job.control.abort();
    }
  }

  /**
   * Call when nothing that is under way is of use any more.
   * @param {number} width of the viewport, in pixels
   */
  restart(width) {
    this.#share = Math.min(this.#share, FIRST_WIDTH / width);
    if (this.#job) this.#job.draftSince = null;
    this.redraw();
  }

  async #run() {
    while (this.#isStale) {
      this.#isStale = false;
      const control = new AbortController();
      this.#job = { control, draftSince: performance.now() };
      try {
        const [share, asked] = [this.#share, performance.now()];
        const time = await this.#paint({ draft: share }, control.signal);
        this.#job.draftSince = null;
        if (time === null || control.signal.aborted) continue;
        // A smaller draft does nothing for the rest of the wait, so it is not squeezed without end.
        const rest = performance.now() - asked - time;
        const budget = Math.max(PERIOD - rest, rest / 4);
        // Time goes with the square of the share. The fourth root goes half way, and so keeps steady.
        this.#share = Math.max(COARSEST, Math.min(share * (budget / time) ** 0.25, 1));
        if (!this.#isStale) await this.#sharpen(share, time, control.signal);
      } catch (error) {
        if (!control.signal.aborted) this.#fail(error);
      }
    }
    this.#job = null;
  }

  /**
   * @param {number} share of the draft that is shown
   * @param {number} time that it took
   * @param {AbortSignal} signal
   */
  async #sharpen(share, time, signal) {
    await new Promise((resolve) => {
      signal.onabort = resolve;
      setTimeout(resolve, SHARPEN_DELAY);
    });
    while (share < 1 && time / share ** 2 > PERIOD / 2) {
      share = Math.min(share * Math.max(2, Math.sqrt(STEP_TIME / time)), 1);
      const next = await this.#paint({ draft: share }, signal);
      if (next === null) return;
      time = next;
      this.#share = Math.max(this.#share, Math.min(share * Math.sqrt(PERIOD / 2 / time), 1));
    }
    await this.#paint("sharp", signal);
  }
}
