import { ObstacleSet } from "../collision/obstacle.js";
import type { Sheet } from "../cooking/sheet.js";
import { Batch, LANES } from "./batch.js";
import { MAX_FRAME } from "./clock.js";
import { features } from "./features.js";
import type { Settings } from "./settings.js";
import { Simulation } from "./simulation.js";
import { Weather } from "./weather.js";

/** Cloths, and the air and obstacles that they share. */
export class World {
  readonly features = features;
  readonly weather = new Weather();
  readonly obstacles = new ObstacleSet();
  /** Every set whose frames the world begins and ends: its own, and any that only some cloths meet. */
  readonly obstacleSets: ObstacleSet[] = [this.obstacles];
  readonly cloths: Simulation[] = [];
  /** The cloths that collide with each other. */
  readonly colliding: Simulation[] = [];
  /** Hears of a cloth whose step threw. That cloth is paused and the others go on. */
  onFailure = (_cloth: Simulation, error: unknown): void => console.error(error);
  /** Bone cloth, which is made with its first component. */
  chains: { readonly outputs: readonly { bounds: Float64Array }[]; step(): void } | undefined = undefined;
  /** The first `waiting` of these have cloths that wait for more clones in this frame. */
  private readonly batches: Batch[] = [];
  private waiting = 0;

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
    if (this.colliding.includes(cloth)) this.regroup();
  }

  regroup(): void {
    this.colliding.splice(0, Infinity, ...this.cloths.filter((cloth) => cloth.settings.clothCollision));
  }

  step(elapsed: number): void {
    const { cloths, obstacleSets } = this;
    this.weather.beginFrame();
    for (let i = 0; i < obstacleSets.length; i++) obstacleSets[i].beginFrame();
    for (let i = 0; i < cloths.length; i++) {
      const cloth = cloths[i];
      if (cloth.paused) cloth.stepped = false;
      else if (!cloth.settings.clothCollision) this.stepAlone(cloth, elapsed);
    }
    while (this.waiting > 0) this.finishBatch(this.batches[--this.waiting], elapsed);
    if (this.colliding.length > 0) this.stepTogether(elapsed);
    this.chains?.step();
    for (let i = 0; i < obstacleSets.length; i++) obstacleSets[i].endFrame();
  }

  private stepAlone(cloth: Simulation, elapsed: number): void {
    try {
      const start = cloth.sleep.asleep ? -1 : performance.now();
      begin(cloth, elapsed);
      const batch = Batch.for(cloth);
      if (!batch) {
        finish(cloth, elapsed);
        if (start >= 0) recordTime(cloth, performance.now() - start);
      } else if (batch.add(cloth)) this.finishBatch(batch, elapsed);
      else if (batch.size === 1) this.batches[this.waiting++] = batch;
    } catch (error) {
      this.fail(cloth, error);
    }
  }

  /** The cloths of a batch that did not fill are stepped one by one. */
  private finishBatch(batch: Batch, elapsed: number): void {
    const { cloths, size } = batch;
    if (size === 0) return;
    const start = performance.now();
    batch.size = 0;
    try {
      if (size === LANES) batch.run();
    } catch {
      // The cloth that threw will do so again on its own, below.
    }
    for (let i = 0; i < size; i++) {
      try {
        finish(cloths[i], elapsed);
      } catch (error) {
        this.fail(cloths[i], error);
      }
    }
    const share = (performance.now() - start) / size;
    for (let i = 0; i < size; i++) recordTime(cloths[i], share);
  }

  /** Cloths that collide take turns, so that none is more than a substep ahead of another. */
  private stepTogether(elapsed: number): void {
    const { colliding } = this;
    const start = performance.now();
    const seconds = Math.min(elapsed, MAX_FRAME);
    let cloth = colliding[0];
    let shortest = Infinity;
    let work = 1;
    try {
      for (let i = 0; i < colliding.length; i++) {
        if ((cloth = colliding[i]).paused) continue;
        if (cloth.sleep.asleep && touchesRestless(cloth, colliding)) cloth.sleep.asleep = false;
        begin(cloth, elapsed);
        shortest = Math.min(shortest, cloth.clock.step.seconds);
        if (cloth.stepped) work += cloth.sheet.count / cloth.clock.step.seconds;
      }
      for (let left = seconds - shortest / 2, more = true; more; left -= shortest) {
        more = false;
        for (let i = 0; i < colliding.length; i++) {
          const { clock, paused } = (cloth = colliding[i]);
          if (paused || clock.remaining === 0) continue;
          if (clock.behind > left) cloth.substep();
          more = true;
        }
      }
      const rate = (performance.now() - start) / work;
      for (let i = 0; i < colliding.length; i++) {
        if ((cloth = colliding[i]).paused) continue;
        cloth.endFrame(seconds);
        if (cloth.stepped) recordTime(cloth, (rate * cloth.sheet.count) / cloth.clock.step.seconds);
      }
    } catch (error) {
      this.fail(cloth, error);
    }
  }

  fail(cloth: Simulation, error: unknown): void {
    cloth.paused = true;
    this.onFailure(cloth, error);
  }
}

function begin(cloth: Simulation, elapsed: number): void {
  // The motion of the time that is dropped would otherwise arrive all at once, as a whip.
  if (elapsed > MAX_FRAME && !cloth.space.wasCarried) cloth.space.followPins(1 - MAX_FRAME / elapsed);
  cloth.beginFrame(Math.min(elapsed, MAX_FRAME));
}

function finish(cloth: Simulation, elapsed: number): void {
  while (cloth.clock.remaining > 0) cloth.substep();
  cloth.endFrame(Math.min(elapsed, MAX_FRAME));
}

/** Browsers round their timer to 0.1 ms or more, so only an average over frames means anything. */
function recordTime(cloth: Simulation, milliseconds: number): void {
  cloth.stepTime += (milliseconds - cloth.stepTime) * (cloth.stepTime === 0 ? 1 : 0.1);
}

/** How near moving cloth must come to wake a sleeping one, in metres. */
const WAKING_DISTANCE = 0.1;

function touchesRestless(cloth: Simulation, others: readonly Simulation[]): boolean {
  const box = cloth.bounds.f32;
  for (let i = 0; i < others.length; i++) {
    const other = others[i];
    if (!other.sleep.restless || other.paused) continue;
    const otherBox = other.bounds.f32;
    let gap = -Infinity;
    for (let k = 0; k < 3; k++) {
      const shift = other.origin[k] - cloth.origin[k];
      gap = Math.max(gap, otherBox[k] + shift - box[4 + k], box[k] - otherBox[4 + k] - shift);
    }
    if (gap < WAKING_DISTANCE + otherBox[8] / 30) return true;
  }
  return false;
}
