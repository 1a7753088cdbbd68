import { NONE, type NearCloth, Neighbour } from "./neighbour.js";
import type { Obstacle, ObstacleSet } from "./obstacle.js";

/** A moving obstacle wakes cloth from this far beyond its thickness, in metres. */
const WAKING_DISTANCE = 0.03;

/** The broad phase: which obstacles are near one cloth. */
export class Neighbourhood {
  /** The first `count` are in use. The rest wait to be used again, so that passing obstacles allocate nothing. */
  readonly items: Neighbour[] = [];
  count = 0;
  /** Whether a close obstacle moved, appeared or went away. */
  disturbed = false;
  /** How far beyond the cloth's bounds to look, in metres. */
  reach = 0;
  /** The cloth's bounds in the world: the centre, the half sizes, and the radius. */
  private readonly around = new Float64Array(7);
  /** The result of `measureGap`. */
  private gap = 0;

  constructor(private readonly cloth: NearCloth) {}

  gather(sets: readonly ObstacleSet[]): void {
    const { cloth, around, items } = this;
    const { collisionMask, thickness } = cloth.settings;
    const bounds = cloth.bounds.f32;
    for (let k = 0; k < 3; k++) {
      around[k] = cloth.origin[k] + (bounds[k] + bounds[4 + k]) / 2;
      around[3 + k] = (bounds[4 + k] - bounds[k]) / 2;
    }
    around[6] = Math.sqrt(around[3] * around[3] + around[4] * around[4] + around[5] * around[5]);
    this.count = 0;
    this.disturbed = false;
    for (let s = 0; s < sets.length; s++) {
      for (let i = 0; i < sets[s].items.length; i++) {
        const obstacle = sets[s].items[i];
        if (!obstacle.enabled || !(obstacle.layers & collisionMask)) continue;
        this.measureGap(obstacle);
        // An obstacle with NaN in it fails this too.
        if (!(this.gap < thickness + this.reach)) continue;
        const neighbour = this.list(obstacle);
        const close = !neighbour.ignored && this.gap < thickness + WAKING_DISTANCE;
        const unbroken = neighbour.frame + 1 === obstacle.frame;
        // The limbs of a still character are not brought to each frame.
        const isNews = neighbour.frame !== obstacle.frame;
        if ((close || neighbour.close) && isNews && (obstacle.moved || !unbroken)) this.disturbed = true;
        neighbour.unbroken &&= unbroken;
        neighbour.frame = obstacle.frame;
        neighbour.close = close;
      }
    }
    for (let i = this.count; i < items.length; i++) {
      this.disturbed ||= items[i].close;
      items[i].release();
    }
  }

  dispose(): void {
    for (const neighbour of this.items) neighbour.dispose();
  }

  /** A lower bound on the distance from the cloth's bounds to where the obstacle goes in this frame. */
  private measureGap({ pose, map, box, extent, shift, turn }: Obstacle): void {
    const { around } = this;
    const x = around[0] - pose[0];
    const y = around[1] - pose[1];
    const z = around[2] - pose[2];
    const distance = Math.sqrt(x * x + y * y + z * z);
    let gap = distance - extent - around[6];
    if (gap < this.reach + shift + this.cloth.settings.thickness) {
      for (let k = 0; k < 3; k++) {
        const along = x * map[4 * k] + y * map[4 * k + 1] + z * map[4 * k + 2];
        let half = 0;
        for (let c = 0; c < 3; c++) half += around[3 + c] * Math.abs(map[4 * k + c]);
        gap = Math.max(gap, box[k] - along - half, along - half - box[3 + k]);
      }
      gap -= turn * Math.min(extent, distance + around[6]);
    }
    this.gap = gap - shift;
  }

  /** Puts the obstacle's neighbour next in the list: the one that it had, or else one that is free. */
  private list(obstacle: Obstacle): Neighbour {
    const { items } = this;
    let at = this.count;
    while (at < items.length && items[at].obstacle !== obstacle) at++;
    if (at === items.length) {
      at = this.count;
      while (at < items.length && items[at].obstacle !== NONE) at++;
      if (at === items.length) items.push(new Neighbour());
      items[at].obstacle = obstacle;
    }
    const neighbour = items[at];
    items[at] = items[this.count];
    return (items[this.count++] = neighbour);
  }
}
