// Draws a scene with WebGL2, and finds what is under a pixel by drawing ids.

/** @import {Batch, Line} from "./scene.js" */
/**
 * @typedef {object} Frame
 * @property {Batch[]} batches
 * @property {Line[]} lines
 * @property {number[][]} rows The matrix to clip space.
 * @property {number[]} back The direction towards the viewer.
 * @property {?number[]} cut The lowest and the highest height that a plan shows.
 * @property {number[]} selected
 * @property {boolean} isDark
 */

const MOST_SELECTED = 128;

const VERTEX = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec4 colour;
layout(location = 2) in uint id;
layout(location = 3) in vec3 end;
uniform mat4 matrix;
uniform vec2 pixel;
uniform bool isLine;
uniform uint selected[${MOST_SELECTED}];
uniform int selectedCount;
out vec3 place;
flat out vec4 tint;
flat out uint owner;
flat out int isSelected;
void main() {
  isSelected = 0;
  for (int i = 0; i < selectedCount; i++) isSelected |= int(selected[i] == id);
  place = isLine && gl_VertexID > 1 ? end : position;
  tint = colour;
  owner = id;
  gl_Position = matrix * vec4(place, 1);
  if (isLine) {
    // A line is a quad whose width in half pixels is in its colour's alpha.
    vec4 a = matrix * vec4(position, 1), b = matrix * vec4(end, 1);
    vec2 along = normalize((b.xy * a.w - a.xy * b.w) / pixel + 1e-12);
    float side = float(gl_VertexID % 2) - 0.5, width = colour.a * 127.5 + float(isSelected);
    gl_Position.xy += vec2(-along.y, along.x) * side * width * pixel * gl_Position.w;
  }
}`;

const FRAGMENT = `#version 300 es
precision highp float;
precision highp int;
in vec3 place;
flat in vec4 tint;
flat in uint owner;
flat in int isSelected;
uniform bool isLine, isPicking, isSpace, isPlan;
uniform vec2 cut;
uniform vec3 back, ink, paper;
out vec4 result;
void main() {
  vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
  if ((isSpace && isSelected == 0) || (isPlan && !isLine && (place.z < cut.x || place.z > cut.y))) discard;
  vec3 accent = vec3(0.16, 0.45, 0.95);
  float light = 0.52 + 0.24 * abs(dot(normal, back)) + 0.26 * abs(dot(normal, normalize(vec3(0.25, 0.55, 0.8))));
  vec3 shade = isLine ? tint.rgb : mix(tint.rgb, vec3(0.9), 0.18) * light;
  // In a plan, what is below the cut is pale, and the inside of what is cut is filled.
  if (isPlan && !isLine) shade = gl_FrontFacing ? mix(paper, shade, 0.3) : mix(paper, ink, 0.6);
  float alpha = isSpace ? 0.35 : isLine ? 1.0 : max(tint.a, isSelected == 1 ? 0.6 : 0.2);
  result = vec4(isSelected == 1 ? mix(shade, accent, isLine || isSpace ? 1.0 : 0.7) : shade, 1) * alpha;
  if (isPicking) result = vec4(uvec4(owner, owner >> 8, owner >> 16, owner >> 24) & 255u) / 255.0;
}`;

/** Colours for light and dark, each with the width in half pixels. @type {Record<string, number[][]>} */
const PENS = {
  alignment: [
    [214, 110, 0, 6],
    [255, 170, 60, 6],
  ],
  grid: [
    [190, 70, 60, 2],
    [230, 120, 110, 2],
  ],
  cut: [
    [30, 33, 40, 2],
    [225, 228, 235, 2],
  ],
};

export class Renderer {
  /** What is on the graphics card, by what it was made from. @type {Map<object, {array: WebGLVertexArrayObject, buffers: WebGLBuffer[], count: number}>} */
  uploaded = new Map();
  wasDark = false;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.program = gl.createProgram();
    for (const [kind, source] of /** @type {const} */ ([
      [gl.VERTEX_SHADER, VERTEX],
      [gl.FRAGMENT_SHADER, FRAGMENT],
    ])) {
      const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS))
      throw new Error(`WebGL2 failed: ${gl.getProgramInfoLog(this.program)}`);
    gl.useProgram(this.program);
  }

  /** @param {object} key @param {ArrayBufferView[]} attributes In the order of their locations. @param {?Uint32Array} indices */
  upload(key, attributes, indices) {
    const gl = this.gl;
    const array = gl.createVertexArray();
    gl.bindVertexArray(array);
    const buffers = [...attributes, ...(indices ? [indices] : [])].map((data, location) => {
      const [buffer, target] = [gl.createBuffer(), data === indices ? gl.ELEMENT_ARRAY_BUFFER : gl.ARRAY_BUFFER];
      gl.bindBuffer(target, buffer);
      gl.bufferData(target, data, gl.STATIC_DRAW);
      if (data === indices) return buffer;
      gl.enableVertexAttribArray(location);
      gl.vertexAttribDivisor(location, indices ? 0 : 1);
      if (location === 2) gl.vertexAttribIPointer(location, 1, gl.UNSIGNED_INT, 0, 0);
      else
        gl.vertexAttribPointer(
          location,
          location === 1 ? 4 : 3,
          location === 1 ? gl.UNSIGNED_BYTE : gl.FLOAT,
          true,
          0,
          0,
        );
      return buffer;
    });
    this.uploaded.set(key, { array, buffers, count: indices?.length ?? attributes[2].byteLength / 4 });
  }

  /** @param {Frame} frame */
  synchronize({ batches, lines, isDark }) {
    const wanted = new Set(/** @type {object[]} */ (isDark === this.wasDark ? [...batches, lines] : batches));
    this.wasDark = isDark;
    for (const [key, { array, buffers }] of [...this.uploaded].filter(([it]) => !wanted.has(it))) {
      for (const buffer of buffers) this.gl.deleteBuffer(buffer);
      this.gl.deleteVertexArray(array);
      this.uploaded.delete(key);
    }
    for (const it of batches.filter((batch) => !this.uploaded.has(batch)))
      this.upload(it, [it.positions, it.colours, it.ids], it.indices);
    if (this.uploaded.has(lines)) return;
    const parts = lines.flatMap((line) =>
      line.points.slice(1).map((end, at) => ({ line, ends: [line.points[at], end] })),
    );
    const [starts, ends] = [0, 1].map((side) => new Float32Array(parts.flatMap((it) => it.ends[side])));
    const colours = new Uint8Array(parts.flatMap((it) => PENS[it.line.kind][Number(isDark)]));
    this.upload(lines, [starts, colours, new Uint32Array(parts.map((it) => it.line.id)), ends], null);
  }

  /** @param {Frame} frame @param {boolean} [isPicking] */
  draw(frame, isPicking = false) {
    const [gl, { rows, cut, isDark }, selected] = [this.gl, frame, frame.selected.slice(-MOST_SELECTED)];
    const at = (/** @type {string} */ name) => gl.getUniformLocation(this.program, name);
    const flag = (/** @type {string} */ name, /** @type {unknown} */ isOn) => gl.uniform1i(at(name), isOn ? 1 : 0);
    // Lines are easier to hit than to see.
    const pixel = 2 * devicePixelRatio * (isPicking ? 3 : 1);
    this.synchronize(frame);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl[isPicking ? "disable" : "enable"](gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.uniformMatrix4fv(at("matrix"), true, rows.flat());
    gl.uniform2f(at("pixel"), pixel / gl.drawingBufferWidth, pixel / gl.drawingBufferHeight);
    gl.uniform2fv(at("cut"), cut ?? [0, 0]);
    gl.uniform3fv(at("back"), frame.back);
    gl.uniform3fv(at("ink"), isDark ? [0.9, 0.9, 0.92] : [0.1, 0.12, 0.15]);
    gl.uniform3fv(at("paper"), isDark ? [0.08, 0.08, 0.09] : [1, 1, 1]);
    gl.uniform1uiv(at("selected"), [...selected, 0].slice(0, MOST_SELECTED));
    gl.uniform1i(at("selectedCount"), selected.length);
    flag("isPicking", isPicking);
    flag("isPlan", cut);
    flag("isLine", false);
    for (const kind of isPicking ? ["solid", "glass"] : ["solid", "glass", "space"]) {
      flag("isSpace", kind === "space");
      gl.depthMask(isPicking || kind === "solid");
      if (kind === "space") gl.disable(gl.DEPTH_TEST);
      for (const { array, count } of frame.batches.flatMap((it) => (it.kind === kind && this.uploaded.get(it)) || [])) {
        gl.bindVertexArray(array);
        gl.drawElements(gl.TRIANGLES, count, gl.UNSIGNED_INT, 0);
      }
    }
    flag("isSpace", false);
    flag("isLine", true);
    gl[cut ? "disable" : "enable"](gl.DEPTH_TEST);
    const { array = null, count = 0 } = this.uploaded.get(frame.lines) ?? {};
    gl.bindVertexArray(array);
    if (count > 0) gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, count);
  }

  /** The id at a pixel from the bottom left, or 0. @param {Frame} frame @param {number} x @param {number} y */
  pick(frame, x, y) {
    const [gl, id] = [this.gl, new Uint32Array(1)];
    const target = gl.createFramebuffer();
    gl.bindFramebuffer(gl.FRAMEBUFFER, target);
    const buffers = [
      [gl.RGBA8, gl.COLOR_ATTACHMENT0],
      [gl.DEPTH_COMPONENT24, gl.DEPTH_ATTACHMENT],
    ].map(([format, attachment]) => {
      const buffer = gl.createRenderbuffer();
      gl.bindRenderbuffer(gl.RENDERBUFFER, buffer);
      gl.renderbufferStorage(gl.RENDERBUFFER, format, gl.drawingBufferWidth, gl.drawingBufferHeight);
      gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, buffer);
      return buffer;
    });
    this.draw(frame, true);
    gl.readPixels(x, y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(id.buffer));
    gl.deleteFramebuffer(target);
    for (const buffer of buffers) gl.deleteRenderbuffer(buffer);
    return id[0];
  }
}
