type Network = Record<"positions" | "mass" | "ends" | "lengths" | "taut", ArrayLike<number>> & {
  compressed?: ArrayLike<number>;
};

/**
 * Kang and Cho's step as the paper writes it, in float64: the unknown is the change of velocity, and each spring and
 * each particle keeps a symmetric 3×3 block (xx, yy, zz, xy, yz, zx). Points have three floats.
 */
export class PlainSprings {
  /** C_d, in N·s/m. */
  damping = 0;
  /** The weight of the first guess and of each pass. The paper's are all 1. */
  weights = [1, 1];
  gravity = -9.81;

  ends: ArrayLike<number>;
  lengths: ArrayLike<number>;
  taut: ArrayLike<number>;
  compressed: ArrayLike<number>;
  mass: Float64Array;
  x: Float64Array;
  v: Float64Array;
  impulse: Float64Array;
  sum: Float64Array;
  change: Float64Array;
  earlier: Float64Array;
  blocks: Float64Array;
  inverses: Float64Array;

  /** `mass` is Infinity for a pin, which keeps its velocity. */
  constructor({ positions, mass, ends, lengths, taut, compressed = taut }: Network) {
    const vectors = () => new Float64Array(positions.length);
    [this.ends, this.lengths, this.taut, this.compressed] = [ends, lengths, taut, compressed];
    this.mass = Float64Array.from(mass);
    this.x = Float64Array.from(positions);
    this.v = vectors();
    this.impulse = vectors();
    this.sum = vectors();
    this.change = vectors();
    this.earlier = vectors();
    this.blocks = new Float64Array(6 * lengths.length);
    this.inverses = new Float64Array(6 * mass.length);
  }

  step(h: number) {
    const { x, v, change } = this;
    this.linearize(h);
    this.invert();
    change.fill(0);
    this.earlier.fill(0);
    for (let pass = 0; pass < this.weights.length; pass++) {
      this.sum.set(this.impulse);
      if (pass > 0) this.addNeighbours();
      this.relax(this.weights[pass]);
    }
    for (let i = 0; i < x.length; i++) x[i] += h * (v[i] += change[i]);
  }

  /** Table 1, with eq. 22 under compression, and the right-hand side of eq. 27. */
  linearize(h: number) {
    const { x, v, ends, lengths, mass, blocks, inverses, impulse } = this;
    inverses.fill(0);
    impulse.fill(0);
    for (let p = 0; p < mass.length; p++) impulse[3 * p + 1] = h * mass[p] * this.gravity;
    for (let s = 0, at = 0; s < lengths.length; s++, at += 6) {
      const i = 3 * ends[2 * s];
      const j = 3 * ends[2 * s + 1];
      let dx = x[j] - x[i];
      let dy = x[j + 1] - x[i + 1];
      let dz = x[j + 2] - x[i + 2];
      const length = Math.sqrt(dx * dx + dy * dy + dz * dz);
      dx /= length;
      dy /= length;
      dz /= length;
      const vx = v[j] - v[i];
      const vy = v[j + 1] - v[i + 1];
      const vz = v[j + 2] - v[i + 2];
      const extension = length - lengths[s];
      const k = extension + h * (dx * vx + dy * vy + dz * vz) > 0 ? this.taut[s] : this.compressed[s];
      const ratio = Math.min(1, lengths[s] / length);
      const across = h * h * k * (1 - ratio) + h * this.damping;
      const along = h * h * k * ratio;
      const xx = (blocks[at] = across + along * dx * dx);
      const yy = (blocks[at + 1] = across + along * dy * dy);
      const zz = (blocks[at + 2] = across + along * dz * dz);
      const xy = (blocks[at + 3] = along * dx * dy);
      const yz = (blocks[at + 4] = along * dy * dz);
      const zx = (blocks[at + 5] = along * dz * dx);
      for (let c = 0; c < 6; c++) {
        inverses[2 * i + c] += blocks[at + c];
        inverses[2 * j + c] += blocks[at + c];
      }
      const pull = h * k * extension;
      const px = pull * dx + xx * vx + xy * vy + zx * vz;
      const py = pull * dy + xy * vx + yy * vy + yz * vz;
      const pz = pull * dz + zx * vx + yz * vy + zz * vz;
      impulse[i] += px;
      impulse[i + 1] += py;
      impulse[i + 2] += pz;
      impulse[j] -= px;
      impulse[j + 1] -= py;
      impulse[j + 2] -= pz;
    }
  }

  invert() {
    const { mass, inverses: w } = this;
    for (let p = 0, at = 0; p < mass.length; p++, at += 6) {
      const xx = w[at] + mass[p];
      const yy = w[at + 1] + mass[p];
      const zz = w[at + 2] + mass[p];
      const xy = w[at + 3];
      const yz = w[at + 4];
      const zx = w[at + 5];
      const scale = 1 / (xx * (yy * zz - yz * yz) + xy * (yz * zx - xy * zz) + zx * (xy * yz - yy * zx));
      w[at] = scale * (yy * zz - yz * yz);
      w[at + 1] = scale * (zz * xx - zx * zx);
      w[at + 2] = scale * (xx * yy - xy * xy);
      w[at + 3] = scale * (yz * zx - xy * zz);
      w[at + 4] = scale * (zx * xy - yz * xx);
      w[at + 5] = scale * (xy * yz - zx * yy);
    }
  }

  addNeighbours() {
    const { ends, blocks: b, change, sum } = this;
    for (let s = 0, at = 0; at < b.length; s += 2, at += 6) {
      const i = 3 * ends[s];
      const j = 3 * ends[s + 1];
      sum[i] += b[at] * change[j] + b[at + 3] * change[j + 1] + b[at + 5] * change[j + 2];
      sum[i + 1] += b[at + 3] * change[j] + b[at + 1] * change[j + 1] + b[at + 4] * change[j + 2];
      sum[i + 2] += b[at + 5] * change[j] + b[at + 4] * change[j + 1] + b[at + 2] * change[j + 2];
      sum[j] += b[at] * change[i] + b[at + 3] * change[i + 1] + b[at + 5] * change[i + 2];
      sum[j + 1] += b[at + 3] * change[i] + b[at + 1] * change[i + 1] + b[at + 4] * change[i + 2];
      sum[j + 2] += b[at + 5] * change[i] + b[at + 4] * change[i + 1] + b[at + 2] * change[i + 2];
    }
  }

  /** Eq. 19. A weight over 1 carries on from the iterate before the last. */
  relax(weight: number) {
    const { mass, inverses: w, sum, change, earlier } = this;
    for (let p = 0, i = 0, at = 0; p < mass.length; p++, i += 3, at += 6) {
      if (mass[p] === Infinity) continue;
      const x = w[at] * sum[i] + w[at + 3] * sum[i + 1] + w[at + 5] * sum[i + 2];
      const y = w[at + 3] * sum[i] + w[at + 1] * sum[i + 1] + w[at + 4] * sum[i + 2];
      const z = w[at + 5] * sum[i] + w[at + 4] * sum[i + 1] + w[at + 2] * sum[i + 2];
      for (let k = 0; k < 3; k++) {
        const next = earlier[i + k] + weight * ((k === 0 ? x : k === 1 ? y : z) - earlier[i + k]);
        earlier[i + k] = change[i + k];
        change[i + k] = next;
      }
    }
  }
}
