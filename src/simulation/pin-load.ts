import { nearestSources } from "../cooking/geodesics.js";
import type { Simulation } from "./simulation.js";
import { type RigidBody, setMoment } from "../collision/rigid-body.js";

/** The most pins of one body that are tied to other pins. */
const MAX_ROPES = 8;
const ROPE_PASSES = 6;
/** The share of a rope's excess length that one frame takes back. */
const TIGHTENING = 0.5;
/** The time over which energy that the cloth has lost and the body has not taken counts as heat, in seconds. */
const DISSIPATION = 0.1;
/** The forces on a cloth work as if it were at least this fast, in m/s, so that they can start a body from rest. */
const STARTING_SPEED = 0.02;

const impulse = new Float64Array(6);
const push = new Float64Array(6);
const arm = new Float64Array(3);

/**
 * What a cloth does to a body through the pins that follow it. Solvers treat pins as immovable and report no force on
 * them, so it is found in two ways. The momentum that the cloth gained, less what gravity, air and obstacles gave it,
 * came from its pins. And where other pins hold the cloth too, it is a rope between the two.
 */
export class PinLoad {
  /** The share of the cloth that is nearer to these pins than to any others. */
  private readonly share: number;
  /** Each is a pin on the body, another pin, and the distance between them along the cloth. */
  private readonly ropes: [number, number, number][] = [];
  private readonly tensions = new Float64Array(MAX_ROPES);
  /** The latest change of velocity that the cloth's momentum caused. */
  private readonly last = new Float64Array(6);
  /** The energy that the cloth has given up and the body has not yet had, in joules. */
  private reserve = 0;

  constructor(
    private readonly cloth: Simulation,
    private readonly pins: number[],
    readonly body: RigidBody,
  ) {
    const { sheet, pinned } = cloth;
    const own = new Set(pins);
    const others = pinned.filter((p) => !own.has(p));
    this.share = nearestSources(sheet, pinned)[0].source.filter((p) => own.has(p)).length / sheet.count;
    const [{ source, distance }] = nearestSources(sheet, others);
    const count = Math.min(MAX_ROPES, pins.length);
    for (let i = 0; i < count; i++) {
      const p = pins[Math.round((i * (pins.length - 1)) / (count - 1 || 1))];
      if (source[p] >= 0) this.ropes.push([p, source[p], distance[p]]);
    }
  }

  apply({ given, released }: MomentumBalance, seconds: number): void {
    const { body, pins, last } = this;
    const drawn = this.cloth.drawn.f32;
    for (let k = 0; k < 3; k++) {
      arm[k] = this.cloth.origin[k] - body.axes[12 + k];
      for (let i = 0; i < pins.length; i++) arm[k] += drawn[4 * pins[i] + k] / pins.length;
      impulse[k] = -this.share * given[k];
    }
    setMoment(impulse, arm);
    body.respond(impulse);
    // The cloth's inertia answers a frame late, which would shake a body that is lighter than it.
    const spin = Math.max(body.inverseInertia[0], body.inverseInertia[1], body.inverseInertia[2]);
    const lag =
      this.share * given[3] * (body.inverseMass + spin * (arm[0] * arm[0] + arm[1] * arm[1] + arm[2] * arm[2]));
    for (let k = 0; k < 6; k++) last[k] = (impulse[k] + lag * last[k]) / (1 + lag);
    this.limitWork(released, seconds);
    body.accelerate(last, seconds);
    this.tensions.fill(0);
    for (let i = 0; i < ROPE_PASSES * this.ropes.length; i++) this.pull(i % this.ropes.length, seconds);
  }

  /**
   * Pins that drag cloth into the ground meet a force with no limit. So the body gains no more energy than the cloth has
   * given up: a share s of the change gains s · work + s² · own, and `last` is cut to the largest that fits.
   */
  private limitWork(released: number, seconds: number): void {
    const { body, last } = this;
    const work = body.inertiaProduct(body.velocity, last);
    const own = body.inertiaProduct(last, last) / 2;
    this.reserve = (this.reserve * DISSIPATION) / (DISSIPATION + seconds) + released;
    const allowed = Math.max(this.reserve, 0);
    const share = work + own > allowed ? (Math.sqrt(work * work + 4 * own * allowed) - work) / (2 * own) : 1;
    for (let k = 0; k < 6; k++) last[k] *= share;
    this.reserve -= share * (work + share * own);
  }

  /** Keeps a rope from being too long at the end of the next frame. */
  private pull(index: number, seconds: number): void {
    const { body, cloth, tensions } = this;
    const rope = this.ropes[index];
    const drawn = cloth.drawn.f32;
    let length = 1e-12;
    for (let k = 0; k < 3; k++) {
      push[k] = drawn[4 * rope[0] + k] - drawn[4 * rope[1] + k];
      arm[k] = drawn[4 * rope[0] + k] + cloth.origin[k] - body.axes[12 + k];
      length += push[k] * push[k];
    }
    length = Math.sqrt(length);
    for (let k = 0; k < 3; k++) push[k] /= length;
    setMoment(push, arm);
    impulse.set(push);
    body.respond(impulse);
    let speed = (length > rope[2] ? TIGHTENING : 1) * ((length - rope[2]) / seconds);
    let mobility = 0;
    for (let k = 0; k < 6; k++) {
      speed += push[k] * (body.velocity[k] + body.kick[k] + (k < 3 ? (cloth.gravity[k] * seconds) / 2 : 0));
      mobility += push[k] * impulse[k];
    }
    const tension = Math.max(0, tensions[index] + speed / mobility);
    for (let k = 0; k < 6; k++) impulse[k] *= tensions[index] - tension;
    tensions[index] = tension;
    body.accelerate(impulse, seconds);
  }
}

/** Follows a cloth's momentum from frame to frame. */
export class MomentumBalance {
  /** The impulse that the pins gave the cloth since the last `update`, then the cloth's mass. */
  readonly given = new Float64Array(4);
  /** The work of gravity and air on the cloth in that time, less the kinetic energy that it gained, in joules. */
  released = 0.5;
  private energy = 0.5;
  private readonly momentum = new Float64Array(3);
  private time = -1;

  update({ particles, mass, clock, contacts }: Simulation): void {
    const { given, momentum } = this;
    const velocity = particles.velocity.f32;
    const acceleration = particles.acceleration.f32;
    const position = particles.position.f32;
    const total = contacts.solids?.reactions.total;
    const seconds = clock.step.time - this.time;
    let energy = 0;
    let power = 0;
    for (let k = 0; k < 3; k++) {
      let now = 0;
      let force = 0;
      given[3] = 0;
      for (let p = 0; p < mass.length; p++) {
        if (position[4 * p + 3] === 0) continue;
        now += mass[p] * velocity[4 * p + k];
        force += mass[p] * acceleration[4 * p + k];
        energy += (mass[p] * velocity[4 * p + k] * velocity[4 * p + k]) / 2;
        power += mass[p] * velocity[4 * p + k] * acceleration[4 * p + k];
        given[3] += mass[p];
      }
      power += STARTING_SPEED * Math.abs(force);
      given[k] = this.time < 0 ? 0 : now - momentum[k] - force * seconds - (total?.[k] ?? 0);
      momentum[k] = now;
    }
    this.released = this.time < 0 ? 0 : power * seconds - energy + this.energy;
    this.energy = energy;
    total?.fill(0);
    this.time = clock.step.time;
  }

  /** The cloth's momentum was changed by something other than a force. */
  reset(): void {
    this.time = -1;
  }
}
