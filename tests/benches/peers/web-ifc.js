// `node web-ifc.js FILE` opens a model with web-ifc and prints the count of its records.

import { readFileSync } from "node:fs";
import { IfcAPI } from "web-ifc";

const api = new IfcAPI();
await api.Init();
/** @type {number} */
const model = api.OpenModel(readFileSync(process.argv[2]));
console.log(api.GetAllLines(model).size());
