// The 3D view and the plans: loading shapes, and the mouse and keys.

/** @import {Link} from "./api.js" */
/** @import {Line} from "./scene.js" */
import { get, request } from "./api.js";
import { Camera } from "./camera.js";
import { showDialog } from "./dialogs.js";
import { button, byId, instanceLink, make } from "./dom.js";
import { Renderer } from "./renderer.js";
import { Scene, emptyBox, widen } from "./scene.js";
import { go, listeners, select, selection } from "./state.js";

/** @typedef {{version: number, isDone: boolean, meshCount: number, hidden: number[], lines: Line[], failures: {instance: Link, reason: string}[], failureCount: number}} Shapes */

/** Metres below and above a storey's floor that its plan shows. */
const PLAN = [-0.6, 1.2];
const MOST_LABELS = 200;

const canvas = /** @type {HTMLCanvasElement} */ (byId("canvas"));
const view = /** @type {HTMLSelectElement} */ (byId("view"));
const camera = new Camera();
let scene = new Scene(null);
/** @type {?Renderer} */
let renderer = null;
/** @type {{lines: Line[], cut: ?number[]}} */
let shown = { lines: [], cut: null };
/** @type {?number} */
let version = null;
let [isDue, hasMoved] = [false, false];

const aspect = () => canvas.clientWidth / Math.max(1, canvas.clientHeight);
const isEmpty = () => scene.boxes.size === 0;

function currentFrame() {
  const isDark = Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)?.[0]) < 128;
  return {
    ...shown,
    batches: scene.batches,
    rows: camera.rows(aspect(), scene.box),
    back: camera.axes()[2],
    selected: [...selection],
    isDark,
  };
}

function draw() {
  isDue = false;
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((it) => Math.round(it * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const frame = currentFrame();
  renderer?.draw(frame);
  const places = new Set();
  const labels = frame.lines
    .filter((it) => it.label)
    .slice(0, MOST_LABELS)
    .flatMap(({ label, points: [[x, y, z]] }) => {
      const [across, up, , depth] = frame.rows.map((row) => row[0] * x + row[1] * y + row[2] * z + row[3]);
      const [left, top] = [
        ((1 + across / depth) / 2) * canvas.clientWidth,
        ((1 - up / depth) / 2) * canvas.clientHeight,
      ];
      const key = `${label} ${Math.round(x)} ${Math.round(y)}`;
      if (depth <= 0 || places.has(key)) return [];
      places.add(key);
      const element = make("span", {}, label);
      element.style.translate = `calc(${left}px - 50%) calc(${top}px - 50%)`;
      return [element];
    });
  byId("labels").replaceChildren(...labels);
}

export function redraw() {
  if (!isDue) requestAnimationFrame(draw);
  isDue = true;
}

/** @param {boolean} all */
function frame(all) {
  const boxes = [...selection].flatMap((id) => (!all && scene.boxes.get(id)) || []);
  const box = boxes.reduce((sum, it) => widen(sum, [...it.least, ...it.most]), emptyBox());
  if (!isEmpty()) camera.frame(boxes.length > 0 ? box : scene.box, aspect());
  hasMoved = !all;
  redraw();
}

function chooseView() {
  const floor = Number.parseFloat(view.value) - (scene.origin?.[2] ?? 0);
  const cut = view.value === "3d" ? null : view.value === "top" ? [-1e9, 1e9] : PLAN.map((it) => floor + it);
  const grids = scene.lines.filter((it) => it.kind === "grid");
  const away = (/** @type {Line} */ line) => Math.abs(line.points[0][2] - floor);
  const nearest = grids.reduce((least, it) => Math.min(least, away(it)), Infinity);
  const isHere = (/** @type {Line} */ line) => line.kind !== "grid" || away(line) < nearest + 1;
  camera.isPlan = Boolean(cut);
  shown = {
    cut,
    lines: cut && view.value !== "top" ? [...scene.lines.filter(isHere), ...scene.section(cut[1])] : scene.lines,
  };
  if (!hasMoved) frame(true);
  redraw();
}

async function listViews() {
  /** @type {{instance: Link, height: number}[]} */
  const storeys = await get("storeys");
  const plans = storeys.map(({ instance, height }) => [
    `${height} ${instance.id}`,
    `Plan: ${instance.name ?? `#${instance.id}`}`,
  ]);
  const chosen = view.value;
  view.replaceChildren(
    ...[["3d", "3D"], ["top", "From above"], ...plans].map(([value, text]) =>
      make("option", { value, selected: value === chosen }, text),
    ),
  );
}

/** The scene that is shown stays until its successor is whole. @param {boolean} hasMesher */
async function load(hasMesher) {
  const [progress, next] = [byId("progress"), new Scene(scene.origin)];
  /** @type {Shapes} */
  let shapes = await get("shapes");
  const own = (version = shapes.version);
  await listViews();
  if (isEmpty()) scene = next;
  byId("viewer").ariaBusy = "true";
  while (!shapes.isDone || next.meshCount < shapes.meshCount) {
    progress.textContent = `Loading shapes… ${next.meshCount.toLocaleString("en")}`;
    next.hidden = new Set(shapes.hidden);
    if (next.meshCount < shapes.meshCount)
      next.addMeshes(await (await request(`meshes/${own}?from=${next.meshCount}`)).arrayBuffer());
    if (scene === next && !hasMoved) frame(true);
    redraw();
    if (next.meshCount >= shapes.meshCount && !shapes.isDone) await new Promise((resume) => setTimeout(resume, 250));
    shapes = await get("shapes");
    if (version !== own) return;
    if (shapes.version !== own) return load(hasMesher);
  }
  next.addLines(shapes.lines);
  scene = next;
  chooseView();
  const list = () =>
    showDialog(
      "Not drawn",
      shapes.failures.map((it) => make("p", {}, instanceLink(it.instance), `: ${it.reason}`)),
    );
  const note = !hasMesher ? "This build draws no meshes. " : isEmpty() ? "The model has no shapes. " : "";
  progress.replaceChildren(
    note,
    shapes.failureCount > 0 ? button(`Not drawn: ${shapes.failureCount}`, list, "plain") : "",
  );
  byId("viewer").ariaBusy = "false";
}

/** @param {() => void} change */
function move(change) {
  change();
  hasMoved = true;
  redraw();
}

function listenToInput() {
  let travel = Infinity;
  const half = () => canvas.clientHeight / 2;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    travel = 0;
  });
  canvas.addEventListener("pointermove", ({ buttons, shiftKey, movementX: x, movementY: y }) => {
    if (!buttons || (travel += Math.hypot(x, y)) < 4) return;
    move(() =>
      buttons !== 1 || shiftKey || camera.isPlan ? camera.pan(x / half(), y / half()) : camera.orbit(x / 160, y / 160),
    );
  });
  canvas.addEventListener("click", (event) => {
    if (travel >= 4) return;
    const id = renderer?.pick(
      currentFrame(),
      event.offsetX * devicePixelRatio,
      (canvas.clientHeight - event.offsetY) * devicePixelRatio,
    );
    if (id) select(id, event.ctrlKey || event.metaKey);
    else go("/");
  });
  canvas.addEventListener("dblclick", () => frame(false));
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const point = [(event.offsetX - canvas.clientWidth / 2) / half(), event.offsetY / half() - 1];
      move(() => camera.zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.04 : 0.0015)), point));
    },
    { passive: false },
  );
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] }[event.key];
    const factor = { "+": 0.8, "=": 0.8, "-": 1.25 }[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (step)
      move(() => (event.shiftKey || camera.isPlan ? camera.pan(-step[0], -step[1]) : camera.orbit(step[0], step[1])));
    if (factor) move(() => camera.zoom(factor));
  });
  view.addEventListener("change", () => {
    hasMoved = false;
    chooseView();
  });
  byId("frame").addEventListener("click", () => frame(false));
}

/** @param {boolean} hasMesher */
export function startViewer(hasMesher) {
  const gl = canvas.getContext("webgl2");
  if (!gl) return byId("progress").append("This browser has no WebGL2, so shapes cannot be drawn.");
  renderer = new Renderer(gl);
  canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
  canvas.addEventListener("webglcontextrestored", () => [(renderer = new Renderer(gl)), redraw()]);
  listenToInput();
  new ResizeObserver(() => (hasMoved ? redraw() : frame(true))).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
  listeners.navigated.push(redraw);
  listeners.edited.push((status) => (status.shapes === version ? listViews() : load(hasMesher)));
  load(hasMesher);
}
