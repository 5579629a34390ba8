// The panel of one instance.

/** @import {Attribute, Link, Page, Shown} from "./api.js" */
/** @import {Child} from "./dom.js" */
import { declaration, get, post } from "./api.js";
import { askToDelete } from "./dialogs.js";
import { button, instanceLink, make, paged, pair, quiet, section, table, typeLink, typeText } from "./dom.js";
import { field, isWhole, reference } from "./fields.js";
import { reveal } from "./lists.js";
import { edited, selection } from "./state.js";

/** @typedef {Attribute & {value: Shown, unit: ?string}} Row */
/** @typedef {{id: number, name: string, values: Shown[], separator: string, parts: Property[], unit: ?string, isInherited: boolean}} Property */
/**
 * @typedef {object} Panel
 * @property {Link} instance
 * @property {?number} line
 * @property {Link[]} path
 * @property {Row[]} attributes
 * @property {string[]} surplus
 * @property {{name: string, type: string, count: number, first: Page<Link>}[]} inverses
 * @property {{instance: Link, name: string, properties: Property[]}[]} propertySets
 * @property {string[]} diagnostics
 * @property {string} record
 */

/** @param {Child[][]} parts @param {string} separator */
const joined = (parts, separator) => parts.flatMap((part, position) => (position ? [separator, ...part] : part));

/** @param {Shown} value @returns {Child[]} */
function show(value) {
  if (!value) return [quiet("—")];
  if (value.ref) return [instanceLink(value.ref)];
  if (value.invalid) return [make("span", { className: "bad" }, value.invalid)];
  if (value.type) return [...show(value.value ?? null), quiet(" ", typeLink(value.type))];
  if (!value.members) return [value.text || quiet("(empty)")];
  return ["(", ...joined(value.members.map(show), ", "), value.members.length === value.count ? ")" : ", …)"];
}

/** @param {Link} instance @param {Row} row @returns {Child[]} */
function attributeValue(instance, { name, value, unit, isDerived }) {
  const { members = [], count = 0 } = value ?? {};
  if (isDerived) return [quiet("derived")];
  if (count === members.length && members.every((it) => it?.text))
    return [...show(value), value && unit && quiet(` ${unit}`)];
  const load = (/** @type {number} */ from) => get(`instances/${instance.id}/members`, { text: name, from });
  const first = { from: 0, items: members, next: count > members.length ? members.length : null };
  return [
    count > 10 && quiet(`${count.toLocaleString("en")} members`),
    make(
      "ul",
      {},
      paged(first, load, (it) => make("li", {}, show(it))),
    ),
  ];
}

/** @param {Link} instance @param {Row} row @param {() => void} close */
async function editor(instance, { name, value }, close) {
  const attribute = (await declaration(instance.type)).attributes?.find((it) => it.name === name);
  const isListed = !isWhole(value);
  const input = isListed || !attribute ? reference(null, name) : field(attribute.input, value, name);
  const problem = make("div", { className: "bad", role: "alert" });
  const send = (/** @type {string} */ how) =>
    post("set", { id: String(instance.id), attribute: name, how, value: input.read() }).then(
      edited,
      (error) => (problem.textContent = error.message),
    );
  const actions = isListed
    ? [button("Remove", () => send("remove")), make("button", {}, "Add")]
    : [make("button", { className: "primary" }, "Apply")];
  const form = make(
    "form",
    {},
    input.element,
    problem,
    make("div", { className: "buttons" }, button("Cancel", close), actions),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send(isListed ? "add" : "set");
  });
  form.addEventListener("keydown", (event) => event.key === "Escape" && close());
  return form;
}

/** @param {Link} instance @param {Row} row */
function attributeRow(instance, row) {
  const cell = make("div");
  const open = async () => {
    cell.replaceChildren(await editor(instance, row, () => [cell.replaceChildren(shown), edit.focus()]));
    /** @type {?HTMLElement} */ (cell.querySelector("input, select, textarea"))?.focus();
  };
  const edit = Object.assign(button("Edit", open, "plain edit"), { ariaLabel: `Edit ${row.name}` });
  const canEdit = !row.isDerived && (isWhole(row.value) || Boolean(row.value?.members?.[0]?.ref));
  const shown = make(
    "div",
    { className: "line" },
    make("div", { className: "value" }, attributeValue(instance, row)),
    canEdit && edit,
  );
  cell.append(shown);
  const element = pair(
    [row.name, make("small", { className: "quiet" }, row.isOptional && "optional ", typeText(row.type))],
    cell,
  );
  element.dataset.attribute = row.name;
  return element;
}

/** Rows under the supertypes that declare them. @template {Attribute} T @param {T[]} all @param {(row: T) => HTMLElement} row */
export const grouped = (all, row) =>
  all.flatMap((it, position) => [
    it.declaredBy !== all[position - 1]?.declaredBy &&
      make("tr", {}, make("th", { colSpan: 2, className: "group quiet" }, "from ", typeLink(it.declaredBy))),
    row(it),
  ]);

/** @param {Property} property @param {string} path @returns {HTMLElement[]} */
function propertyRows({ id, name, values, separator, parts, unit, isInherited }, path = "") {
  if (parts.length > 0) return parts.flatMap((part) => propertyRows(part, `${path}${name} / `));
  const value = [
    ...joined(values.map(show), separator),
    unit && quiet(` ${unit}`),
    isInherited && quiet(" (from type)"),
  ];
  return [pair(make("a", { href: `/instances/${id}` }, path + name), value)];
}

/** Fills in what takes longer. @param {number} id @param {HTMLElement} findings @param {HTMLElement} derived */
async function addRules(id, findings, derived) {
  /** @type {{derived: {name: string, type: string, value: Shown}[], findings: {rule: string, message: string}[]}} */
  const answer = await get(`instances/${id}/rules`);
  findings.append(
    section(
      "Findings",
      answer.findings.map((it) => make("p", { className: "bad" }, make("b", {}, it.rule), " ", it.message)),
    ) || "",
  );
  derived.append(
    table(
      "Derived",
      answer.derived.map((it) =>
        pair([it.name, make("small", { className: "quiet" }, typeText(it.type))], show(it.value)),
      ),
    ) || "",
  );
}

/** @param {string} id @returns {Promise<Child[]>} */
export async function instancePanel(id) {
  /** @type {Panel} */
  const panel = await get(`instances/${id}/panel`);
  const { instance, path } = panel;
  const [findings, derived] = [make("div"), make("div")];
  addRules(instance.id, findings, derived).catch(() => {});
  reveal([...path, instance]);
  const inverses = panel.inverses
    .filter((it) => it.count > 0)
    .map(({ name, type, count, first }) => {
      const load = (/** @type {number} */ from) => get(`instances/${instance.id}/members`, { text: name, from });
      const items = make(
        "ul",
        {},
        paged(first, load, (it) => make("li", {}, instanceLink(it))),
      );
      const value =
        count > 8 || !type ? make("details", {}, make("summary", {}, count.toLocaleString("en")), items) : items;
      return pair([name, make("small", { className: "quiet" }, typeText(type))], value);
    });
  const empty = panel.inverses.filter((it) => it.count === 0 && it.type).map((it) => it.name);
  const sets = panel.propertySets.flatMap((set) => [
    make("h3", {}, make("a", { href: `/instances/${set.instance.id}` }, set.name || set.instance.type)),
    make(
      "table",
      {},
      make(
        "tbody",
        {},
        set.properties.flatMap((it) => propertyRows(it)),
      ),
    ),
  ]);
  const crumbs = path.map((it) => [make("a", { href: `/instances/${it.id}` }, it.name ?? it.type)]);
  const remove = button(selection.size > 1 ? `Delete ${selection.size}…` : "Delete…", askToDelete, "danger");
  return [
    make("small", { className: "quiet" }, joined(crumbs, " › ")),
    make("h1", {}, instance.name ?? instance.type),
    make(
      "div",
      { className: "line" },
      typeLink(instance.type),
      quiet(`#${instance.id}`, panel.line ? ` · line ${panel.line}` : " · new"),
      make("span", { className: "gap" }),
      remove,
    ),
    section(
      "Diagnostics",
      panel.diagnostics.map((it) => make("p", { className: "bad" }, it)),
    ),
    findings,
    table("Attributes", [
      ...grouped(panel.attributes, (it) => attributeRow(instance, it)),
      ...panel.surplus.map((it) => pair("(surplus)", it)),
    ]),
    derived,
    section("Properties", sets),
    table("Inverses", [...inverses, ...(empty.length > 0 ? [pair(quiet("Empty"), quiet(empty.join(", ")))] : [])]),
    section("STEP record", [make("pre", {}, panel.record)]),
  ];
}
