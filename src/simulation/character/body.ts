import { ObstacleSet } from "../../collision/obstacle.js";
import type { CharacterInput } from "../frame.js";
import type { Simulation } from "../simulation.js";
import type { LimbFilter } from "./limb-filter.js";
import { PosedCapsule } from "./posed-capsule.js";

/** A body has this share of its garments' friction. With all of it, swinging limbs wind the cloth round themselves. */
const GRIP = 0.2;

/** A character's shapes as obstacles, which all of its garments share. */
export class CharacterBody extends ObstacleSet {
  /** Replaced when shapes come or go. */
  limbs: readonly PosedCapsule[] = [];
  /** The garments. Replaced when one comes, goes or is analysed again. */
  garments: readonly { cloth: Simulation; filter: LimbFilter }[] = [];
  version = -1;
  private reading = -1;

  constructor(readonly id: number) {
    super(true);
  }

  /** Moves the obstacles to this frame's bones, once however many garments ask. */
  pose({ version, reading, shapes }: CharacterInput, unitsPerMeter: number): void {
    const { garments } = this;
    this.posed = true;
    if (this.version !== version) {
      this.limbs = shapes.map(({ lineage }) => new PosedCapsule(lineage));
      this.items.splice(0, Infinity, ...this.limbs.map(({ obstacle }) => obstacle));
    } else if (this.reading === reading) return;
    this.version = version;
    this.reading = reading;
    let friction = 0;
    for (let i = 0; i < garments.length; i++)
      friction += (GRIP * garments[i].cloth.settings.friction) / garments.length;
    for (let i = 0; i < shapes.length; i++) {
      const { obstacle } = this.limbs[i].update(shapes[i], unitsPerMeter);
      if (obstacle.friction !== friction) obstacle.friction = friction;
    }
  }
}
