import { developableKernels } from "../../kernels/generated/developable.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { Cholesky } from "../../linalg/cholesky.js";
import { nextCorner } from "../../cooking/edges.js";
import type { Particles } from "../../cooking/particles.js";
import type { Sheet } from "../../cooking/sheet.js";
import type { Constraints } from "./constraints.js";
import { findElements, previousCorner } from "./elements.js";
import { type Hinges, findHinges } from "./hinges.js";

/** The largest ratio of a hinge's stiffness to its nodes' mass, in a step, that the float32 factor resolves. */
const MAX_RATIO = 2e4;
/** The stiffness of a tie in the factored matrix, as a multiple of its nodes' own. */
const TIE = 40;
/** Bending counts this many times over in the factored matrix: a curved sheet's links resist ripples too. */
const CAUTION = 10;
/** A ribbon joint and a triangle's corner, as sums of the nodes of a hinge and of the triangle. */
const JOINT = [0, 1, -1, -1, 1];
const CORNER = [1, 1, -1];

/**
 * H = M + Q + L(λ), one matrix for x, y and z. Q is the hinges' constant Hessian, and L the stiffness that tension
 * gives across a link.
 */
export class Hessian {
  private readonly kernels = developableKernels();
  private readonly arena = new Arena();
  private readonly hinges: Hinges;
  /** H with more bending and with stiff springs for the ties, so that its solutions need little correcting. */
  private readonly matrix: Cholesky;
  /** These three are laid out as the matrix's values: H, then M + Q without and with the ties. */
  private readonly values: Block;
  private readonly constant: Block;
  private readonly tied: Block;
  private readonly stiffness: Block;

  constructor(
    private readonly sheet: Sheet,
    private readonly nodes: Particles,
  ) {
    this.hinges = sheet.derive(findHinges);
    this.matrix = new Cholesky(this.hinges.pattern);
    this.values = this.arena.bytes(this.matrix.values.bytes);
    this.constant = this.arena.bytes(this.matrix.values.bytes);
    this.tied = this.arena.bytes(this.matrix.values.bytes);
    this.stiffness = this.arena.bytes(4 * this.hinges.count);
  }

  /** `rigidity` is B times the square of the time over which a force acts, in N·m·s². */
  tune(rigidity: number, { onRibbon, tiedPins }: Constraints): void {
    const { data, count, slots, pattern } = this.hinges;
    const { triangles } = this.sheet;
    const { ends, ofCorner } = this.sheet.derive(findElements).edges;
    const position = this.nodes.position.f32;
    const constant = this.constant.f32.fill(0);
    const nodesOf = (hinge: number): number[] =>
      Array.from(data.u32.subarray(10 * hinge, 10 * hinge + 5), (at) => at / 16);
    const conforms = (edge: number): number => onRibbon[ends[2 * edge]] | onRibbon[ends[2 * edge + 1]];
    for (let n = 0; n < pattern.size; n++) if (position[4 * n + 3] > 0) constant[n] = 1 / position[4 * n + 3];
    for (let h = 0; h < count; h++) {
      const nodes = nodesOf(h);
      const [a, b, c, d] = data.f32.subarray(10 * h + 5, 10 * h + 9);
      const weights = [-(a + b + c + d), a, b, c, d];
      const ratio = weights.reduce((sum, weight, i) => sum + weight * weight * position[4 * nodes[i] + 3], 0);
      // Free elements share a bend among all three of their edges, and the energy is B (∇²x)² / 2 for a factor of 3.
      // The ribbon bends as a conforming mesh does, for which the factor is 1.
      const factor = conforms(nodes[0]) ? 1 : 3;
      this.stiffness.f32[h] = Math.min(factor * rigidity * this.hinges.stiffness[h], MAX_RATIO / ratio);
      this.addSpring(constant, this.stiffness.f32[h], nodes, weights, slots.slice(10 * h, 10 * h + 10));
    }

    const tied = this.tied.f32;
    tied.set(constant.map((value) => CAUTION * value));
    for (let n = 0; n < pattern.size; n++) if (position[4 * n + 3] > 0) tied[n] -= (CAUTION - 1) / position[4 * n + 3];
    const tie = (nodes: number[], weights: number[], pairs: number[]): void =>
      this.addSpring(tied, TIE * Math.max(...nodes.map((node) => constant[node])), nodes, weights, pairs);
    for (let h = 0; h < count; h++)
      if (conforms(data.u32[10 * h] / 16)) tie(nodesOf(h), JOINT, slots.slice(10 * h, 10 * h + 10));
    triangles.forEach((particle, corner) => {
      if (!tiedPins[particle]) return;
      const around = [corner, previousCorner(corner), nextCorner(corner)];
      const links = [corner, nextCorner(corner), previousCorner(corner)];
      tie(
        around.map((side) => ofCorner[side]),
        CORNER,
        links.map((link) => pattern.size + link),
      );
    });
  }

  /** Takes the links' multipliers, times `scale`, as their tension. */
  factor(links: Block, multipliers: Block, scale: number): void {
    this.fill(this.values, this.constant, links, multipliers, scale);
    this.fill(this.matrix.values, this.tied, links, multipliers, scale);
    this.matrix.factor();
  }

  multiply(out: Block, source: Block): void {
    const { size, entries } = this.hinges.pattern;
    this.kernels.multiplyMatrix(out.ptr, source.ptr, this.values.ptr, size, this.hinges.pairs.ptr, entries - size);
  }

  /** Turns impulses into the moves that they cause. */
  solve(vectors: Block): void {
    this.matrix.solveVectors(vectors);
  }

  /** Adds the bending forces where the nodes are, in kg·m. */
  addBending(impulse: Block): void {
    const { data, count } = this.hinges;
    this.kernels.addBending(impulse.ptr, this.nodes.position.ptr, data.ptr, this.stiffness.ptr, count);
  }

  dispose(): void {
    this.matrix.dispose();
    this.arena.dispose();
  }

  /** Adds the Hessian of `stiffness` · |Σ weight · node|² / 2. Fixed nodes keep empty rows. */
  private addSpring(
    values: Float32Array,
    stiffness: number,
    nodes: number[],
    weights: number[],
    pairs: number[],
  ): void {
    const position = this.nodes.position.f32;
    const free = weights.map((weight, i) => (position[4 * nodes[i] + 3] > 0 ? weight : 0));
    for (let i = 0, pair = 0; i < nodes.length; i++) {
      values[nodes[i]] += stiffness * free[i] * free[i];
      for (let j = i + 1; j < nodes.length; j++) values[pairs[pair++]] += stiffness * free[i] * free[j];
    }
  }

  private fill(values: Block, constant: Block, links: Block, multipliers: Block, scale: number): void {
    const pairs = values.ptr + 4 * this.hinges.pattern.size;
    const count = this.sheet.triangles.length;
    values.f32.set(constant.f32);
    this.kernels.addTension(values.ptr, pairs, this.nodes.position.ptr, links.ptr, count, multipliers.ptr, scale);
  }
}
