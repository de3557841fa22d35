// A row for each value, and the values that the viewer has moved.

/** @import { Slider } from "./protocol.js" */
import { find, instantiate } from "./dom.js";

export class Sliders {
  /** @type {Map<string, number>} */
  moved = new Map();
  /** @type {Slider[]} */
  #sliders = [];
  #list = find("#sliders", HTMLElement);
  #reset = find("#reset-values", HTMLButtonElement);
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
    this.#reset.onclick = () => {
      this.moved.clear();
      this.#refresh();
      changed();
    };
  }

  /**
   * The file wins: a slider whose value was edited there goes to that value.
   * @param {Slider[]} sliders
   * @returns {boolean} whether any did
   */
  yieldTo(sliders) {
    const kept = new Map(sliders.map(({ name, declared }) => [name, declared]));
    const edited = this.#sliders.filter(({ name, declared }) => kept.get(name) !== declared);
    return edited.filter(({ name }) => this.moved.delete(name)).length > 0;
  }

  /** @param {Slider[]} sliders */
  show(sliders) {
    if (sliders.length > 0 && JSON.stringify(sliders) === JSON.stringify(this.#sliders)) return;
    // Rows are kept where they can be, since one may be in the middle of a drag.
    const names = (/** @type {Slider[]} */ all) => all.map(({ name }) => name).join();
    if (names(sliders) !== names(this.#sliders)) {
      this.#list.replaceChildren(...sliders.map(({ name }) => this.#row(name)));
    }
    this.#sliders = sliders;
    find("#no-sliders", HTMLElement).hidden = sliders.length > 0;
    this.#refresh();
  }

  /**
   * @param {string} name
   * @returns {HTMLElement}
   */
  #row(name) {
    const row = instantiate("#slider");
    const { label, number, range } = parts(row);
    label.textContent = range.ariaLabel = name;
    label.ariaLabel = `Reset ${name}`;
    number.ariaLabel = `${name} as a number`;
    /** @param {number} value NaN goes back to the scene's */
    const set = (value) => {
      if (Number.isFinite(value)) this.moved.set(name, value);
      else this.moved.delete(name);
      number.value = "";
      this.#refresh();
      this.#changed();
    };
    range.oninput = () => set(range.valueAsNumber);
    number.onchange = () => set(number.valueAsNumber);
    label.onclick = () => {
      set(NaN);
      range.focus();
    };
    return row;
  }

  #refresh() {
    this.#reset.disabled = this.moved.size === 0;
    this.#sliders.forEach(({ name, min, max, step, declared, help }, index) => {
      const row = find(`:scope > :nth-child(${index + 1})`, HTMLElement, this.#list);
      const { label, number, range } = parts(row);
      const value = String(this.moved.get(name) ?? Number(declared.toPrecision(6)));
      Object.assign(range, { min, max, step, value });
      if (document.activeElement !== number || number.value === "") number.value = value;
      row.title = help;
      label.disabled = !row.classList.toggle("moved", this.moved.has(name));
    });
  }
}

/**
 * @param {HTMLElement} row
 * @returns {{ label: HTMLButtonElement, number: HTMLInputElement, range: HTMLInputElement }}
 */
function parts(row) {
  return {
    label: find("button", HTMLButtonElement, row),
    number: find("[type=number]", HTMLInputElement, row),
    range: find("[type=range]", HTMLInputElement, row),
  };
}
