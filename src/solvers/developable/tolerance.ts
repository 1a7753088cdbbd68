import type { Block } from "../../kernels/heap.js";
import type { Jacobian } from "./jacobian.js";
import type { Projection } from "./projection.js";

/** The links' compliance for each unit of strain that they are held to, and the most that it comes to. */
const COMPLIANCE = 0.1;
const MAX_COMPLIANCE = 1e-4;
/** The least error in a length that float32 positions can be held to, in metres. */
const ROUNDING = 3e-7;
/** Strain that the elements start with is taken up at this rate, per second, or faster if it would last longer. */
const TAKE_UP_RATE = 0.25;
const LONGEST_TAKE_UP = 0.2;
/** The sheet grows by this many times the pins' overstretch, which leaves the span between them a little slack. */
const GROWTH = 1.1;
/** A limit that is missed twice running is eased to this many times what was reached, and comes back at this rate. */
const EASING = 2;
const RECOVERY_RATE = 3;
/** A projection that ends this far over the limit has been asked for the impossible. */
const IMPOSSIBLE = 0.003;
/** The longest between two tries at an impossible limit, in seconds. */
const LONGEST_WAIT = 0.15;

/**
 * Decides how hard the elements are held. Normally that is to `limit`, and strain that they start with is taken up
 * gradually. Forcing a limit that is out of reach would make the sheet thrash, so:
 *
 * - if pins are further apart than the sheet is wide, the whole sheet grows to fit;
 * - if the limit is narrowly missed, it is eased for a while;
 * - if it is far out of reach, the sheet turns to rubber and tries again from time to time.
 */
export class Tolerance {
  limit = 0;
  /** The most compliance that the sheet has as rubber. */
  maxCompliance = 0;
  /** Whether the latest substep ended within `limit`. */
  met = true;
  private strain = 0;
  /** The length of the take-up, and what is left of it, in seconds. */
  private restLengths = 0;
  private takeUpLeft = 0;
  private eased = 0;
  private missed = false;
  /** The added compliance while the sheet is rubber, or 0. */
  private compliance = 0;
  /** How long it has been so, and when it next tries the limit, in seconds. */
  private gaveFor = 0;
  private nextTry = 0;
  private strainAtTry = 0;

  constructor(private readonly projection: Projection) {}

  /** `overstretch` is how far the pins are beyond the sheet's reach, as a fraction of it. */
  fit(jacobian: Jacobian, overstretch: number): void {
    jacobian.growth = 1 + GROWTH * Math.max(0, overstretch - this.limit / 4);
    jacobian.shortest = ROUNDING / this.limit;
  }

  /** Accepts the nodes as they are, and begins to take up their strain. */
  start(jacobian: Jacobian): void {
    const strain = jacobian.loosen();
    this.compliance = this.eased = 0;
    this.restLengths = this.takeUpLeft = strain > this.limit ? Math.min(strain / TAKE_UP_RATE, LONGEST_TAKE_UP) : 0;
    if (this.restLengths === 0) jacobian.slackShare = 0;
  }

  /** Comes before a substep's prediction, so that what it moves gains no speed. */
  prepare(jacobian: Jacobian, seconds: number): void {
    this.eased /= 1 + RECOVERY_RATE * seconds;
    if (this.compliance > 0 && ((this.gaveFor += seconds) > this.nextTry || this.strain > 1.5 * this.strainAtTry)) {
      const enough = this.limit + IMPOSSIBLE / 3;
      this.projection.limit = enough;
      this.setCompliance();
      this.projection.finish(jacobian);
      const left = jacobian.strain;
      this.projection.undo();
      if (left <= enough) this.start(jacobian);
      else this.giveWay(left);
    }
    if (this.takeUpLeft === 0) return;
    this.takeUpLeft = Math.max(0, this.takeUpLeft - seconds);
    const left = this.takeUpLeft / this.restLengths;
    jacobian.slackShare = left * left * (3 - 2 * left);
    this.hold(jacobian);
  }

  /** Brings the predicted nodes onto the constraints. */
  project(jacobian: Jacobian, push: Block): void {
    this.setCompliance();
    this.projection.compliance += this.compliance;
    this.projection.begin(jacobian, push);
    this.hold(jacobian);
  }

  /** Brings the nodes back to the limit after something has moved them. */
  hold(jacobian: Jacobian): void {
    const { projection, limit } = this;
    if (this.compliance === 0) {
      const aim = Math.max(limit, this.eased);
      projection.limit = aim;
      this.setCompliance();
      projection.finish(jacobian);
      const left = jacobian.strain;
      if (!(left <= Math.max(aim, limit + IMPOSSIBLE))) {
        projection.undo();
        this.gaveFor = 0;
        this.giveWay(left);
      } else if (left > aim && this.missed) this.eased = EASING * left;
      this.missed = left > aim;
    }
    jacobian.measure();
    this.strain = jacobian.strain;
    this.met = this.strain <= limit && this.takeUpLeft === 0 && jacobian.growth === 1;
  }

  private setCompliance(): void {
    this.projection.compliance = Math.min(COMPLIANCE * Math.max(this.limit, this.eased), MAX_COMPLIANCE);
  }

  /** The sheet is calm with a compliance as large as the strain that cannot be removed. */
  private giveWay(left: number): void {
    this.compliance = left < this.maxCompliance ? left : this.maxCompliance;
    this.nextTry = this.gaveFor + Math.min(this.gaveFor, LONGEST_WAIT);
    this.strainAtTry = this.strain;
  }
}
