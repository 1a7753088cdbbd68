import { norm } from "../../cooking/points.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { ClothBody } from "../cloth-body.js";
import type { ClothCommand, CarrierInput, WindInput } from "../frame.js";
import { Weather } from "../weather.js";
import { Reference } from "./reference.js";
import { addWind, reaches } from "./wind-field.js";

/** The most that impulses change a particle's speed in one frame, in m/s. Real cloth would tear, or let the blow through. */
const MAX_KICK = 30;

/** What acts on one cloth alone: its own weather and reference, the zones and blasts that reach it, and impulses. */
export class Forces {
  reference = new Reference();
  private readonly arena = new Arena();
  private readonly weather = new Weather();
  private winds: Block | undefined = undefined;
  /** The change of each particle's velocity that waits for the next frame. */
  private kicks: Float32Array | undefined = undefined;
  private kicked = false;

  constructor(private readonly cloth: ClothBody) {}

  readWeather({ forces }: CarrierInput): void {
    const { cloth, weather } = this;
    const chosen = forces?.wind || forces?.gravity ? weather : cloth.world.weather;
    if (chosen !== cloth.weather) cloth.sleep.wake();
    if ((cloth.weather = chosen) !== weather) return;
    weather.load(cloth.world.weather);
    if (forces!.wind) weather.wind.set(forces!.wind);
    if (forces!.gravity) weather.gravity.set(forces!.gravity);
    weather.beginFrame();
  }

  /** The mean over the cloth goes to `Air.draught`, so that it makes eddies as any wind does, and the rest to its `field`. */
  readWinds(winds: readonly WindInput[]): void {
    const { cloth } = this;
    const { count, padded } = cloth.particles;
    let field: Float32Array | undefined;
    let blown = false;
    for (let i = 0; i < winds.length; i++) {
      if (!reaches(winds[i], cloth)) continue;
      field ??= (this.winds ??= this.arena.vectors(padded)).f32.fill(0);
      blown = addWind(winds[i], cloth, field) || blown;
    }
    cloth.air.field = blown ? this.winds!.ptr : 0;
    if (!blown) return;
    cloth.sleep.wake();
    for (let k = 0; k < 3; k++) {
      let mean = 0;
      for (let p = 0; p < count; p++) mean += field![4 * p + k] / count;
      for (let p = 0; p < count; p++) field![4 * p + k] -= mean;
      cloth.air.draught[k] += mean;
    }
  }

  /** Shares an impulse among the particles near a point. Pins take their share, and do not move. */
  strike({ impulse, point, radius }: ClothCommand & { type: "impulse" }): void {
    const { mass, origin, drawn, sheet, sleep } = this.cloth;
    const points = drawn.f32;
    // A point on the cloth must not fall between its particles.
    const reach = Math.max(radius, 1.5 * sheet.spacing);
    const weight = (p: number): number => {
      let squared = 0;
      for (let k = 0; k < 3; k++) {
        const gap = points[4 * p + k] + origin[k] - point[k];
        squared += gap * gap;
      }
      return Math.max(0, 1 - squared / (reach * reach));
    };
    const struck = mass.reduce((sum, part, p) => sum + part * weight(p), 0);
    if (struck === 0) return;
    const kicks = (this.kicks ??= new Float32Array(3 * sheet.count));
    for (let p = 0; p < sheet.count; p++) {
      const share = weight(p) / struck;
      for (let k = 0; k < 3; k++) kicks[3 * p + k] += share * impulse[k];
    }
    this.kicked = true;
    sleep.wake();
  }

  /** Turns the impulses since the last frame into velocity. Returns whether there were any. */
  applyImpulses(): boolean {
    if (!this.kicked) return false;
    const kicks = this.kicks!;
    const { velocity, position, count } = this.cloth.particles;
    for (let p = 0; p < count; p++) {
      const share = position.f32[4 * p + 3] && Math.min(1, MAX_KICK / norm(kicks, p));
      for (let k = 0; k < 3; k++) velocity.f32[4 * p + k] += share * kicks[3 * p + k];
    }
    this.cloth.solvers?.velocitiesChanged();
    this.dropImpulses();
    return true;
  }

  dropImpulses(): void {
    this.kicks?.fill(0);
    this.kicked = false;
  }

  dispose(): void {
    this.arena.dispose();
  }
}
