import type { Obstacle } from "../../collision/obstacle.js";
import { rotate } from "../../collision/pose.js";
import { addScaled } from "../../cooking/points.js";
import type { Colour, DebugMesh } from "./debug-mesh.js";

const SEGMENTS = 24;
/** A plane is drawn as a grid that reaches this many metres each way. */
const PLANE_REACH = 2;

const sweep = (value: number, half: number): number => value + (Math.abs(value) > 1e-9 ? Math.sign(value) * half : 0);

/** Draws obstacles as lines. */
export class Outlines {
  private readonly point = new Float64Array(3);
  private pose!: Float64Array;

  constructor(
    private readonly lines: DebugMesh,
    private readonly colour: Colour,
  ) {}

  draw({ shape, pose }: Obstacle): void {
    this.pose = pose;
    switch (shape.kind) {
      case "sphere":
        return this.tube(0, shape.radius, shape.radius, true);
      case "capsule":
        return this.tube(shape.halfLength, shape.radius, shape.topRadius, true, shape.halfX, shape.halfZ);
      case "cylinder":
        return this.tube(shape.halfLength, shape.radius, shape.radius, false);
      case "box":
        return this.box(shape.halfX, shape.halfY, shape.halfZ);
      case "plane":
        return this.grid();
      case "mesh":
        return this.wires(shape.surface.points.f32, shape.surface.triangles);
    }
  }

  /** `halfX` and `halfZ` move its four quarters apart, into a rounded box. */
  private tube(halfLength: number, bottom: number, top: number, rounded: boolean, halfX = 0, halfZ = 0): void {
    for (let end = -1; end <= 1; end += 2) {
      const radius = end < 0 ? bottom : top;
      const y = end * halfLength;
      for (let i = 0; i < 2 * SEGMENTS; i++) {
        const angle = (((i + 1) >> 1) * 2 * Math.PI) / SEGMENTS;
        this.add(sweep(radius * Math.cos(angle), halfX), y, sweep(radius * Math.sin(angle), halfZ));
      }
      for (let i = 0; rounded && i < 2 * SEGMENTS; i++) {
        const angle = ((((i % SEGMENTS) + 1) >> 1) * 2 * Math.PI) / SEGMENTS;
        const out = sweep(radius * Math.cos(angle), i < SEGMENTS ? halfX : halfZ);
        this.add(i < SEGMENTS ? out : 0, y + end * radius * Math.sin(angle), i < SEGMENTS ? 0 : out);
      }
    }
    for (let i = 0; i < 4; i++) {
      const x = Math.cos((i * Math.PI) / 2);
      const z = Math.sin((i * Math.PI) / 2);
      this.add(x * (bottom + halfX), -halfLength, z * (bottom + halfZ));
      this.add(x * (top + halfX), halfLength, z * (top + halfZ));
    }
  }

  private box(x: number, y: number, z: number): void {
    for (let i = 0; i < 24; i++) {
      // Bit 0 runs along the edge, and bits 1 and 2 choose among the four edges of one direction.
      const along = i >> 3;
      const corner = (((i & 7) << along) | ((i & 7) >> (3 - along))) & 7;
      this.add(corner & 1 ? x : -x, corner & 2 ? y : -y, corner & 4 ? z : -z);
    }
  }

  private grid(): void {
    for (let at = -PLANE_REACH; at <= PLANE_REACH; at += PLANE_REACH / 2) {
      this.add(at, 0, -PLANE_REACH);
      this.add(at, 0, PLANE_REACH);
      this.add(-PLANE_REACH, 0, at);
      this.add(PLANE_REACH, 0, at);
    }
  }

  private wires(points: Float32Array, triangles: Uint32Array): void {
    for (let i = 0; i < 2 * triangles.length; i++) {
      const at = 4 * triangles[3 * Math.floor(i / 6) + ((((i % 6) + 1) >> 1) % 3)];
      this.add(points[at], points[at + 1], points[at + 2]);
    }
  }

  /** Adds a point that is given in the obstacle's space. */
  private add(x: number, y: number, z: number): void {
    const { pose, point } = this;
    point[0] = x;
    point[1] = y;
    point[2] = z;
    rotate(point, pose, point);
    addScaled(point, 0, pose, 0, 1);
    this.lines.add(point, 0, this.colour);
  }
}
