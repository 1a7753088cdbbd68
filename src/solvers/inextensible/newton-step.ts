import { projectionKernels } from "../../kernels/generated/projection.js";
import { Arena, type Block } from "../../kernels/heap.js";
import { Cholesky } from "../../linalg/cholesky.js";
import type { Ornaments } from "../common/ornaments.js";
import type { SolverHost } from "../solver.js";
import type { Planes } from "./planes.js";
import { RigidBodies } from "./rigid-bodies.js";
import { type Rows, findRows, plainRows } from "./rows.js";

/** The arguments of these names in the `assemble` kernel. */
export interface Aim {
  target: number;
  compliance: number;
  band: number;
}

/** One global solve for the moves that would meet all edges and contacts. kernels/projection/layout.ts derives it. */
export class NewtonStep {
  readonly moves: Block;
  readonly ornaments: Ornaments | undefined;
  private readonly kernels = projectionKernels();
  private readonly arena = new Arena();
  private readonly rows: Rows;
  private readonly bodies: RigidBodies | undefined;
  private readonly matrix: Cholesky;
  private readonly ends: Block;
  private readonly mobility: Block;
  /** λ from the latest solve, and the share of it that was applied. */
  private readonly pulls: Block;
  private applied = 0;

  constructor(private readonly host: SolverHost) {
    const { arena } = this;
    const { sheet, ornaments, particles } = host;
    const patches = ornaments?.bodies.map((body) => body.particles);
    const rows = (this.rows = patches ? findRows(sheet, arena, patches) : sheet.derive(plainRows));
    this.ornaments = ornaments;
    this.bodies = ornaments && new RigidBodies(ornaments, rows, particles.padded);
    this.matrix = new Cholesky(rows.pattern);
    this.ends = arena.vectors(4 * rows.count);
    this.mobility = arena.vectors(3 * particles.padded);
    this.moves = arena.vectors(particles.padded);
    this.pulls = arena.bytes(4 * rows.count);
  }

  /** Starts a projection. */
  begin(): void {
    this.applied = 0;
  }

  /** Fills `moves`. */
  solve(position: Block, bundles: Block, planes: Planes, aim: Aim): void {
    const { kernels, rows, bodies, matrix, ends, mobility, moves, pulls } = this;
    const { padded } = this.host.particles;
    kernels.linearise(ends.ptr, mobility.ptr, position.ptr, padded, rows.data.ptr, rows.count, pulls.ptr, this.applied);
    this.applied = 0;
    kernels.invertMasses(mobility.ptr, position.ptr, padded);
    bodies?.weigh(position, mobility, planes);
    kernels.holdContacts(moves.ptr, mobility.ptr, position.ptr, padded, planes.data.ptr, planes.count);
    kernels.assemble(
      matrix.values.ptr,
      pulls.ptr,
      ends.ptr,
      mobility.ptr,
      moves.ptr,
      position.ptr,
      bundles.ptr,
      rows.data.ptr,
      rows.count,
      rows.pairs.ptr,
      rows.pairCount,
      aim.target,
      aim.compliance,
      aim.band,
    );
    bodies?.assemble(position, ends, matrix.values, pulls);
    matrix.factor();
    matrix.solve(pulls);
    kernels.gatherMoves(moves.ptr, ends.ptr, rows.data.ptr, rows.count, pulls.ptr);
    bodies?.gatherMoves(position, pulls, moves);
  }

  /** Notes that the moves were made, after being halved this often. */
  accept(halvings: number): void {
    this.applied = 1 / (1 << halvings);
  }

  dispose(): void {
    this.matrix.dispose();
    this.arena.dispose();
  }
}
