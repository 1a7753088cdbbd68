import { computeNormals } from "../cooking/cells.js";
import { Sheet } from "../cooking/sheet.js";
import { type Welded, weld } from "../cooking/weld.js";
import { badValue, checkIndices, checkKeys } from "../checks.js";
import { SETTING_NAMES, type SimulationOptions, resolveSettings } from "../simulation/settings.js";
import type { Simulation } from "../simulation/simulation.js";
import type { ClothStats } from "../simulation/stats.js";
import type { World } from "../simulation/world.js";
import { type DrapeResult, type DrapeSettings, drapeSimulation } from "../drape/index.js";

/** A triangle mesh, and how to simulate it. */
export interface ClothDefinition extends SimulationOptions {
  /** x, y, z of each vertex, in metres. This is both the rest shape and the starting place. */
  positions: ArrayLike<number>;
  /** Three vertices a triangle. Without them, every three vertices are one. */
  indices?: ArrayLike<number>;
  /** The vertices that hold the cloth up. */
  pin?: ArrayLike<number>;
}

/** One cloth of a `ClothWorld`. */
export interface Cloth {
  /** x, y, z of each vertex after the latest step. The array is reused. */
  readonly positions: Float32Array;
  /** Unit normals, laid out as `positions`. A triangle a, b, c faces along (b − a) × (c − a). */
  readonly normals: Float32Array;
  /** Its present state and cost. */
  readonly stats: ClothStats;
  /** Why the cloth stopped, if it did. */
  readonly error: Error | null;
  /** Changes settings. If one is refused, none changes. */
  configure(options: SimulationOptions): void;
  /** Holds more vertices where they are. */
  pin(vertices: ArrayLike<number>): void;
  /** Takes a pinned vertex to a place over the next step. */
  movePin(vertex: number, x: number, y: number, z: number): void;
  /** Lets pinned vertices go. */
  release(vertices: ArrayLike<number>): void;
  /** Puts the cloth and its pins back where they started, at rest. */
  reset(): void;
  /** Settles the cloth over the colliders, with each pin where `movePin` last sent it. Steps pass it by meanwhile. */
  drape(options?: DrapeSettings): Promise<DrapeResult>;
  /** Removes it from its world, and frees its memory. */
  dispose(): void;
}

export class CoreCloth implements Cloth {
  error: Error | null = null;
  readonly simulation: Simulation;
  private readonly welded: Welded;
  private readonly output: { positions: Float32Array; normals: Float32Array };
  /** The simulation's revision when each output was last written. */
  private readonly written = { positions: -1, normals: -1 };
  /** Each pinned particle's target, in world metres. */
  private readonly targets = new Map<number, Float64Array>();
  private orderedTargets: Float64Array[] = [];
  private disposed = false;

  constructor(
    world: World,
    definition: ClothDefinition,
    private readonly onDispose: () => void,
    private readonly readWeather: () => void,
  ) {
    checkKeys("the cloth's definition", definition, ["positions", "indices", "pin", ...SETTING_NAMES]);
    const { positions, indices, pin = [] } = definition;
    const settings = resolveSettings(definition);
    if (typeof positions?.length !== "number") throw badValue("positions", positions, "an array of coordinates");
    this.welded = weld(positions, indices ?? null);
    this.particlesOf(pin);
    this.output = { positions: Float32Array.from(positions), normals: new Float32Array(positions.length) };
    this.simulation = world.add(new Sheet(this.welded.rest, this.welded.triangles), settings);
    this.reset();
    this.pin(pin);
  }

  get positions(): Float32Array {
    const { drawn, origin } = this.simulation;
    if (this.isStale("positions")) this.copy(drawn.f32, origin, this.output.positions);
    return this.output.positions;
  }

  get normals(): Float32Array {
    const { sheet, drawn, particles } = this.simulation;
    if (this.isStale("normals")) {
      computeNormals(sheet, drawn, particles.normal);
      this.copy(particles.normal.f32, NOWHERE, this.output.normals);
    }
    return this.output.normals;
  }

  get stats(): ClothStats {
    return this.live().stats;
  }

  configure(options: SimulationOptions): void {
    checkKeys("the cloth's options", options, SETTING_NAMES);
    this.live().configure(resolveSettings(options, this.simulation.settings));
  }

  pin(vertices: ArrayLike<number>): void {
    const { drawn, origin } = this.live();
    for (const p of this.particlesOf(vertices)) {
      if (!this.targets.has(p))
        this.targets.set(
          p,
          origin.map((start, k) => start + drawn.f32[4 * p + k]),
        );
    }
    this.updatePins();
  }

  movePin(vertex: number, x: number, y: number, z: number): void {
    const target = this.targets.get(this.welded.particleOf[vertex]);
    if (!target) throw new Error(`Vertex ${vertex} is not pinned. Call pin([${vertex}]) first.`);
    if (!Number.isFinite(x + y + z)) throw badValue("A pin's place", x + y + z, "finite");
    target[0] = x;
    target[1] = y;
    target[2] = z;
  }

  release(vertices: ArrayLike<number>): void {
    for (const p of this.particlesOf(vertices)) this.targets.delete(p);
    this.updatePins();
  }

  reset(): void {
    const { rest } = this.welded;
    const { origin } = this.live();
    for (let k = 0; k < 3; k++) origin[k] = Math.round(rest[k]);
    this.simulation.reset(
      rest.map((value, i) => value - origin[i % 3]),
      3,
    );
    for (const [p, target] of this.targets) target.set(rest.subarray(3 * p, 3 * p + 3));
  }

  async drape(options?: DrapeSettings): Promise<DrapeResult> {
    const simulation = this.live();
    this.readWeather();
    this.beginFrame();
    return drapeSimulation(simulation, options);
  }

  beginFrame(): void {
    const { space, pins, origin } = this.simulation;
    space.recentre();
    const out = pins.targets.f32;
    for (let i = 0; i < this.orderedTargets.length; i++) {
      for (let k = 0; k < 3; k++) out[4 * i + k] = this.orderedTargets[i][k] - origin[k];
    }
  }

  fail(cause: unknown): void {
    this.error = cause instanceof Error ? cause : new Error(String(cause));
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.simulation.dispose();
    this.onDispose();
  }

  private live(): Simulation {
    if (this.disposed) throw new Error("The cloth is disposed. Add a new one to the world.");
    return this.simulation;
  }

  private particlesOf(vertices: ArrayLike<number>): number[] {
    const { particleOf } = this.welded;
    if (typeof vertices !== "object" || typeof vertices?.length !== "number")
      throw badValue("pin", vertices, "an array of vertex indices");
    checkIndices("pin", vertices, particleOf.length);
    return Array.from(vertices, (v) => particleOf[v]).filter((p) => p >= 0);
  }

  private updatePins(): void {
    this.live().setPins(Uint32Array.from(this.targets.keys()));
    this.orderedTargets = [...this.targets.values()];
  }

  private isStale(name: "positions" | "normals"): boolean {
    const stale = !this.disposed && this.written[name] !== this.simulation.revision;
    this.written[name] = this.simulation.revision;
    return stale;
  }

  private copy(vectors: Float32Array, offset: Float64Array, out: Float32Array): void {
    const { particleOf } = this.welded;
    for (let v = 0; v < particleOf.length; v++) {
      if (particleOf[v] >= 0) for (let k = 0; k < 3; k++) out[3 * v + k] = vectors[4 * particleOf[v] + k] + offset[k];
    }
  }
}

const NOWHERE = new Float64Array(3);
