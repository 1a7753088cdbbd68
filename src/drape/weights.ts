import type { DrapePlan } from "./options.js";
import { STANDARD_GRAVITY, type DrapeState } from "./state.js";

/** The largest change of length among threads and among diagonals, as fractions. */
export interface Strain {
  threads: number;
  diagonals: number;
}

/** The longest and the mean move of a step, in metres, and whether the step went downhill. */
export interface Move {
  longest: number;
  mean: number;
  downhill: boolean;
}

/** The least and the greatest factor for a length row's weight, the turn in radians that raises a brake, and its least factor. */
export interface Adaptation {
  easing: number;
  growth: number;
  turn: number;
  release: number;
}

/** The paper's factors for the weights of lengths, anchors and gravity, when that error falls too slowly (§6). */
const LENGTH_GROWTH = 1.75;
const PIN_GROWTH = 1.5;
const GRAVITY_GROWTH = 1.25;
/** The factors by which a length row that has strain to spare, and an edge's brake, may fall in a step. */
const EASING = 0.85;
const RELEASE = 0.6;
/** Threads and diagonals are stiffened from these shares of `maxStrain`. Threads get less, as they change the area. */
const THREAD_SHARE = 0.3;
const DIAGONAL_SHARE = 0.7;
/** The strain allowed in diagonals while they are slack, and the factor by which each step then closes it down. */
const SLACK = 0.05;
const TIGHTENING = 0.85;
/** A step is rolled back if it adds strain beyond the first, or if stopping it at contacts does so beyond the second. */
const ROLL_BACK = 0.035;
const ROLL_BACK_STOPPED = 0.1;
/** Strain that this many ever shorter steps do not avoid is not of their making, and the next is kept. */
const MAX_ROLL_BACKS = 5;
/** The most that an edge should turn in a step, in radians. */
const TURN = 0.25;
const MOMENTUM = 0.6;
/** The most that gravity asks for in a step, in strides. Brakes and tension keep the real step shorter. */
const MAX_FALL = 10;
/** For this many iterations the cloth is starched, so that it finds large folds before small ones. */
const STARCHED = 15;
/** The starched cloth's rigidity, as the cube of its bending length in particle spacings. */
const STARCH = 3;
/** The factors by which starch fades in a step, while the cloth moves and while it waits, and the share that counts as none. */
const FADING = 0.9;
const QUICK_FADING = 0.7;
const WASHED = 0.05;
// Mean moves in a step, in particle spacings: of cloth that no longer falls, that has found its shape, and at rest.
const SLOW = 0.05;
const SHAPED = 0.015;
const STILL = 0.004;
const STILL_ITERATIONS = 3;
/** Shear starts to be taken out by this share of the iterations, and from the second share only lengths are worked on. */
const SHAPING_ENDS = 0.4;
const SETTLING_ENDS = 0.88;
/** The same once diagonals have been tight for this share: a locked mesh creeps on for ever. */
const CREEPING_ENDS = 0.25;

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
  /** How far particles may go in the next step, in metres. */
  reach: number;
  private starch: number;
  private tightening = false;
  /** Falls with each roll-back. */
  private boldness = 1;
  private pinGap: number;
  private rollBacks = 0;
  private stillFor = 0;
  private tightFor = 0;
  private slow = false;
  private progress = 0;
  private readonly firstStarch: number;
  /** In metres an iteration: how fast the pins go to their targets, and how fast the cloth should fall. */
  private readonly pinPace: number;
  private readonly stride: number;

  constructor(
    private readonly state: DrapeState,
    private readonly plan: DrapePlan,
    public strain: Strain,
  ) {
    const { spacing, count } = state.sheet;
    this.fall = this.reach = spacing;
    this.stride = spacing * Math.max(3, 0.1 * Math.sqrt(count));
    this.pinWeight = 100 * state.stiffness;
    this.pinGap = state.pinGap();
    this.pinPace = Math.max(this.stride / 6, this.pinGap / (0.15 * plan.maxIterations));
    this.allowed = {
      threads: THREAD_SHARE * plan.maxStrain,
      diagonals: plan.shear ? 1 : Math.max(SLACK, plan.maxStrain),
    };
    this.starch = this.firstStarch = STARCH * state.fabric.density * STANDARD_GRAVITY * spacing * spacing * spacing;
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

  /** Cloth that was still falling when gravity was faded out is at rest only because of that. */
  get converged(): boolean {
    return this.atRest && this.slow;
  }

  /** Whether gravity is being faded out, so that the last iterations work on lengths alone. */
  get finishing(): boolean {
    const { maxIterations } = this.plan;
    return (
      this.iterations >= SETTLING_ENDS * maxIterations || (this.slow && this.tightFor > CREEPING_ENDS * maxIterations)
    );
  }

  /** An estimate, since most drapes end well before their last iteration. */
  get fraction(): number {
    const left = 1 - this.iterations / this.plan.maxIterations;
    return (this.progress = Math.max(this.progress, 1 - left * left));
  }

  /** Whether a solved step keeps its lengths well enough. */
  allows({ threads, diagonals }: Strain): boolean {
    if (this.rollBacks >= MAX_ROLL_BACKS) return threads + diagonals < Infinity;
    const limit = ROLL_BACK + this.plan.maxStrain;
    return (
      threads < Math.max(limit, 1.2 * this.strain.threads) &&
      diagonals < Math.max(limit + 2 * this.allowed.diagonals, 1.2 * this.strain.diagonals)
    );
  }

  /** The same for a step that contacts have cut short. */
  allowsStopped({ threads }: Strain): boolean {
    if (this.rollBacks >= MAX_ROLL_BACKS) return threads < Infinity;
    return threads < Math.max(ROLL_BACK_STOPPED + this.plan.maxStrain, 1.2 * this.strain.threads);
  }

  /** How the edges adapt to a step that is kept, or is not. Rows that eased while tight would only strain again. */
  adaptation(kept: boolean): Adaptation {
    if (!kept) return { easing: 1, growth: 1, turn: 0.3 * TURN, release: 1 };
    return {
      easing: this.tightening || this.finishing ? 1 : EASING,
      growth: LENGTH_GROWTH,
      turn: TURN,
      release: RELEASE,
    };
  }

  /** Halving gravity's weight against the rest stands for the paper's doubling of w₁. */
  rollBack(move: Move): void {
    this.fall /= 2;
    this.boldness /= 2;
    this.rollBacks++;
    this.momentum = this.stillFor = 0;
    this.reach = Math.min(Math.max(this.reach, 1.5 * move.longest || 0), 1.5 * this.stride);
    this.iterations++;
    this.prepare();
  }

  accept(move: Move, strain: Strain, tangled: boolean): void {
    const { spacing } = this.state.sheet;
    this.strain = strain;
    this.rollBacks = 0;
    if (!this.finishing) this.slow = move.mean < SLOW * spacing;
    const pinsMet = this.adjustPins();
    this.adjustGravity(move);
    this.iterations++;
    const washed = this.wash(move);
    this.tighten(washed && move.mean < SHAPED * spacing);
    const still = move.mean < STILL * spacing && move.longest < 12 * STILL * spacing;
    // The margin is for rounding, as the result is moved to the world's origin.
    const lengthsMet = this.worstStrain <= 0.98 * this.plan.maxStrain;
    this.stillFor = washed && still && pinsMet && lengthsMet && !tangled ? this.stillFor + 1 : 0;
    this.prepare();
  }

  /** Returns whether the pins are on their targets. */
  private adjustPins(): boolean {
    const { state } = this;
    const expectedGap = (1 - this.pinShare) * this.pinGap;
    this.pinGap = state.pinGap();
    const met = this.pinGap < 0.1 * this.plan.maxStrain * state.sheet.spacing + 1e-6;
    if (!met && this.pinGap > 1.1 * expectedGap)
      this.pinWeight = Math.min(PIN_GROWTH * this.pinWeight, 1e5 * state.stiffness);
    this.boldness = Math.min(1, 1.5 * this.boldness);
    return met;
  }

  private adjustGravity({ longest, downhill }: Move): void {
    const { stride, finishing, state } = this;
    const { spacing } = state.sheet;
    this.momentum = !finishing && (downhill || this.pinGap > spacing) ? MOMENTUM : 0;
    const change = finishing ? 0.6 : Math.min(GRAVITY_GROWTH, Math.max(0.5, stride / longest));
    this.fall = Math.max(Math.min(change * this.fall, MAX_FALL * stride), 1e-3 * spacing);
    this.reach = 1.5 * Math.min(longest, stride) + state.cushion;
  }

  /** Fades the starch. Returns whether it is gone. */
  private wash({ mean }: Move): boolean {
    const { sheet, fabric } = this.state;
    if (this.iterations <= Math.min(STARCHED, 0.1 * this.plan.maxIterations)) return false;
    this.starch *= mean < 2 * SHAPED * sheet.spacing ? QUICK_FADING : FADING;
    return this.starch < Math.max(fabric.bend, WASHED * this.firstStarch) || this.finishing;
  }

  private tighten(shaped: boolean): void {
    const { plan, allowed } = this;
    if (plan.shear) return;
    const tight = DIAGONAL_SHARE * plan.maxStrain;
    if (this.tightening) allowed.diagonals = Math.max(tight, TIGHTENING * allowed.diagonals);
    else if (shaped || this.iterations > SHAPING_ENDS * plan.maxIterations) {
      this.tightening = true;
      allowed.diagonals = Math.max(this.strain.diagonals, plan.maxStrain);
    }
    if (allowed.diagonals === tight) this.tightFor++;
  }

  private prepare(): void {
    this.rigidity = Math.max(this.state.fabric.bend, this.starch);
    this.pinShare = this.finishing ? 1 : Math.min(1, (this.boldness * this.pinPace) / this.pinGap);
  }
}
