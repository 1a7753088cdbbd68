import { ObstacleSet } from "../collision/obstacle.js";
import type { Sheet } from "../mesh/sheet.js";
import { Weather } from "./air.js";
import { MAX_FRAME } from "./clock.js";
import type { Settings } from "./settings.js";
import { Simulation } from "./simulation.js";

/** Cloths, and the air and obstacles that they share. */
export class World {
  readonly weather = new Weather();
  readonly obstacles = new ObstacleSet();
  /** Every set whose frames the world begins and ends: its own, and any that only some cloths meet. */
  readonly obstacleSets: ObstacleSet[] = [this.obstacles];
  readonly cloths: Simulation[] = [];
  /** The cloths that collide with each other. */
  readonly colliding: Simulation[] = [];
  /** Hears of a cloth whose step threw. That cloth is paused and the others go on. */
  onFailure = (_cloth: Simulation, error: unknown): void => console.error(error);

  add(sheet: Sheet, settings: Readonly<Settings>): Simulation {
    const cloth = new Simulation(this, sheet, settings, this.cloths.length);
    this.cloths.push(cloth);
    if (settings.clothCollision) this.regroup();
    return cloth;
  }

  /** `Simulation.dispose` calls it. */
  remove(cloth: Simulation): void {
    const index = this.cloths.indexOf(cloth);
    if (index >= 0) this.cloths.splice(index, 1);
    this.regroup();
  }

  regroup(): void {
    this.colliding.splice(0, Infinity, ...this.cloths.filter((cloth) => cloth.settings.clothCollision));
  }

  step(elapsed: number): void {
    const { cloths, obstacleSets } = this;
    for (let i = 0; i < obstacleSets.length; i++) obstacleSets[i].beginFrame();
    for (let i = 0; i < cloths.length; i++) {
      const cloth = cloths[i];
      if (cloth.paused || cloth.settings.clothCollision) continue;
      try {
        begin(cloth, elapsed);
        while (cloth.clock.remaining > 0) cloth.substep();
        cloth.endFrame(Math.min(elapsed, MAX_FRAME));
      } catch (error) {
        this.fail(cloth, error);
      }
    }
    if (this.colliding.length > 0) this.stepTogether(elapsed);
    for (let i = 0; i < obstacleSets.length; i++) obstacleSets[i].endFrame();
  }

  /** Cloths that collide take turns, the one furthest behind first, so that none is more than a substep ahead. */
  private stepTogether(elapsed: number): void {
    const { colliding } = this;
    let cloth = colliding[0];
    try {
      for (let i = 0; i < colliding.length; i++) if (!(cloth = colliding[i]).paused) begin(cloth, elapsed);
      for (let next = furthestBehind(colliding); next; next = furthestBehind(colliding)) (cloth = next).substep();
      for (let i = 0; i < colliding.length; i++)
        if (!(cloth = colliding[i]).paused) cloth.endFrame(Math.min(elapsed, MAX_FRAME));
    } catch (error) {
      this.fail(cloth, error);
    }
  }

  private fail(cloth: Simulation, error: unknown): void {
    cloth.paused = true;
    this.onFailure(cloth, error);
  }
}

function begin(cloth: Simulation, elapsed: number): void {
  // The motion of the time that is dropped would otherwise arrive all at once, as a whip.
  if (elapsed > MAX_FRAME && !cloth.space.wasCarried) cloth.space.followPins(1 - MAX_FRAME / elapsed);
  cloth.beginFrame(Math.min(elapsed, MAX_FRAME));
}

function furthestBehind(cloths: readonly Simulation[]): Simulation | undefined {
  let found: Simulation | undefined;
  for (let i = 0; i < cloths.length; i++) {
    const { clock, paused } = cloths[i];
    if (!paused && clock.remaining > 0 && (!found || clock.behind > found.clock.behind)) found = cloths[i];
  }
  return found;
}
