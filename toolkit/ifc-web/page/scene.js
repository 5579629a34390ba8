// Meshes and lines, packed for drawing. Coordinates are relative to the first point, so that they fit 32 bits.

/** @import {Box} from "./camera.js" */
/** @typedef {{id: number, kind: string, label: ?string, points: number[][]}} Line */
/** @typedef {{positions: Float32Array, colours: Uint8Array, ids: Uint32Array, indices: Uint32Array, kind: "solid" | "glass" | "space"}} Batch */
/** @typedef {{id: number, colour: Uint8Array, origin: number[], positions: Float32Array, indices: Uint32Array}} Mesh */

/** The size of a mesh's head. The server's `shapes` module describes the records. */
const HEAD = 40;

/** @returns {Box} */
export const emptyBox = () => ({ least: [Infinity, Infinity, Infinity], most: [-Infinity, -Infinity, -Infinity] });

/** @param {Box} box @param {ArrayLike<number>} coordinates */
export function widen(box, coordinates) {
  for (let at = 0; at < coordinates.length; at++) {
    box.least[at % 3] = Math.min(box.least[at % 3], coordinates[at]);
    box.most[at % 3] = Math.max(box.most[at % 3], coordinates[at]);
  }
  return box;
}

export class Scene {
  /** @type {Batch[]} */
  batches = [];
  /** @type {Line[]} */
  lines = [];
  /** @type {Map<number, Box>} */
  boxes = new Map();
  /** @type {Set<number>} */
  hidden = new Set();
  box = emptyBox();
  meshCount = 0;

  /** @param {?number[]} origin That of the scene which this one replaces. */
  constructor(origin) {
    this.origin = origin;
  }

  /** @param {number[]} point */
  relative(point) {
    const origin = (this.origin ??= point);
    return point.map((it, axis) => it - origin[axis]);
  }

  /** @param {number} id @param {ArrayLike<number>} coordinates */
  cover(id, coordinates) {
    const box = widen(this.boxes.get(id) ?? emptyBox(), coordinates);
    this.boxes.set(id, box);
    widen(this.box, [...box.least, ...box.most]);
  }

  /** @param {ArrayBuffer} bytes */
  addMeshes(bytes) {
    /** @type {Record<Batch["kind"], Mesh[]>} */
    const kinds = { solid: [], glass: [], space: [] };
    for (let at = 0; at < bytes.byteLength; this.meshCount++) {
      const [[id, points, corners], head] = [new Uint32Array(bytes, at, 3), new DataView(bytes, at)];
      const [colour, origin] = [
        new Uint8Array(bytes, at + 12, 4),
        this.relative([16, 24, 32].map((it) => head.getFloat64(it, true))),
      ];
      const [positions, indices] = [
        new Float32Array(bytes, at + HEAD, 3 * points),
        new Uint32Array(bytes, at + HEAD + 12 * points, corners),
      ];
      kinds[this.hidden.has(id) ? "space" : colour[3] < 240 ? "glass" : "solid"].push({
        id,
        colour,
        origin,
        positions,
        indices,
      });
      at += HEAD + 12 * points + 4 * corners;
    }
    for (const kind of /** @type {const} */ (["solid", "glass", "space"])) {
      if (kinds[kind].length > 0) this.batches.push(this.pack(kinds[kind], kind));
    }
  }

  /** @param {Mesh[]} meshes @param {Batch["kind"]} kind @returns {Batch} */
  pack(meshes, kind) {
    const [points, corners] = meshes.reduce(
      ([a, b], it) => [a + it.positions.length / 3, b + it.indices.length],
      [0, 0],
    );
    const batch = {
      kind,
      positions: new Float32Array(3 * points),
      colours: new Uint8Array(4 * points),
      ids: new Uint32Array(points),
      indices: new Uint32Array(corners),
    };
    let [point, corner] = [0, 0];
    for (const { id, colour, origin, positions, indices } of meshes) {
      const end = point + positions.length / 3;
      for (let at = 0; at < positions.length; at++) batch.positions[3 * point + at] = positions[at] + origin[at % 3];
      for (const index of indices) batch.indices[corner++] = point + index;
      new Uint32Array(batch.colours.buffer).fill(new Uint32Array(colour.slice().buffer)[0], point, end);
      batch.ids.fill(id, point, end);
      this.cover(id, batch.positions.subarray(3 * point, 3 * end));
      point = end;
    }
    return batch;
  }

  /** @param {Line[]} lines */
  addLines(lines) {
    this.lines = lines
      .filter((it) => it.points.length > 1)
      .map((it) => ({ ...it, points: it.points.map((point) => this.relative(point)) }));
    for (const { id, points } of this.lines) this.cover(id, points.flat());
  }

  /** The lines in which a level plane cuts the meshes. @param {number} height @returns {Line[]} */
  section(height) {
    /** @type {Line[]} */
    const lines = [];
    for (const { positions, indices, ids } of this.batches.filter((it) => it.kind !== "space")) {
      for (let at = 0; at < indices.length; at += 3) {
        /** @type {number[][]} */
        const points = [];
        for (let side = 0; side < 3; side++) {
          const [a, b] = [3 * indices[at + side], 3 * indices[at + ((side + 1) % 3)]];
          if (positions[a + 2] < height === positions[b + 2] < height) continue;
          const part = (height - positions[a + 2]) / (positions[b + 2] - positions[a + 2]);
          points.push(
            [0, 1, 2].map((axis) => positions[a + axis] + part * (positions[b + axis] - positions[a + axis])),
          );
        }
        if (points.length === 2) lines.push({ id: ids[indices[at]], kind: "cut", label: null, points });
      }
    }
    return lines;
  }
}
