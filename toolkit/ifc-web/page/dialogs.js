// Creating, deleting, saving and downloading.

/** @import {Link} from "./api.js" */
/** @import {Child} from "./dom.js" */
/** @import {Field} from "./fields.js" */
import { Refusal, declaration, get, post, request } from "./api.js";
import { button, byId, instanceLink, make, pair, section, table, toast } from "./dom.js";
import { field } from "./fields.js";
import { edited, go, selection } from "./state.js";

const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));

/** @param {string} title @param {Child[]} body @param {Child[]} actions */
export function showDialog(title, body, actions = []) {
  const close = button(actions.length > 0 ? "Cancel" : "Close", () => dialog.close());
  dialog.replaceChildren(
    make("h1", {}, title),
    make("div", { className: "body" }, body),
    make("div", { className: "buttons" }, close, actions),
  );
  dialog.showModal();
}

export async function askToDelete() {
  const ids = [...selection].map(String);
  /** @type {{count: number, counts: Record<string, number>, objects: Link[], losses: Record<string, number>} | Error} */
  const preview = await post("delete", { ids, preview: true }).catch((error) => error);
  if (preview instanceof Error) return showDialog("This cannot be deleted", [preview.message]);
  const confirm = async () => {
    const status = await post("delete", { ids, preview: false });
    dialog.close();
    go("/");
    edited(status);
  };
  const objects = section(
    "Objects",
    preview.objects.map((it) => make("p", {}, instanceLink(it))),
  );
  const counts = table(
    "All that goes",
    Object.entries(preview.counts).map(([name, count]) => pair(name, String(count))),
  );
  const losses = table(
    "What stays, and loses something",
    Object.entries(preview.losses).map(([what, count]) => pair(what, String(count))),
  );
  showDialog(
    `Delete ${preview.count} ${preview.count === 1 ? "instance" : "instances"}?`,
    [objects, counts, losses],
    [button("Delete", confirm, "danger")],
  );
}

/** @param {string} [entity] */
export async function askToCreate(entity = "") {
  /** @type {string[]} */
  const names = await get("schema");
  const name = make("input", { value: entity, placeholder: "Entity, such as IfcWall", ariaLabel: "Entity" });
  const [rows, problem] = [make("tbody"), make("p", { className: "bad", role: "alert" })];
  /** @type {Map<string, Field & {problem: HTMLElement}>} */
  const fields = new Map();
  const choose = async () => {
    const known = names.find((it) => it.toLowerCase() === name.value.trim().toLowerCase());
    const attributes = (known ? (await declaration(known)).attributes : null)?.filter((it) => !it.isDerived) ?? [];
    fields.clear();
    rows.replaceChildren(
      ...attributes.map((it) => {
        const entry = { ...field(it.input, null, it.name), problem: make("div", { className: "bad", role: "alert" }) };
        const note = it.isOptional
          ? "optional"
          : ["GlobalId", "OwnerHistory"].includes(it.name)
            ? "filled in if empty"
            : "required";
        fields.set(it.name, entry);
        return pair(
          [it.name, make("small", { className: "quiet" }, `${note} ${it.type}`)],
          [entry.element, entry.problem],
        );
      }),
    );
  };
  const create = async () => {
    for (const element of dialog.querySelectorAll("[role=alert]")) element.textContent = "";
    try {
      const { id, status } = await post("create", {
        entity: name.value.trim(),
        values: Object.fromEntries([...fields].map(([key, it]) => [key, it.read()])),
      });
      dialog.close();
      go(`/instances/${id}`);
      edited(status);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      Object.assign(fields.get(error.field ?? "")?.problem ?? problem, { textContent: error.message }).scrollIntoView({
        block: "nearest",
      });
    }
  };
  name.setAttribute("list", "entity-names");
  name.addEventListener("input", choose);
  const options = make(
    "datalist",
    { id: "entity-names" },
    names.map((it) => make("option", { value: it })),
  );
  showDialog(
    "New instance",
    [make("div", { className: "field" }, name, options), problem, make("table", {}, rows)],
    [button("Create", create, "primary")],
  );
  await choose();
}

/** @param {number[]} ids All of the model, if there are none. @param {string} suffix */
export async function download(ids, suffix) {
  const href = URL.createObjectURL(await (await request(`file?text=${ids.join(",")}`)).blob());
  make("a", { href, download: `${byId("file").textContent?.replace(/\.\w+$/, "")}-${suffix}.ifc` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {boolean} [overwrite] */
export async function save(overwrite = false) {
  try {
    const status = await post("save", { overwrite });
    edited(status);
    dialog.close();
    if (status.warnings.length > 0) showDialog("Saved, but not all could be kept", [status.warnings.join(". ")]);
    else toast("Saved");
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const actions = [
      button("Download my version", () => download([], "edited")),
      error.status === 409 && button("Overwrite", () => save(true), "danger"),
    ];
    showDialog("Not saved", [error.message], actions);
  }
}
