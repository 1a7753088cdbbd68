import type { Attachment } from "../../attachment.js";
import type { BodySource } from "./body-source.js";
import type { PhysicsBodies } from "./physics.js";
import { MomentumBalance, PinLoad } from "../../../simulation/pin-load.js";

/** The push of one cloth's pins on the bodies that they follow. */
export class PinPush {
  private loads: [BodySource, PinLoad][] = [];
  private readonly balance = new MomentumBalance();
  /** What `loads` was made for. */
  private anchors: unknown = undefined;
  private version = -1;

  constructor(
    private readonly attachment: Attachment,
    private readonly physics: PhysicsBodies,
  ) {}

  apply(seconds: number): void {
    const { cloth, pins, disposed, unitsPerMeter } = this.attachment;
    if (disposed || seconds === 0) return;
    if (this.anchors !== pins.anchors || this.version !== this.physics.version) this.findLoads();
    if (this.loads.length > 0) this.balance.update(cloth);
    for (let i = 0; i < this.loads.length; i++) {
      const source = this.loads[i][0];
      if (!source.active || source.rigid.inverseMass === 0) continue;
      source.readVelocity(unitsPerMeter);
      this.loads[i][1].apply(this.balance.given, seconds);
      cloth.sleep.wake();
    }
  }

  reset(): void {
    this.balance.reset();
  }

  private findLoads(): void {
    const { cloth, pins, node } = this.attachment;
    const pinsOf = new Map<BodySource, number[]>();
    for (const anchor of pins.anchors) {
      const source = this.physics.sourceOf(anchor.node ?? node.parent);
      if (source) pinsOf.set(source, [...(pinsOf.get(source) ?? []), ...anchor.particles]);
    }
    const known = new Map(this.anchors === pins.anchors ? this.loads : []);
    if (known.size === 0) this.balance.reset();
    this.loads = [...pinsOf].map(([source, held]) => [
      source,
      known.get(source) ?? new PinLoad(cloth, held, source.rigid),
    ]);
    this.anchors = pins.anchors;
    this.version = this.physics.version;
  }
}
