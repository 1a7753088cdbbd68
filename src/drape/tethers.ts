import { UNLIMITED } from "../cooking/garment-analysis.js";
import type { Reach } from "../cooking/geodesics.js";
import type { Block } from "../kernels/heap.js";
import { Limits } from "../simulation/character/limits.js";
import type { Simulation } from "../simulation/simulation.js";
import { Tethers } from "../solvers/common/tethers.js";
import type { AnchorList } from "./anchor-list.js";
import type { DrapeState } from "./state.js";

/** A tether's weight, as a share of that of a thread of its length, and the stretch at which it starts to pull. */
const TETHER_WEIGHT = 0.1;
const TETHER_SLACK = 1.003;

/** A sphere for each particle to stay inside (`side` 1) or outside (−1). */
interface Spheres {
  centres: Float32Array;
  radii: Float32Array;
  side: number;
}

/** The spheres that the simulation will hold the cloth to: its tethers, and a garment's max distance and backstop. */
export class TetherConstraints {
  private readonly tethers: Reach[];
  private readonly limits: Spheres[] = [];

  constructor(
    cloth: Simulation,
    private readonly state: DrapeState,
    shear: boolean,
  ) {
    const { sheet, pinned } = state;
    const tethers = new Tethers(sheet, pinned);
    if (shear) tethers.weigh(cloth);
    this.tethers = tethers.list(sheet.count);
    tethers.dispose();
    for (const limits of cloth.constraints) {
      if (!(limits instanceof Limits)) continue;
      limits.beginFrame(0);
      const { targets, values, backstops } = limits;
      if (values.maxDistance) this.limits.push({ centres: targets.f32.slice(), radii: values.maxDistance, side: 1 });
      if (backstops)
        this.limits.push({ centres: backstops.centres.f32.slice(), radii: backstops.radii.f32.slice(), side: -1 });
    }
  }

  /** Lists the taut tethers, and the limits within `reach` metres. `goals` holds where the pins go in this iteration. */
  listAnchors(anchors: AnchorList, goals: Block, lead: Block, reach: number): void {
    const { stiffness, sheet, particles } = this.state;
    anchors.reserve(sheet.count * (this.tethers.length + this.limits.length));
    const position = particles.previous.f32;
    const goal = goals.f32;
    const ahead = lead.f32;
    const hold = (
      p: number,
      centres: Float32Array,
      at: number,
      radius: number,
      side: number,
      within: number,
      weight: number,
    ): void => {
      const x = centres[at] - position[4 * p];
      const y = centres[at + 1] - position[4 * p + 1];
      const z = centres[at + 2] - position[4 * p + 2];
      const length = Math.sqrt(x * x + y * y + z * z);
      const excess = side * (length - radius);
      if (excess <= -within || length === 0 || position[4 * p + 3] === 0) return;
      const scale = side / length;
      const level = scale * (x * centres[at] + y * centres[at + 1] + z * centres[at + 2]) - side * radius;
      anchors.add(scale * x, scale * y, scale * z, level, weight, 0);
      anchors.share(0, p, 1);
      anchors.join();
      if (side < 0) return;
      // A tether under tension resists swinging, which a plane does not.
      const swing = (weight * Math.max(excess, 0)) / length;
      goal[4 * p + 3] += swing;
      for (let i = 4 * p; i < 4 * p + 3; i++) goal[i] += ((ahead[i] - goal[i]) * swing) / goal[4 * p + 3];
    };
    for (const { source, distance } of this.tethers) {
      for (let p = 0; p < sheet.count; p++) {
        if (source[p] < 0) continue;
        const weight = (TETHER_WEIGHT * stiffness * sheet.spacing) / Math.max(distance[p], sheet.spacing);
        hold(p, goal, 4 * source[p], TETHER_SLACK * distance[p], 1, 0, weight);
      }
    }
    for (const { centres, radii, side } of this.limits) {
      for (let p = 0; p < sheet.count; p++)
        if (radii[p] > 0 && radii[p] < UNLIMITED) hold(p, centres, 4 * p, radii[p], side, reach, stiffness);
    }
  }
}
