// Typed access to the elements of index.html.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} within
 * @returns {T}
 */
export function find(selector, kind, within = document) {
  const element = within.querySelector(selector);
  if (element instanceof kind) return element;
  throw new Error(`the page has no ${selector}`);
}

/**
 * A new copy of a template's element.
 * @param {string} selector
 * @returns {HTMLElement}
 */
export function instantiate(selector) {
  const copy = document.importNode(find(selector, HTMLTemplateElement).content, true);
  return find("*", HTMLElement, copy);
}

/**
 * Words reach the page as text, so that nothing in a scene is ever read as HTML.
 * @param {string} selector
 * @param {string} text
 * @param {ParentNode} within
 */
export function write(selector, text, within = document) {
  const element = find(selector, HTMLElement, within);
  if (element.textContent !== text) element.textContent = text;
}
