// What the parts of the page share: the selection, the address, and news of edits.

/** @import {Status} from "./api.js" */

/** The selected instances. The address names the last. @type {Set<number>} */
export const selection = new Set();

/** @type {{navigated: (() => unknown)[], edited: ((status: Status) => unknown)[]}} */
export const listeners = { navigated: [], edited: [] };

/** Takes the selection from the address. @param {boolean} [keepsOthers] */
export function followAddress(keepsOthers = false) {
  const id = /^\/instances\/(\d+)$/.exec(location.pathname)?.[1];
  if (!keepsOthers && !location.pathname.startsWith("/schema/")) selection.clear();
  if (id) selection.add(Number(id));
  for (const listener of listeners.navigated) listener();
}

/** @param {string} path @param {boolean} [keepsOthers] */
export function go(path, keepsOthers = false) {
  if (path !== location.pathname) history.pushState(null, "", path);
  followAddress(keepsOthers);
}

/** With `adds`, a selected instance is dropped and any other joins. @param {number} id @param {boolean} adds */
export function select(id, adds) {
  const shown = adds && selection.delete(id) ? [...selection].at(-1) : id;
  go(shown ? `/instances/${shown}` : "/", adds);
}

/** @param {Status} status */
export function edited(status) {
  for (const listener of listeners.edited) listener(status);
}
