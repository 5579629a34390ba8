// The panel of an entity or a type, and that of the whole model.

/** @import {Attribute, Status} from "./api.js" */
/** @import {Child} from "./dom.js" */
import { declaration, get } from "./api.js";
import { askToCreate } from "./dialogs.js";
import { button, make, pair, quiet, section, table, typeLink, typeText } from "./dom.js";
import { grouped } from "./instance.js";

/** @param {string} heading @param {Child[]} items */
const chips = (heading, items) => items.length > 0 && section(heading, [make("div", { className: "chips" }, items)]);

/** @param {string} heading @param {Attribute[]} all */
const attributes = (heading, all = []) =>
  table(
    heading,
    grouped(all, (it) =>
      pair(it.name, [it.isDerived ? quiet("derived ") : it.isOptional && quiet("optional "), ...typeText(it.type)]),
    ),
  );

/** @param {string} name @returns {Promise<Child[]>} */
export async function schemaPanel(name) {
  const declared = await declaration(name);
  const heading = { enumeration: "Enumerators", select: "Members" }[declared.kind] ?? "Defined as";
  const member = (/** @type {string} */ it) => make("span", {}, declared.kind === "enumeration" ? it : typeText(it));
  const create = declared.kind === "entity" && button("New…", () => askToCreate(declared.name));
  return [
    make("h1", {}, declared.name),
    make("div", { className: "line" }, quiet(declared.kind), make("span", { className: "gap" }), create),
    chips("Supertypes", (declared.supertypes ?? []).map(typeLink)),
    chips("Subtypes", (declared.subtypes ?? []).map(typeLink)),
    chips(heading, (declared.members ?? []).map(member)),
    attributes("Attributes", declared.attributes),
    attributes("Derived", declared.derived),
    attributes("Inverses", declared.inverses),
  ];
}

const HELP = [
  ["/", "search"],
  ["Arrow keys", "move in a list, or turn the view"],
  ["Drag", "turn; with Shift or the right button, pan"],
  ["Wheel, + and −", "zoom"],
  ["Click, Ctrl+click", "select, add to the selection"],
  ["F, double click", "frame the selection"],
  ["Ctrl+Z, Ctrl+S", "undo, save"],
];

/** @returns {Promise<Child[]>} */
export async function modelPanel() {
  /** @type {Status & {hasRules: boolean, diagnosticCount: number, diagnostics: {id: ?number, message: string}[]}} */
  const model = await get("model");
  const rules = model.hasRules ? "checked" : "not checked; `ifc schema fetch` gets them";
  const diagnostics = model.diagnostics.map(({ id, message }) =>
    make("p", {}, id ? make("a", { href: `/instances/${id}` }, message) : message),
  );
  return [
    make("h1", {}, model.file),
    table("Model", [
      pair("Schema", model.schema),
      pair("Instances", model.instances.toLocaleString("en")),
      pair("Rules", rules),
    ]),
    table(
      "Keys",
      HELP.map(([keys, effect]) => pair(keys, quiet(effect))),
    ),
    section(`Diagnostics when opened: ${model.diagnosticCount}`, diagnostics),
  ];
}
