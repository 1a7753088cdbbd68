import type { Obstacle } from "../collision/obstacle.js";
import { type BodyOutput, RigidBody } from "../collision/rigid-body.js";
import type { Anchor } from "./anchor.js";
import type { BodyInput, ClothInput } from "./frame.js";
import { MomentumBalance, PinLoad } from "./pin-load.js";
import type { PinSet } from "./pin-set.js";
import type { Simulation } from "./simulation.js";

/** The physics bodies that cloth can push, by contact and through its pins. */
export class PushedBodies {
  /** Those near cloth in this frame, by id. */
  private readonly bodies = new Map<number, { rigid: RigidBody; frame: number; first: Obstacle }>();
  private frame = 0;

  /** The body that an obstacle is part of. */
  add(id: number, obstacle: Obstacle): RigidBody {
    if (!this.bodies.has(id)) this.bodies.set(id, { rigid: new RigidBody(), frame: -1, first: obstacle });
    return this.bodies.get(id)!.rigid;
  }

  remove(id: number): void {
    this.bodies.delete(id);
  }

  find(id: number): RigidBody | undefined {
    const body = this.bodies.get(id);
    return body?.frame === this.frame ? body.rigid : undefined;
  }

  load(inputs: readonly BodyInput[]): void {
    this.frame++;
    for (let i = 0; i < inputs.length; i++) {
      const input = inputs[i];
      const body = this.bodies.get(input.id)!;
      const { rigid } = body;
      body.frame = this.frame;
      if (!(rigid.inverseMass = input.inverseMass)) continue;
      rigid.axes.set(input.axes);
      rigid.velocity.set(input.velocity);
      if (input.boxInertia) weighBox(body.first, rigid);
      else rigid.inverseInertia.set(input.inverseInertia);
    }
  }

  finish(inputs: readonly BodyInput[], seconds: number, outputs: BodyOutput[]): void {
    for (let i = 0; i < inputs.length; i++) {
      const rigid = this.find(inputs[i].id)!;
      if (seconds > 0) rigid.finish(seconds);
      (outputs[i] = rigid.output).pushed &&= seconds > 0 && rigid.inverseMass > 0;
    }
    outputs.length = inputs.length;
  }

  pinPush(cloth: Simulation, pins: PinSet): PinPush {
    return new PinPush(cloth, pins, this);
  }
}

function weighBox(obstacle: Obstacle, { inverseMass, inverseInertia }: RigidBody): void {
  const { box, shape } = obstacle;
  obstacle.measure();
  for (let k = 0; k < 3; k++) {
    const a = box[3 + ((k + 1) % 3)] - box[(k + 1) % 3];
    const b = box[3 + ((k + 2) % 3)] - box[(k + 2) % 3];
    inverseInertia[k] = a + b > 0 ? ((shape.kind === "sphere" ? 20 : 12) * inverseMass) / (a * a + b * b) : 0;
  }
}

/** The push of one cloth's pins on the bodies that they follow. */
export class PinPush {
  readonly balance = new MomentumBalance();
  private loads: PinLoad[] = [];
  /** What `loads` was made for: the anchors, and the body of each. */
  private anchors: readonly Anchor[] = [];
  private readonly holders: (RigidBody | undefined)[] = [];

  constructor(
    private readonly cloth: Simulation,
    private readonly pins: PinSet,
    private readonly bodies: PushedBodies,
  ) {}

  apply(input: ClothInput, seconds: number): void {
    const { cloth, holders, balance } = this;
    const { anchors } = this.pins;
    let changed = this.anchors !== anchors;
    for (let a = 0; a < anchors.length; a++) {
      const body = this.bodies.find(anchors[a].node ? input.pins[anchors[a].group].body : input.body);
      changed ||= body !== holders[a];
      holders[a] = body;
    }
    holders.length = anchors.length;
    if (cloth.contacts.solids) cloth.contacts.solids.reactions.holders = holders;
    if (changed) this.findLoads();
    if (this.loads.length > 0) balance.update(cloth);
    for (let i = 0; i < this.loads.length; i++) {
      if (this.loads[i].body.inverseMass === 0) continue;
      this.loads[i].apply(balance, seconds);
      cloth.sleep.wake();
    }
  }

  private findLoads(): void {
    const pinsOf = new Map<RigidBody, number[]>();
    (this.anchors = this.pins.anchors).forEach(({ particles }, a) => {
      const body = this.holders[a];
      if (body) pinsOf.set(body, [...(pinsOf.get(body) ?? []), ...particles]);
    });
    this.balance.reset();
    this.loads = [...pinsOf].map(([body, held]) => new PinLoad(this.cloth, held, body));
  }
}
