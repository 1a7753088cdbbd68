import { drapeKernels } from "../kernels/generated/drape.js";
import { realtimeKernels } from "../kernels/generated/realtime.js";
import { Arena, type Block } from "../kernels/heap.js";
import { Cholesky, type CholeskyPattern } from "../linalg/cholesky.js";
import { MAX_SHARE } from "../solvers/common/bending.js";
import { wovenHinges } from "../solvers/common/hinges.js";
import type { AnchorList } from "./anchor-list.js";
import type { Links } from "./links.js";
import type { Plates } from "./plates.js";
import { edgeRows, quadRows } from "./rows.js";
import { type DrapeState, STANDARD_GRAVITY } from "./state.js";
import type { Adaptation, Move, Strain, Weights } from "./weights.js";

/** Solves with one factor. The later ones take back the stretch that the first one's turning caused. */
const MAX_SOLVES = 3;
// In particle spacings: a correction that ends the solves, the slip that counts as sticking, and the most that an anchor
// draws cloth out of an obstacle in one iteration.
const SMALL_CORRECTION = 0.002;
const CREEP = 0.002;
const MAX_RISE = 0.5;
/** Length rows grow to at most this many times their first weight. More would drown gravity in float32 rounding. */
const MAX_STIFFENING = 100;
/** The same while gravity is faded out. */
const LAST_STIFFENING = 3000;
/** The least brake, as the tension of this many particles. */
const LEAST_BRAKE = 0.005;

/** One iteration's overdetermined system (the paper's eq. 11), solved through its normal equations (eq. 12). */
export class LeastSquares {
  /** Where each particle's own row wants it, with that row's weight in w. */
  readonly goals: Block;
  /** The accepted shape plus a share of the last step. */
  readonly lead: Block;
  private readonly kernels = drapeKernels();
  private readonly arena = new Arena();
  private readonly matrix: Cholesky;
  private readonly edges: Block;
  private readonly quads: Block;
  private readonly force: Block;
  private readonly undo: Block;
  private readonly out = this.arena.vectors(1);
  private bending = 0;

  constructor(
    private readonly state: DrapeState,
    private readonly links: Links,
    private readonly plates: Plates,
    pattern: CholeskyPattern,
  ) {
    const { arena } = this;
    const { padded } = state.particles;
    this.matrix = new Cholesky(pattern);
    this.edges = edgeRows(state, links, arena);
    this.quads = quadRows(state, links, arena);
    this.goals = arena.vectors(padded);
    this.lead = arena.vectors(padded);
    this.force = arena.vectors(padded);
    this.undo = arena.vectors(padded);
  }

  /** Writes the gravity rows (eq. 10) and the pins' rows (eq. 9). */
  aim({ fall, momentum, rigidity, pinShare, pinWeight }: Weights): void {
    const { sheet, particles, mass, gravity, unitForce, pinned, targets } = this.state;
    const { previous, velocity, acceleration, count } = particles;
    const pull = acceleration.f32;
    for (let p = 0; p < count; p++) {
      for (let k = 0; k < 3; k++) pull[4 * p + k] = gravity[k];
      pull[4 * p + 3] = (mass[p] * STANDARD_GRAVITY) / unitForce;
    }
    if (rigidity > 0) this.bend(rigidity);
    // Bending has no rows of its own. This much brake on every edge is stiffer than it is, which keeps it stable.
    this.bending = (8 * rigidity) / (sheet.spacing * sheet.spacing * unitForce);
    const { goals, lead } = this;
    const drop = fall / STANDARD_GRAVITY;
    this.kernels.aimParticles(
      goals.ptr,
      lead.ptr,
      previous.ptr,
      velocity.ptr,
      acceleration.ptr,
      count,
      momentum,
      drop,
      1 / fall,
    );
    const from = previous.f32;
    const goal = goals.f32;
    for (let i = 0; i < pinned.length; i++) {
      const at = 4 * pinned[i];
      for (let k = 0; k < 3; k++) goal[at + k] = from[at + k] + pinShare * (targets[4 * i + k] - from[at + k]);
      goal[at + 3] = pinWeight;
    }
  }

  /** Leaves the new shape in `position`. */
  solve(anchors: AnchorList): void {
    const { kernels, matrix, edges, quads, goals, lead, force, undo, links, plates } = this;
    const { stiffness } = this.state;
    const { position, previous, velocity, count } = this.state.particles;
    const { spacing } = this.state.sheet;
    const quadCount = links.quads.length / 4;
    kernels.linearise(matrix.values.ptr, previous.ptr, goals.ptr, count, edges.ptr, links.count, this.bending);
    kernels.lineariseQuads(quads.ptr, quadCount, previous.ptr, edges.ptr);
    plates.linearise(matrix.values, count, links.firstJoin, stiffness);
    const list = anchors.block.ptr;
    const held = kernels.weighAnchors(
      list,
      anchors.count,
      previous.ptr,
      velocity.ptr,
      CREEP * spacing,
      MAX_RISE * spacing,
    );
    kernels.closeMatrix();
    matrix.factor();
    position.f32.set(lead.f32);
    for (let solves = 0, last = Infinity; solves < MAX_SOLVES && last > SMALL_CORRECTION * spacing; solves++) {
      kernels.pullParticles(force.ptr, position.ptr, goals.ptr, count);
      kernels.pullEdges(force.ptr, position.ptr, lead.ptr, edges.ptr, links.count);
      kernels.pullQuads(force.ptr, position.ptr, quads.ptr, quadCount);
      kernels.pullAnchors(force.ptr, previous.ptr, position.ptr, list, held);
      plates.pull(force, position, stiffness);
      kernels.pack(force.ptr, count);
      matrix.solve(force);
      undo.f32.set(position.f32);
      const correction = kernels.advance(position.ptr, force.ptr, count);
      if (solves > 0 && !(correction < last)) return position.f32.set(undo.f32);
      last = correction;
    }
  }

  /** Of the shape in `position`. */
  measureStrain(): Strain {
    this.kernels.measureEdges(this.state.particles.position.ptr, this.edges.ptr, this.links.count, this.out.ptr);
    return { threads: this.out.f32[0], diagonals: this.out.f32[1] };
  }

  /** Also keeps the step from the accepted shape to `position`, as the guess for the next. */
  measureMove(): Move {
    const { position, previous, velocity, acceleration, count } = this.state.particles;
    this.kernels.measureStep(velocity.ptr, previous.ptr, position.ptr, acceleration.ptr, count, this.out.ptr);
    const [longest, mean, work] = this.out.f32;
    return { longest, mean, downhill: work > 0 };
  }

  /** Adapts each edge's weights to the step on trial. */
  adapt({ allowed, finishing }: Weights, { easing, growth, turn, release }: Adaptation): void {
    const { particles, stiffness, sheet } = this.state;
    this.kernels.adaptEdges(
      particles.previous.ptr,
      particles.position.ptr,
      this.edges.ptr,
      this.links.count,
      allowed.threads,
      allowed.diagonals,
      easing,
      growth,
      (finishing ? LAST_STIFFENING : MAX_STIFFENING) * stiffness,
      turn,
      release,
      LEAST_BRAKE / sheet.spacing,
    );
  }

  dispose(): void {
    this.matrix.dispose();
    this.arena.dispose();
  }

  /** Adds the simulation's own bending force, taken over a time short enough for its full stiffness. */
  private bend(rigidity: number): void {
    const { sheet, particles, fabric } = this.state;
    const { acceleration, previous, padded } = particles;
    const { data, count } = sheet.derive(wovenHinges);
    const seconds = Math.min((sheet.spacing * sheet.spacing) / Math.sqrt((128 * rigidity) / fabric.density), 1 / 60);
    const still = this.undo;
    still.f32.fill(0);
    const kernels = realtimeKernels();
    const ahead = this.force.ptr;
    kernels.lookAhead(ahead, previous.ptr, still.ptr, padded, seconds);
    kernels.relaxHinges(ahead, data.ptr, count, rigidity * seconds * seconds, MAX_SHARE * fabric.density);
    kernels.accelerateTo(acceleration.ptr, ahead, previous.ptr, still.ptr, padded, seconds);
  }
}
