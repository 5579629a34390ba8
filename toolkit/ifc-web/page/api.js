// Requests to the server, and the shapes of their answers.

/** @typedef {{id: number, type: string, name: ?string, hasChildren?: boolean}} Link */
/** @typedef {?{ref?: Link, type?: string, value?: Shown, members?: Shown[], count?: number, text?: string, isCut?: boolean, invalid?: string}} Shown */
/** @typedef {{kind: string, label: string, items?: string[], types?: string[], takesEntities?: boolean, member?: Input, least?: number, isLong?: boolean}} Input */
/** @typedef {{name: string, type: string, declaredBy: string, isOptional?: boolean, isDerived?: boolean, input: Input}} Attribute */
/** @typedef {{name: string, kind: string, members?: string[], input: Input, supertypes?: string[], subtypes?: string[], attributes?: Attribute[], inverses?: Attribute[], derived?: Attribute[]}} Declaration */
/** @typedef {{file: string, schema: string, instances: number, unsaved: boolean, canUndo: boolean, canRedo: boolean, shapes: number}} Status */
/** @template T @typedef {{from: number, items: T[], next: ?number, types?: string[]}} Page */

const token = document.querySelector("meta[name=token]")?.getAttribute("content") ?? "";

export class Refusal extends Error {
  /** @param {number} status @param {{error?: string, field?: ?string}} body */
  constructor(status, body) {
    super(body.error ?? `The request was refused (${status}).`);
    this.status = status;
    this.field = body.field;
  }
}

/** @param {string} path @param {RequestInit} [options] */
export async function request(path, options) {
  const response = await fetch(`/api/${path}`, options).catch(() => {
    throw new Error("The server does not answer. Start `ifc browse` again.");
  });
  if (!response.ok) throw new Refusal(response.status, await response.json().catch(() => ({})));
  return response;
}

/** @param {string} path @param {Record<string, string | number>} [query] @returns {Promise<any>} */
export async function get(path, query = {}) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  return (await request(`${path}?${new URLSearchParams(pairs)}`)).json();
}

/** @param {string} path @param {object} body @returns {Promise<any>} */
export async function post(path, body) {
  const headers = { "content-type": "application/json", "x-token": token };
  return (await request(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

/** @param {string} name @returns {Promise<Declaration>} */
export const declaration = (name) => get(`schema/${encodeURIComponent(name)}`);
