// Errors over the picture, and warnings in the panel.

/** @import { Problem } from "./protocol.js" */
import { find, instantiate, write } from "./dom.js";

let shown = "[]";

/** @param {Problem[]} problems */
export function showProblems(problems) {
  // Leaving them alone keeps a selection, and keeps a screen reader from saying them again.
  if (JSON.stringify(problems) === shown) return;
  shown = JSON.stringify(problems);
  const errors = problems.filter((problem) => problem.error);
  const warnings = problems.filter((problem) => !problem.error);
  find("#errors", HTMLElement).replaceChildren(...errors.map(card));
  find("#warning-list", HTMLElement).replaceChildren(...warnings.map(card));
  find("#warnings", HTMLElement).hidden = warnings.length === 0;
  write("#warning-count", warnings.length === 1 ? "1 warning" : `${warnings.length} warnings`);
}

/**
 * @param {Problem} problem
 * @returns {HTMLElement}
 */
function card({ message, help, place }) {
  const element = instantiate("#problem");
  find(".message", HTMLElement, element).append(...prose(message));
  if (help) find(".help", HTMLElement, element).append(...prose(help));
  else find(".help", HTMLElement, element).remove();
  if (place) {
    const [before, fault, after] = place.excerpt;
    write(".place", `${place.file}:${place.line}:${place.column}`, element);
    write(".line", String(place.line), element);
    write(".before", before, element);
    write("mark", fault, element);
    write(".after", after, element);
  } else {
    for (const part of element.querySelectorAll(".place, pre")) part.remove();
  }
  return element;
}

/**
 * @param {string} text with words of the language between backticks
 * @returns {(string | HTMLElement)[]}
 */
function prose(text) {
  /** @param {string} textContent */
  const code = (textContent) => Object.assign(document.createElement("code"), { textContent });
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? code(part) : part));
}
