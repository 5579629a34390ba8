// Starts the page, and ties the address, the header and the keys to its parts.

/** @import {Status} from "./api.js" */
import { get, post } from "./api.js";
import { askToCreate, download, save } from "./dialogs.js";
import { byId, make, toast } from "./dom.js";
import { instancePanel } from "./instance.js";
import { startLists } from "./lists.js";
import { modelPanel, schemaPanel } from "./schema.js";
import { edited, followAddress, go, listeners, select, selection } from "./state.js";
import { redraw, startViewer } from "./viewer.js";

/** @param {string} id @param {boolean} isOn */
const enable = (id, isOn) => byId(id).toggleAttribute("disabled", !isOn);

let latest = 0;

/** @param {boolean} keepsPlace */
async function showPanel(keepsPlace) {
  const [[, kind, name], turn, panel] = [location.pathname.split("/"), ++latest, byId("panel")];
  const loading =
    kind === "instances"
      ? instancePanel(name)
      : kind === "schema"
        ? schemaPanel(decodeURIComponent(name))
        : modelPanel();
  const content = await loading.catch((error) => [make("h1", {}, "Not found"), make("p", {}, error.message)]);
  if (turn !== latest) return;
  const [top, attribute] = [
    panel.scrollTop,
    document.activeElement?.closest("[data-attribute]")?.getAttribute("data-attribute"),
  ];
  panel.replaceChildren(make("div", {}, content));
  panel.scrollTop = keepsPlace ? top : 0;
  if (keepsPlace && attribute)
    /** @type {?HTMLElement} */ (panel.querySelector(`[data-attribute="${CSS.escape(attribute)}"] .edit`))?.focus();
  enable("download", selection.size > 0);
}

/** @param {Status} status */
function showStatus(status) {
  byId("file").textContent = status.file;
  document.title = `${status.unsaved ? "• " : ""}${status.file}`;
  byId("unsaved").hidden = !status.unsaved;
  enable("save", status.unsaved);
  enable("undo", status.canUndo);
  enable("redo", status.canRedo);
}

/** @param {?string} theme */
function setTheme(theme) {
  if (!theme) return;
  document.documentElement.dataset.theme = theme;
  localStorage.setItem("theme", theme);
}

/** @param {MouseEvent} event */
function followLink(event) {
  const link = /** @type {Element} */ (event.target).closest("a[href^='/']");
  const [id, adds] = [Number(link?.getAttribute("data-id")), event.ctrlKey || event.metaKey];
  if (!link || event.defaultPrevented || event.shiftKey || (adds && !id)) return;
  event.preventDefault();
  link.closest("dialog")?.close();
  if (id) select(id, adds);
  else go(link.getAttribute("href") ?? "/");
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const isTyping = /** @type {Element} */ (event.target).matches("input, textarea, select, dialog *");
  const [key, hasControl] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (hasControl && key === "s") byId("save").click();
  else if (isTyping || event.altKey) return;
  else if (hasControl && (key === "z" || key === "y")) byId(key === "y" || event.shiftKey ? "redo" : "undo").click();
  else if (!hasControl && key === "/") byId("search").focus();
  else if (!hasControl && key === "f") byId("frame").click();
  else return;
  event.preventDefault();
}

/** @type {Record<string, () => unknown>} */
const actions = {
  create: () => askToCreate(),
  undo: () => post("history", { back: true }).then(edited),
  redo: () => post("history", { back: false }).then(edited),
  download: () => download([...selection], "selection"),
  save: () => save(),
  theme: () => {
    const theme =
      document.documentElement.dataset.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
    setTheme(theme === "dark" ? "light" : "dark");
    redraw();
  },
};

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
addEventListener("click", followLink);
addEventListener("keydown", onKey);
addEventListener("popstate", () => followAddress());
addEventListener("unhandledrejection", (event) => toast(event.reason.message));
listeners.navigated.push(() => showPanel(false));
listeners.edited.push(showStatus, () => showPanel(true));
setTheme(localStorage.getItem("theme"));

const model = await get("model");
showStatus(model);
await startLists();
startViewer(model.hasMesher);
followAddress();
