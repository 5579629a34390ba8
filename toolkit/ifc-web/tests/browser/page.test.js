// Drives the page in headless Chromium. The `ifc` command's tests run this, with IFC and FOLDER set.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, copyFileSync, existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { chromium } from "playwright-core";

const { IFC, FOLDER, CHROMIUM, PATH } = process.env;
const HOSTILE = "<img src=x onerror=alert(1)>";
const executablePath =
  CHROMIUM ??
  PATH.split(delimiter)
    .map((it) => join(it, "chromium"))
    .find(existsSync);
assert.ok(executablePath, "install Chromium, or name it in CHROMIUM");
const browser = await chromium.launch({ executablePath, args: ["--enable-unsafe-swiftshader"] });
after(() => browser.close());

/** Serves a copy of a model, and fails the test on any error of the page or any request elsewhere. */
async function open(context, name) {
  const file = join(FOLDER, `${context.name.replace(/\W+/g, "-")}.ifc`);
  copyFileSync(join(FOLDER, name), file);
  const server = spawn(IFC, ["browse", file, "--no-open"], { stdio: ["ignore", "pipe", "inherit"] });
  const url = String((await once(server.stdout, "data"))[0]).trim();
  const [page, faults] = [await browser.newPage({ viewport: { width: 1300, height: 800 } }), []];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("request", (request) => /^(blob:)?http:\/\/127\.0\.0\.1:/.test(request.url()) || faults.push(request.url()));
  context.after(async () => {
    await page.close();
    server.kill();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  const heading = (text) => page.locator("#panel h1").getByText(text, { exact: true }).waitFor();
  const find = async (text, title = text) => {
    await page.keyboard.press("Escape");
    await page.locator("#search").fill(text);
    await page.locator("#results a.row").first().click();
    await heading(title);
  };
  const attribute = (key) => page.locator(`[data-attribute=${key}]`);
  const edit = async (key, text) => {
    await attribute(key).getByRole("button", { name: "Edit" }).click();
    await attribute(key).getByRole("textbox").fill(text);
    await attribute(key).getByRole("button", { name: "Apply" }).click();
  };
  const drawn = () => page.locator("#viewer[aria-busy=false]").waitFor({ timeout: 120_000 });
  const dump = (type, from = file) =>
    execFileSync(IFC, ["dump", from, "--type", type]).toString().split("\n").filter(Boolean).map(JSON.parse);
  return { page, url, file, heading, find, attribute, edit, drawn, dump };
}

test("references, inverses, the schema and Back", async (context) => {
  const { page, heading, find, attribute } = await open(context, "office.ifc");
  await find("front w", "Front wall");
  const address = page.url();
  await attribute("ObjectPlacement")
    .getByRole("link", { name: /IfcLocalPlacement/ })
    .click();
  await heading("IfcLocalPlacement");
  await page
    .getByRole("row", { name: /PlacesObject/ })
    .getByRole("link", { name: /Front wall/ })
    .click();
  await heading("Front wall");
  assert.equal(page.url(), address);
  await attribute("PredefinedType").getByRole("link", { name: "IfcWallTypeEnum" }).click();
  await page.locator("#panel").getByText("SHEAR").waitFor();
  await page.goBack();
  await page.goBack();
  await heading("IfcLocalPlacement");
  await page.goto(address);
  await page.locator("#tree [aria-current=true]").getByText("Front wall").waitFor();
  await page.getByRole("row", { name: "Width 120.0 mm" }).waitFor();
});

test("lists are paged and work by keyboard", async (context) => {
  const { page, heading } = await open(context, "office.ifc");
  await page.getByRole("button", { name: "Entities" }).click();
  await page.getByRole("button", { name: /^IfcCartesianPoint/ }).click();
  await page.getByRole("button", { name: "Show more" }).click();
  await page.locator("#entities a.row").nth(199).waitFor();
  assert.equal(await page.locator("#entities a.row").count(), 200);
  await page.keyboard.press("/");
  await page.keyboard.type("first fl");
  await page.locator("#results a.row").getByText("First floor").waitFor();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await heading("First floor");
});

test("text from the model stays text", async (context) => {
  const { page, find } = await open(context, "office.ifc");
  await find("<img", HOSTILE);
  await page.getByRole("button", { name: "Delete…" }).click();
  await page.locator("dialog").getByText(HOSTILE).waitFor();
  assert.equal(await page.locator("img").count(), 0);
});

test("picking in 3D and in a plan selects in the tree", async (context) => {
  const { page, heading, find, drawn } = await open(context, "office.ifc");
  await drawn();
  await page.getByText("Not drawn: 1").click();
  await page.locator("dialog").getByText("Broken").waitFor();
  for (const view of ["3D", "Plan: Ground floor"]) {
    await find("Front wall");
    await page.locator("#view").selectOption({ label: view });
    await page.getByRole("button", { name: "Frame" }).click();
    await page.getByRole("button", { name: "Structure" }).click();
    await page.locator("#file").click();
    await heading(/\.ifc$/);
    // A partition meets the wall at its very middle.
    const { width, height } = await page.locator("#canvas").boundingBox();
    await page.locator("#canvas").click({ position: { x: width / 2 + 10, y: height / 2 } });
    await heading("Front wall");
    await page.locator("#tree [aria-current=true]").getByText("Front wall").waitFor();
  }
});

test("an alignment is drawn and picked", async (context) => {
  const { page, heading, drawn } = await open(context, "track.ifc");
  await drawn();
  await page.locator("#labels").getByText("Track").waitFor();
  await page.locator("#canvas").click();
  await heading("Track");
});

test("edit, refuse, undo, redo and save", async (context) => {
  const { page, heading, find, attribute, edit, dump } = await open(context, "office.ifc");
  await find("Front wall");
  await edit("Name", "x".repeat(256));
  assert.match(await attribute("Name").getByRole("alert").filter({ hasText: /./ }).textContent(), /255/);
  await attribute("Name").getByRole("button", { name: "Cancel" }).click();
  assert.ok(await page.locator("#unsaved").isHidden());
  await edit("Name", "Façade");
  await heading("Façade");
  await attribute("PredefinedType").getByRole("button", { name: "Edit" }).click();
  await attribute("PredefinedType").getByRole("combobox").selectOption("SHEAR");
  await attribute("PredefinedType").getByRole("button", { name: "Apply" }).click();
  await attribute("PredefinedType").locator(".value").getByText("SHEAR").waitFor();
  await page.keyboard.press("Control+z");
  await attribute("PredefinedType").locator(".value").getByText("—").waitFor();
  await page.getByRole("button", { name: "Undo" }).click();
  await page.locator("#unsaved").waitFor({ state: "hidden" });
  await page.getByRole("button", { name: "Redo" }).click();
  await page.locator("#unsaved").waitFor();
  await page.keyboard.press("Control+s");
  await page.locator("#unsaved").waitFor({ state: "hidden" });
  const [wall] = dump("IfcWall");
  assert.deepEqual([wall.attributes.Name, wall.attributes.PredefinedType], ["Façade", null]);
});

test("create, delete with a preview, and download", async (context) => {
  const { page, heading, find, dump } = await open(context, "office.ifc");
  const dialog = page.locator("dialog");
  await page.getByRole("button", { name: "New", exact: true }).click();
  await dialog.getByLabel("Entity").fill("IfcPropertySingleValue");
  await dialog.getByLabel("Name", { exact: true }).fill("Span");
  await dialog.getByLabel("Type of NominalValue").selectOption("IfcLengthMeasure");
  await dialog.getByLabel("NominalValue", { exact: true }).fill("wide");
  await dialog.getByRole("button", { name: "Create" }).click();
  await dialog
    .getByRole("row", { name: /NominalValue/ })
    .getByText("Enter a number")
    .waitFor();
  await dialog.getByLabel("NominalValue", { exact: true }).fill("2.5");
  await dialog.getByRole("button", { name: "Create" }).click();
  await heading("Span");
  await page.getByText("IFCLENGTHMEASURE(2.5)").waitFor();

  await find("Front wall");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Download selection" }).click(),
  ]);
  assert.deepEqual(
    dump("IfcWall", await download.path()).map((it) => it.attributes.Name),
    ["Front wall"],
  );
  const walls = dump("IfcWall").length;
  await page.getByRole("button", { name: "Delete…" }).click();
  await dialog.getByRole("row", { name: "IfcOpeningElement 8" }).waitFor();
  await dialog.getByRole("button", { name: "Delete" }).click();
  await heading(/\.ifc$/);
  await page.getByRole("button", { name: "Save" }).click();
  await page.locator("#unsaved").waitFor({ state: "hidden" });
  assert.equal(dump("IfcWall").length, walls - 1);
});

test("a file that changed on disk is not overwritten silently", async (context) => {
  const { page, file, heading, find, edit } = await open(context, "office.ifc");
  await find("Front wall");
  await edit("Name", "Mine");
  await heading("Mine");
  appendFileSync(file, "/* theirs */");
  await page.getByRole("button", { name: "Save" }).click();
  await page.getByText("has changed on disk").waitFor();
  assert.ok(readFileSync(file, "latin1").includes("theirs"));
  await page.getByRole("button", { name: "Overwrite" }).click();
  await page.locator("#unsaved").waitFor({ state: "hidden" });
  assert.ok(readFileSync(file, "latin1").includes("'Mine'"));
});
