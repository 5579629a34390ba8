// An orbiting camera for 3D, and one that looks straight down for plans. Z is up.

/** @typedef {{least: number[], most: number[]}} Box */

const FIELD = 0.65;

/** @param {number[]} a @param {number[]} b */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Camera {
  target = [0, 0, 0];
  distance = 30;
  yaw = -2.2;
  pitch = 0.5;
  isPlan = false;

  /** The directions to the right, up, and towards the viewer. */
  axes() {
    const [yaw, pitch] = this.isPlan ? [-Math.PI / 2, Math.PI / 2] : [this.yaw, this.pitch];
    const [x, y, level, rise] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    return [
      [-y, x, 0],
      [-x * rise, -y * rise, level],
      [x * level, y * level, rise],
    ];
  }

  /** Half of the height that is seen at the target. */
  get reach() {
    return this.distance * Math.tan(FIELD / 2);
  }

  /** The rows of the matrix to clip space. @param {number} aspect @param {Box} all */
  rows(aspect, all) {
    const [right, up, back] = this.axes();
    const farthest = Math.hypot(
      ...[0, 1, 2].map((axis) =>
        Math.max(Math.abs(all.most[axis] - this.target[axis]), Math.abs(all.least[axis] - this.target[axis])),
      ),
    );
    /** @param {number[]} axis @param {number} factor @param {number} shift */
    const row = (axis, factor, shift = 0) => [
      ...axis.map((it) => it * factor),
      shift - dot(axis, this.target) * factor,
    ];
    if (this.isPlan)
      return [
        row(right, 1 / (this.reach * aspect)),
        row(up, 1 / this.reach),
        row(back, -1 / (farthest + 1)),
        [0, 0, 0, 1],
      ];
    const [near, far, zoom] = [
      Math.max(this.distance / 200, this.distance - farthest),
      this.distance + farthest + 1,
      this.distance / this.reach,
    ];
    const depth = (far + near) / (far - near);
    return [
      row(right, zoom / aspect),
      row(up, zoom),
      row(back, -depth, depth * this.distance - (2 * far * near) / (far - near)),
      row(back, -1, this.distance),
    ];
  }

  /** @param {Box} box @param {number} aspect */
  frame({ least, most }, aspect) {
    this.target = least.map((it, axis) => (it + most[axis]) / 2);
    const [right, up, back] = this.axes();
    const corners = Array.from({ length: 8 }, (_, corner) =>
      this.target.map((it, axis) => (corner & (1 << axis) ? most : least)[axis] - it),
    );
    const needed = (/** @type {number[]} */ it) =>
      (1.15 * Math.max(Math.abs(dot(it, right)) / aspect, Math.abs(dot(it, up)))) / Math.tan(FIELD / 2) +
      (this.isPlan ? 0 : dot(it, back));
    this.distance = Math.max(1, ...corners.map(needed));
  }

  /** In radians. @param {number} across @param {number} down */
  orbit(across, down) {
    this.yaw -= across;
    this.pitch = Math.min(1.55, Math.max(-1.55, this.pitch + down));
  }

  /** In halves of the view's height. @param {number} across @param {number} down */
  pan(across, down) {
    const [right, up] = this.axes();
    this.target = this.target.map((it, axis) => it + (down * up[axis] - across * right[axis]) * this.reach);
  }

  /** Keeps a point of the view in its place. @param {number} factor @param {number[]} point From the middle, as in `pan`. */
  zoom(factor, [across, down] = [0, 0]) {
    const allowed = Math.min(1e7, Math.max(0.05, this.distance * factor)) / this.distance;
    this.pan(across * (allowed - 1), down * (allowed - 1));
    this.distance *= allowed;
  }
}
