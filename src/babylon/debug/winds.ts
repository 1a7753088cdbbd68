import type { ClothBody } from "../../simulation/cloth-body.js";
import type { WindInput } from "../../simulation/frame.js";
import type { Colour, DebugMesh } from "./debug-mesh.js";

const SEGMENTS = 24;
/** An arrow is as long as the way that its vector covers in this time, in seconds. */
const ARROW_TIME = 0.1;
const BLUE = [0.25, 0.45, 1];
const ORANGE = [1, 0.55, 0.1];

/** Draws zones, blasts, and the wind and gravity that each cloth has of its own. */
export class WindLines {
  private readonly point = new Float64Array(3);
  private readonly from = new Float64Array(3);
  private readonly vector = new Float64Array(3);

  constructor(private readonly lines: DebugMesh) {}

  /** In the world's space. */
  drawZone({ kind, map, velocity }: WindInput): void {
    const colour = kind === "blast" ? ORANGE : BLUE;
    for (let axis = 0; axis < 3; axis++) {
      const count = kind === "box" ? 8 : 2 * SEGMENTS;
      for (let i = 0; i < count; i++) {
        const angle = (((i + 1) >> 1) * 2 * Math.PI) / SEGMENTS;
        if (kind === "box") this.add(map, axis, i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1, colour);
        else this.add(map, axis, Math.cos(angle), Math.sin(angle), 0, colour);
      }
    }
    for (let k = 0; k < 3; k++) this.from[k] = map[12 + k];
    if (kind !== "blast") this.arrow(velocity, colour);
  }

  /** In the cloth's space. `reference` is a place in the world, which a line leads to. */
  drawCloth({ bounds, weather, world, air, origin }: ClothBody, reference: Float64Array | undefined): void {
    const { from, vector } = this;
    for (let k = 0; k < 3; k++) {
      from[k] = (bounds.f32[k] + bounds.f32[4 + k]) / 2;
      vector[k] = weather.wind[k] + air.draught[k];
    }
    if (weather !== world.weather || air.field) this.arrow(vector, BLUE);
    if (weather !== world.weather) this.arrow(weather.gravity, ORANGE);
    if (!reference) return;
    for (let k = 0; k < 3; k++) vector[k] = reference[k] - origin[k];
    this.lines.add(from, 0, BLUE);
    this.lines.add(vector, 0, BLUE);
  }

  private arrow(vector: Float64Array, colour: Colour): void {
    const { from, point, lines } = this;
    // The shaft, then two barbs.
    for (let i = 0; i < 6; i++) {
      const along = i & 1 ? 1 : i && 0.8;
      const aside = i === 2 ? 0.07 : i === 4 ? -0.07 : 0;
      for (let k = 0; k < 3; k++)
        point[k] = from[k] + ARROW_TIME * (along * vector[k] + aside * (vector[(k + 1) % 3] - vector[(k + 2) % 3]));
      lines.add(point, 0, colour);
    }
  }

  /** Adds a point of the unit shape, whose coordinates start at `axis`. */
  private add(map: Float64Array, axis: number, a: number, b: number, c: number, colour: Colour): void {
    for (let k = 0; k < 3; k++) {
      this.point[k] =
        map[12 + k] + a * map[4 * axis + k] + b * map[4 * ((axis + 1) % 3) + k] + c * map[4 * ((axis + 2) % 3) + k];
    }
    this.lines.add(this.point, 0, colour);
  }
}
