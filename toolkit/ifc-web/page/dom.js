// Builds elements. Text only ever enters the page as text nodes, so nothing from a model can become markup.

/** @import {Link, Page} from "./api.js" */
/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {object} [properties]
 * @param {...(Child | Child[])} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {...(Child | Child[])} children */
export const quiet = (...children) => make("span", { className: "quiet" }, ...children);

/** @param {string} text @param {() => unknown} onclick @param {string} [className] */
export const button = (text, onclick, className = "") => make("button", { type: "button", className, onclick }, text);

/** @param {Link} link */
export const instanceLink = (link) =>
  make("a", { href: `/instances/${link.id}` }, `#${link.id} ${link.type}`, link.name && ` “${link.name}”`);

/** @param {string} name */
export const typeLink = (name) => make("a", { href: `/schema/${encodeURIComponent(name)}` }, name);

/** A type as EXPRESS spells it, with a link on the name in it. @param {string} spelling */
export const typeText = (spelling) =>
  spelling.split(/(\w*[a-z]\w*)/).map((part, position) => (position % 2 ? typeLink(part) : part));

/** @param {string} heading @param {Child[]} content */
export const section = (heading, content) =>
  content.length > 0 && make("section", {}, make("h2", {}, heading), content);

/** @param {string} heading @param {Child[]} rows */
export const table = (heading, rows) =>
  rows.length > 0 && section(heading, [make("table", {}, make("tbody", {}, rows))]);

/** @param {Child | Child[]} name @param {Child | Child[]} value */
export const pair = (name, value) => make("tr", {}, make("th", { scope: "row" }, name), make("td", {}, value));

/**
 * The items of a page, with buttons that fetch the pages round it.
 * @template T
 * @param {Page<T>} page
 * @param {(from: number) => Promise<Page<T>>} load
 * @param {(item: T) => HTMLElement} show
 * @returns {HTMLElement[]}
 */
export function paged(page, load, show, [looksBack, looksAhead] = [true, true]) {
  /** @param {string} text @param {number} from */
  const more = (text, from) => {
    const fetchPage = async () => {
      const items = paged(await load(from), load, show, [from < page.from, from > page.from]);
      item.replaceWith(...items);
      items
        .map((it) => it.querySelector("a"))
        .find(Boolean)
        ?.focus();
    };
    const item = make("li", {}, button(text, fetchPage, "plain"));
    return item;
  };
  const before = looksBack && page.from > 0 ? [more("Show earlier", Math.max(0, page.from - 100))] : [];
  return [...before, ...page.items.map(show), ...(looksAhead && page.next ? [more("Show more", page.next)] : [])];
}

/** @type {ReturnType<typeof setTimeout> | undefined} */
let toastTimer;

/** @param {string} text */
export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 5000);
}
