import type { Move, Strain } from "./least-squares.js";
import type { DrapePlan } from "./options.js";
import { STANDARD_GRAVITY, type StandIn, T } from "./stand-in.js";

/** The paper's factors for the weights of lengths, anchors and gravity, when that error falls too slowly (§6). */
const LENGTH_GROWTH = 1.75;
const PIN_GROWTH = 1.5;
const GRAVITY_GROWTH = 1.25;
/** Threads and diagonals are stiffened from these shares of `maxStrain`. Threads get less, as they change the area. */
const THREAD_SHARE = 0.45;
const DIAGONAL_SHARE = 0.7;
/** A step is rolled back if it adds strain beyond this. */
const ROLL_BACK = 0.035;
/** The most that an edge should turn in a step, in radians. */
const TURN = 0.25;
const MOMENTUM = 0.6;
/** For this many iterations the cloth is starched, so that it finds large folds before small ones. */
const STARCHED = 15;
/** The starched cloth's rigidity, as the cube of its bending length in particle spacings. */
const STARCH = 3;
// Mean moves in a step, in particle spacings: of cloth that has found its shape, and of cloth at rest.
const SHAPED = 0.015;
const STILL = 0.004;
const STILL_ITERATIONS = 3;
/** Shear starts to be taken out by this share of the iterations, and from the second share only lengths are worked on. */
const SHAPING_ENDS = 0.4;
const SETTLING_ENDS = 0.88;

/**
 * The paper's AdjustParameter, and its test for the end. A drape has two stages. First diagonals are slack, so that the
 * mesh cannot lock and falls as the fabric would. Then the strain allowed in them is closed down to the limit.
 */
export class Weights {
  iterations = 0;
  /** How far a free particle drops in a step, in metres: the paper's γ. Its row's weight is the inverse. */
  fall: number;
  momentum = 0;
  /** In N·m. */
  rigidity = 0;
  /** The share of the way to their targets that the pins go in this step, and the weight of their rows. */
  pinShare = 1;
  pinWeight: number;
  readonly allowed: Strain;
  /** The limits on how an edge's weight and brake change in a step. */
  easing = 1;
  growth = 1;
  turn = TURN;
  release = 1;
  /** How far particles may go in the next step, in metres. */
  reach: number;
  private starch: number;
  private tightening = false;
  /** Falls with each roll-back. */
  private boldness = 1;
  private pinGap: number;
  private stillFor = 0;
  private progress = 0;
  private readonly pinPace: number;
  private readonly stride: number;

  constructor(
    private readonly standIn: StandIn,
    private readonly plan: DrapePlan,
    public strain: Strain,
  ) {
    const { spacing, count } = standIn.sheet;
    this.fall = this.reach = spacing;
    this.stride = spacing * Math.max(3, 0.1 * Math.sqrt(count));
    this.pinWeight = 100 * standIn.stiffness;
    this.pinGap = standIn.pinGap();
    this.pinPace = Math.max(this.stride / 6, this.pinGap / (0.15 * plan.maxIterations));
    this.allowed = { threads: THREAD_SHARE * plan.maxStrain, diagonals: 1 };
    this.starch = STARCH * standIn.fabric.density * STANDARD_GRAVITY * spacing * spacing * spacing;
    this.prepare();
  }

  /** The largest change in an edge that has to keep its length. */
  get worstStrain(): number {
    return Math.max(this.strain.threads, this.plan.shear ? 0 : this.strain.diagonals);
  }

  /** The paper's condition A: lengths and anchors are met, and the cloth has stopped falling. */
  get atRest(): boolean {
    return this.stillFor >= STILL_ITERATIONS;
  }

  /** Whether the iterations are nearly used up. */
  get finishing(): boolean {
    return this.iterations >= SETTLING_ENDS * this.plan.maxIterations;
  }

  /** An estimate, since most drapes end well before their last iteration. */
  get fraction(): number {
    const left = 1 - this.iterations / this.plan.maxIterations;
    return (this.progress = Math.max(this.progress, 1 - left * left));
  }

  /** Decides whether the step on trial is kept, and sets how the edges adapt to it. */
  judge({ threads, diagonals }: Strain): boolean {
    const limit = ROLL_BACK + this.plan.maxStrain;
    const kept =
      threads < Math.max(limit, 1.2 * this.strain.threads) &&
      diagonals < Math.max(limit + 2 * this.allowed.diagonals, 1.2 * this.strain.diagonals);
    this.easing = kept && !this.finishing ? (T.easing ?? 0.85) : 1;
    this.growth = kept ? LENGTH_GROWTH : 1;
    this.turn = kept ? (T.turn ?? TURN) : 0.3 * TURN;
    this.release = kept ? (T.release ?? 0.6) : 1;
    return kept;
  }

  /** Halving gravity's weight against the rest stands for the paper's doubling of w₁. */
  rollBack(move: Move): void {
    this.fall /= 2;
    this.boldness /= 2;
    this.momentum = this.stillFor = 0;
    this.reach = Math.min(Math.max(this.reach, 1.5 * move.longest || 0), 1.5 * this.stride);
    this.iterations++;
    this.prepare();
  }

  accept(move: Move, strain: Strain, tangled: boolean): void {
    const { standIn, plan, allowed, stride } = this;
    const { spacing } = standIn.sheet;
    const expectedGap = (1 - this.pinShare) * this.pinGap;
    this.strain = strain;
    this.pinGap = standIn.pinGap();
    const pinsMet = this.pinGap < 0.1 * plan.maxStrain * spacing + 1e-6;
    if (!pinsMet && this.pinGap > 1.1 * expectedGap)
      this.pinWeight = Math.min(PIN_GROWTH * this.pinWeight, 1e5 * standIn.stiffness);
    this.boldness = Math.min(1, 1.5 * this.boldness);
    this.momentum = !this.finishing && (move.downhill || this.pinGap > spacing) ? (T.mom ?? MOMENTUM) : 0;
    const change = this.finishing ? 0.6 : Math.min(T.gg ?? GRAVITY_GROWTH, Math.max(0.5, stride / move.longest));
    this.fall = Math.max(Math.min(change * this.fall, (T.fm ?? 3.5) * stride), 1e-3 * spacing);
    this.reach = 1.5 * Math.min(move.longest, stride) + standIn.cushion;

    const limp = ++this.iterations > Math.min(T.st ?? STARCHED, 0.1 * plan.maxIterations);
    if (limp) this.starch *= T.decay ?? 0.9;
    const shaped =
      (limp && move.mean < (T.p1 ?? SHAPED) * spacing) || this.iterations > SHAPING_ENDS * plan.maxIterations;
    if (this.tightening)
      allowed.diagonals = Math.max(DIAGONAL_SHARE * plan.maxStrain, (T.band ?? 0.85) * allowed.diagonals);
    else if ((this.tightening = shaped && !plan.shear)) allowed.diagonals = Math.max(strain.diagonals, plan.maxStrain);
    const washed = this.starch < Math.max(standIn.fabric.bend, 0.1 * this.firstStarch) || this.finishing;
    const still = move.mean < (T.still ?? STILL) * spacing && move.longest < 12 * (T.still ?? STILL) * spacing;
    this.stillFor =
      washed && still && pinsMet && !tangled && this.worstStrain <= 0.98 * plan.maxStrain ? this.stillFor + 1 : 0;
    this.prepare();
  }

  private get firstStarch(): number {
    const { spacing } = this.standIn.sheet;
    return STARCH * this.standIn.fabric.density * STANDARD_GRAVITY * spacing * spacing * spacing;
  }

  private prepare(): void {
    this.rigidity = Math.max(this.standIn.fabric.bend, this.starch);
    this.pinShare = this.finishing ? 1 : Math.min(1, (this.boldness * this.pinPace) / this.pinGap);
  }
}
