// An input for each kind of value. The server does the checking, so its words appear beside the field.

/** @import {Input, Link, Page, Shown} from "./api.js" */
import { declaration, get } from "./api.js";
import { button, make } from "./dom.js";

/** @typedef {{element: HTMLElement, read: () => unknown}} Field */

/** @param {string[]} items @param {string} value @param {string} label */
export function choice(items, value, label) {
  const options = ["", ...items].map((item) =>
    make("option", { value: item, selected: item === value }, item || "(none)"),
  );
  return make("select", { ariaLabel: label }, options);
}

/** @param {Shown} value @param {string} label @returns {Field} */
export function reference(value, label) {
  const suggestions = make("datalist", { id: `list-${Math.random()}` });
  const input = make("input", {
    value: value?.ref ? `#${value.ref.id}` : "",
    placeholder: "#id, or search",
    ariaLabel: label,
  });
  input.setAttribute("list", suggestions.id);
  input.addEventListener("input", async () => {
    /** @type {Page<Link>} */
    const { items } = await get("search", { text: input.value });
    const option = (/** @type {Link} */ it) => make("option", { value: `#${it.id}` }, `${it.type} ${it.name ?? ""}`);
    suggestions.replaceChildren(...items.slice(0, 20).map(option));
  });
  return { element: make("div", { className: "field" }, input, suggestions), read: () => input.value.trim() || null };
}

/** @param {Input} input @param {Shown} value @param {string} label @returns {Field} */
function list({ member, least = 1 }, value, label) {
  /** @type {Set<Field>} */
  const fields = new Set();
  const more = button("Add a member", () => add(null), "plain");
  const element = make("div", { className: "field" }, more);
  const add = (/** @type {Shown} */ shown) => {
    const inner = field(/** @type {Input} */ (member), shown, label);
    /** @type {HTMLElement} */
    const line = make(
      "div",
      { className: "line" },
      inner.element,
      button("✕", () => fields.delete(inner) && line.remove(), "plain"),
    );
    fields.add(inner);
    more.before(line);
  };
  (value?.members ?? Array.from({ length: Math.min(Math.max(least, 1), 4) }, () => null)).forEach(add);
  const read = () => {
    const members = [...fields].map((it) => it.read()).filter((it) => it !== null);
    return members.length > 0 || (least === 0 && value?.members) ? members : null;
  };
  return { element, read };
}

/** @param {Input} input @param {Shown} value @param {string} label @returns {Field} */
function select({ types = [], takesEntities }, value, label) {
  const INSTANCE = "an instance";
  if (types.length === 0) return reference(value, label);
  const kinds = choice(
    takesEntities ? [INSTANCE, ...types] : types,
    value?.type ?? (value?.ref ? INSTANCE : ""),
    `Type of ${label}`,
  );
  const element = make("div", { className: "field" }, kinds);
  /** @type {?Field} */
  let inner = null;
  const choose = async (/** @type {Shown} */ shown) => {
    const named = kinds.value && kinds.value !== INSTANCE && (await declaration(kinds.value));
    inner?.element.remove();
    inner = named ? field(named.input, shown?.value ?? null, label) : kinds.value ? reference(shown, label) : null;
    if (inner) element.append(inner.element);
  };
  kinds.addEventListener("change", () => choose(null));
  choose(value);
  return {
    element,
    read: () =>
      inner && kinds.value !== INSTANCE ? { type: kinds.value, value: inner.read() } : (inner?.read() ?? null),
  };
}

/** @param {Input} input @param {Shown} value @param {string} label @returns {Field} */
export function field(input, value, label) {
  if (input.kind === "list") return list(input, value, label);
  if (input.kind === "select") return select(input, value, label);
  if (input.kind === "reference") return reference(value, label);
  const text = value?.text ?? "";
  const control =
    input.kind === "choice"
      ? choice(input.items ?? [], text, label)
      : input.isLong || /[\r\n]/.test(text)
        ? make("textarea", { value: text, rows: Math.min(12, 1 + text.split("\n").length), ariaLabel: label })
        : make("input", { value: text, inputMode: input.kind === "number" ? "decimal" : "text", ariaLabel: label });
  // A control changes line ends, and shows unset and empty alike, so what was not touched goes back as it came.
  const shown = control.value;
  const read = () => (control.value === shown ? (value?.text ?? null) : control.value || null);
  return { element: make("div", { className: "field" }, control), read };
}

/** Whether all of a value is at hand, so that writing it back loses nothing. @param {Shown} value @returns {boolean} */
export const isWhole = (value) =>
  !value ||
  (!value.isCut &&
    isWhole(value.value ?? null) &&
    (value.members ?? []).every(isWhole) &&
    value.members?.length === value.count);
