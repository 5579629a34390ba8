// The tree, the entities and the search results.

/** @import {Link, Page} from "./api.js" */
import { get } from "./api.js";
import { byId, make, paged, quiet } from "./dom.js";
import { listeners, selection } from "./state.js";

/** The keys of the open branches, so that they stay open after an edit. @type {Set<string>} */
const opened = new Set();

/** @type {WeakMap<Element, (open: boolean, around?: number) => Promise<void>>} */
const toggles = new WeakMap();

const search = /** @type {HTMLInputElement} */ (byId("search"));
let tab = "tree";

/** @param {Link} link */
function row(link) {
  const label = make("span", { className: "name" }, link.name ?? `#${link.id}`);
  const properties = {
    href: `/instances/${link.id}`,
    className: "row",
    title: `#${link.id} ${link.type} ${link.name ?? ""}`,
  };
  const element = make(
    "a",
    properties,
    make("span", { className: "twisty" }),
    label,
    quiet(link.type.replace(/^Ifc/, "")),
  );
  element.dataset.id = String(link.id);
  element.ariaCurrent = String(selection.has(link.id));
  return element;
}

/**
 * @param {HTMLElement} head
 * @param {string} path The request for what is below it.
 * @param {(link: Link) => HTMLElement} show
 */
function branch(head, path, show) {
  const [children, load] = [make("ul"), (/** @type {number} */ from) => get(path, { from })];
  /** @param {boolean} open @param {number} [around] */
  const toggle = async (open, around) => {
    head.ariaExpanded = String(open);
    opened[open ? "add" : "delete"](path);
    const page = open && (await get(path, around ? { around } : {}));
    children.replaceChildren(...(page && head.ariaExpanded === "true" ? paged(page, load, show) : []));
  };
  toggles.set(head, toggle);
  head.ariaExpanded = "false";
  (head.matches("a") ? head.firstElementChild : head)?.addEventListener("click", (event) => {
    event.preventDefault();
    toggle(head.ariaExpanded === "false");
  });
  if (opened.has(path)) toggle(true);
  return make("li", {}, head, children);
}

/** @param {Link} link @param {number[]} above @returns {HTMLElement} */
function node(link, above = []) {
  // A faulty file can make an object a part of itself.
  if (!link.hasChildren || above.includes(link.id)) return make("li", {}, row(link));
  if (!seen.has(link.id) && above.length < 3 && seen.size < 20 && /Project|Site|Building$/.test(link.type))
    opened.add(`tree/${link.id}`);
  seen.add(link.id);
  return branch(row(link), `tree/${link.id}`, (child) => node(child, [...above, link.id]));
}

/** The branches that were shown before. The first levels start open. @type {Set<number>} */
const seen = new Set();

/** @param {Link} link */
const leaf = (link) => make("li", {}, row(link));

/** @param {string} text */
const note = (text) => make("li", { className: "row quiet" }, make("span", { className: "twisty" }), text);

async function showTree() {
  /** @type {Page<Link>} */
  const roots = await get("tree");
  const items = paged(
    roots,
    (from) => get("tree", { from }),
    (link) => node(link),
  );
  byId("tree").replaceChildren(...(items.length > 0 ? items : [note("There is no project; see Entities.")]));
}

async function showEntities() {
  /** @type {{name: string, count: number}[]} */
  const entities = await get("entities");
  const items = entities.map(({ name, count }) => {
    const parts = [
      make("span", { className: "twisty" }),
      make("span", { className: "name" }, name),
      quiet(count.toLocaleString("en")),
    ];
    return branch(
      make("div", { className: "row", tabIndex: 0, role: "button" }, parts),
      `entities/${encodeURIComponent(name)}`,
      leaf,
    );
  });
  byId("entities").replaceChildren(...items);
}

async function showResults() {
  const text = search.value.trim();
  const shown = text ? "results" : tab;
  for (const id of ["tree", "entities", "results"]) byId(id).hidden = id !== shown;
  for (const id of ["tree", "entities"]) byId(`show-${id}`).ariaPressed = String(id === shown);
  /** @type {"" | Page<Link>} */
  const page = text && (await get("search", { text }));
  if (!page || text !== search.value.trim()) return;
  const types = (page.types ?? []).map((name) => make("a", { href: `/schema/${name}` }, name));
  const items = paged(page, (from) => get("search", { text, from }), leaf);
  byId("results").replaceChildren(
    make("li", { className: "chips" }, types),
    ...(items.length > 0 ? items : [note("No instance matches.")]),
  );
}

/** Opens the tree down to an instance. @param {Link[]} path Its parents, and then itself. */
export async function reveal(path) {
  /** @type {?Element} */
  let scope = byId("tree");
  for (const [position, { id }] of path.entries()) {
    const find = () => scope?.querySelector(`:scope > li > [data-id="${id}"]`);
    const parent = scope?.previousElementSibling;
    if (!find() && parent) await toggles.get(parent)?.(true, id);
    const head = find();
    if (!head) return;
    if (position === path.length - 1) head.scrollIntoView({ block: "nearest" });
    scope = head.nextElementSibling;
  }
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const rows = [search, ...document.querySelectorAll("nav .rows:not([hidden]) :is(a.row, [role=button], button)")];
  const current = /** @type {HTMLElement} */ (event.target);
  const [position, isOpen, toggle] = [rows.indexOf(current), current.ariaExpanded === "true", toggles.get(current)];
  const focus = (/** @type {?Element | undefined} */ row) => row instanceof HTMLElement && row.focus();
  if (event.key === "ArrowDown") focus(rows[position + 1]);
  else if (event.key === "ArrowUp") focus(rows[position - 1]);
  else if (current === search && event.key === "Enter")
    /** @type {?HTMLElement} */ (byId("results").querySelector("a.row"))?.click();
  else if (current === search) return;
  else if (event.key === "ArrowRight" && !isOpen) toggle?.(true);
  else if (event.key === "ArrowLeft" && isOpen) toggle?.(false);
  else if (event.key === "ArrowLeft") focus(current.closest("ul")?.previousElementSibling);
  else if (current.role === "button" && ["Enter", " "].includes(event.key)) toggle?.(!isOpen);
  else return;
  event.preventDefault();
}

export async function startLists() {
  search.addEventListener("input", showResults);
  search.parentElement?.addEventListener("keydown", onKey);
  for (const id of ["tree", "entities"]) {
    byId(`show-${id}`).addEventListener("click", () => {
      [tab, search.value] = [id, ""];
      showResults();
      byId(id).querySelector("[aria-current=true]")?.scrollIntoView({ block: "nearest" });
    });
  }
  listeners.navigated.push(() => {
    for (const element of document.querySelectorAll("nav [data-id]")) {
      element.ariaCurrent = String(selection.has(Number(element.getAttribute("data-id"))));
    }
  });
  const refresh = () => Promise.all([showTree(), showEntities(), showResults()]);
  listeners.edited.push(refresh);
  await refresh();
}
