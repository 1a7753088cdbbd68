import { checkNumber, checkNumbers } from "../checks.js";
import { World } from "../simulation/world.js";
import { enableAllFeatures } from "../simulation/all-features.js";
import { type Cloth, type ClothDefinition, CoreCloth } from "./cloth.js";
import { type Collider, type ColliderDefinition, CoreCollider } from "./collider.js";

// A bundler drops this file, and so the features, from a program that makes no world.
enableAllFeatures();

/** Cloths, and the air and obstacles that they share. All is in metres, kilograms and seconds. */
export class ClothWorld {
  /** The wind's velocity: x, y and z, in m/s. */
  wind: ArrayLike<number> = [0, 0, 0];
  /** In m/s². */
  gravity: ArrayLike<number> = [0, -9.81, 0];
  /** How much the wind swells and drops over seconds, as a share of its speed. */
  gusts = 0.25;
  /** The speed of the eddies that make cloth flutter, as a share of the wind's. */
  turbulence = 0.3;
  private readonly world = new World();
  private readonly cloths: CoreCloth[] = [];

  /** An empty world with no wind. */
  constructor() {
    this.world.onFailure = (simulation, error) =>
      this.cloths.find((cloth) => cloth.simulation === simulation)?.fail(error);
  }

  /** Adds a cloth, at rest in the shape that is given. */
  addCloth(definition: ClothDefinition): Cloth {
    const cloth: CoreCloth = new CoreCloth(
      this.world,
      definition,
      () => this.cloths.splice(this.cloths.indexOf(cloth), 1),
      () => this.readWeather(),
    );
    this.cloths.push(cloth);
    return cloth;
  }

  /** Adds an obstacle that all the cloths meet. */
  addCollider(definition: ColliderDefinition): Collider {
    return new CoreCollider(this.world.obstacles, definition);
  }

  /** Advances every cloth. A step over 0.1 s is cut to that. */
  step(seconds: number): void {
    checkNumber("The step", seconds, 0, Infinity, "seconds");
    this.readWeather();
    for (let i = 0; i < this.cloths.length; i++) this.cloths[i].beginFrame();
    this.world.step(seconds);
  }

  /** Disposes of every cloth. Their memory is WebAssembly's, which the garbage collector does not free. */
  dispose(): void {
    for (const cloth of [...this.cloths]) cloth.dispose();
  }

  private readWeather(): void {
    const { weather } = this.world;
    weather.wind.set(checkNumbers("wind", this.wind, 3));
    weather.gravity.set(checkNumbers("gravity", this.gravity, 3));
    weather.gusts = checkNumber("gusts", this.gusts, 0, 2);
    weather.turbulence = checkNumber("turbulence", this.turbulence, 0, 2);
  }
}
