import type { Particles } from "../cooking/particles.js";
import type { Sheet } from "../cooking/sheet.js";
import type { Block } from "../kernels/heap.js";
import type { Airflow } from "./air.js";
import type { Pins } from "./pins.js";
import type { Sleep } from "./sleep.js";
import type { ClothSpace } from "./space.js";
import type { Weather } from "./weather.js";

/** What inertia and forces know of a cloth, be it a mesh or chains of bones. `Simulation` describes each member. */
export interface ClothBody {
  readonly world: { readonly weather: Weather };
  readonly sheet: Pick<Sheet, "count" | "spacing">;
  readonly particles: Particles;
  readonly mass: Float32Array;
  readonly drawn: Block;
  readonly bounds: Block;
  readonly space: ClothSpace;
  readonly origin: Float64Array;
  readonly pins: Pins;
  readonly pinned: Uint32Array;
  readonly air: Airflow;
  readonly sleep: Sleep;
  readonly solvers?: { velocitiesChanged(): void };
  weather: Weather;
}
