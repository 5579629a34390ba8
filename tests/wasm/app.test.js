// Runs the app in `src/lib.rs`, which `.ci/targets` has built.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";

/**
 * @typedef {object} App
 * @property {(file: Uint8Array) => Uint8Array} edit
 * @property {(program: string) => Uint8Array} generate
 * @property {(file: Uint8Array, express: string) => string[]} validate
 * @property {(path: string) => number} open
 * @property {(path: string) => void} save
 */

/**
 * A new instance, whose memory is the same as in every other run.
 * @returns {App}
 */
function start() {
  const require = createRequire(import.meta.url);
  const path = require.resolve("../../target/targets/node/wasm_app.js");
  delete require.cache[path];
  return require(path);
}

/** @param {string} records */
function file(records) {
  return Buffer.from(`ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('wall.ifc','2024-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('IFC4X3_ADD2'));
ENDSEC;
DATA;
${records}ENDSEC;
END-ISO-10303-21;
`);
}

/** @param {Uint8Array} bytes */
function text(bytes) {
  return new TextDecoder().decode(bytes);
}

/** @param {Uint8Array} saved */
function addedGlobalId(saved) {
  const added = /IFCWALL\('([0-3][\w$]{21})',\$,\$,/.exec(text(saved));
  assert.ok(added, "a wall without a name was added");
  return added[1];
}

const WALL = "#1=IFCWALL('0000000000000000000001',$,'North',$,$,$,$,$,$);\n";
const CHECKED_WALL = "#1=IFCWALL('0000000000000000000001',$,'North','Checked',$,$,$,$,$);\n";

test("a model is opened, edited and saved", () => {
  const saved = start().edit(file(WALL));
  const added = `#2=IFCWALL('${addedGlobalId(saved)}',$,$,$,$,$,$,$,$);\n`;
  assert.equal(text(saved), text(file(CHECKED_WALL + added)));
});

test("a model that threads would share is read whole", () => {
  const points = Array.from({ length: 200_000 }, (_, x) => `#${x + 2}=IFCCARTESIANPOINT((${x}.,0.,0.));\n`).join("");
  assert.ok(text(start().edit(file(points + WALL))).includes(points + CHECKED_WALL));
});

test("GlobalIds repeat neither within a run nor across runs", () => {
  const [first, second] = [start(), start()];
  const ids = [first, first, second, second].map((app) => addedGlobalId(app.edit(file(WALL))));
  assert.equal(new Set(ids).size, 4);
});

test("without random numbers, no GlobalId is made", (context) => {
  context.mock.method(globalThis.crypto, "getRandomValues", () => {
    throw new Error("there is no entropy");
  });
  assert.throws(() => start().edit(file(WALL)), { name: "RuntimeError" });
});

test("a program runs, and a new model has the time of day", (context) => {
  context.mock.method(Date, "now", () => Date.UTC(2031, 4, 6, 7, 8, 9));
  const saved = text(start().generate('func main() { wall = createIfcWall(); wall.Name = "South"; }'));
  assert.match(saved, /IFCWALL\('[\w$]{22}',\$,'South'/);
  assert.match(saved, /'2031-05-06T07:08:09\+00:00'/);
});

test("rules are compiled and checked", () => {
  const rules = "ENTITY IfcWall; WHERE Named: EXISTS(Name); Described: EXISTS(Description); END_ENTITY;";
  assert.deepEqual(start().validate(file(WALL), rules), ["IfcWall.Described"]);
});

test("a rule that calls itself for ever is stopped before the engine's stack ends", () => {
  const rules = `FUNCTION Deeper(N : INTEGER) : INTEGER; RETURN (1 + Deeper(N + 1)); END_FUNCTION;
    ENTITY IfcWall; WHERE Endless: Deeper(0) > 0; END_ENTITY;`;
  assert.deepEqual(start().validate(file(WALL), rules), ["IfcWall.Endless"]);
});

test("paths give errors, not panics", () => {
  const app = start();
  assert.throws(() => app.open("house.ifc"), { name: "Error", message: /house\.ifc.*not supported/ });
  assert.throws(() => app.save("house.ifc"), { name: "Error", message: /house\.ifc.*not supported/ });
});
