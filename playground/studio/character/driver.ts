import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateLineSystem } from "@babylonjs/core/Meshes/Builders/linesBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Stage } from "../../../scenes/stage.js";

/** In m/s² and rad/s, as brisk as a game's character controller. */
const ACCELERATION = 16;
const TURN_RATE = 7;
/** Lines on the floor, each way from the character. */
const GRID_LINES = 12;

const towards = (from: number, to: number, most: number): number => from + Math.max(-most, Math.min(most, to - from));

/** Runs, turns and stops a character, with the camera and the light in tow. */
export class Driver {
  /** The speed that it is told to go at, in m/s, and the way that it is told to face, in radians. */
  wanted = { speed: 0, heading: 0 };
  private speed = 0;
  private heading = 0;
  private readonly home: { position: Vector3; rotation: Quaternion };
  /** A plain floor would not show that the character moves. */
  readonly grid: Mesh;

  /** `facing` is 1 for a model that faces +z, and −1 for one that faces −z. `cell` is in scene units. */
  constructor(
    private readonly stage: Stage,
    private readonly root: TransformNode,
    private readonly facing: number,
    private readonly cell: number,
  ) {
    this.home = { position: root.position.clone(), rotation: root.rotationQuaternion?.clone() ?? new Quaternion() };
    // Each line is in short pieces, since some drivers drop one that passes behind the camera.
    const marks = Array.from({ length: 2 * GRID_LINES + 1 }, (_, i) => (i - GRID_LINES) * cell);
    const lines = marks.flatMap((at) => [
      marks.map((z) => new Vector3(at, 0, z)),
      marks.map((x) => new Vector3(x, 0, at)),
    ]);
    this.grid = Object.assign(CreateLineSystem("grid", { lines }, stage.scene), {
      color: new Color3(0.66, 0.66, 0.62),
    });
    this.grid.position.y = stage.floor.position.y + 0.002 * cell;
    this.grid.isPickable = false;
  }

  /** Puts the character back where it was loaded, standing. */
  reset(): void {
    this.wanted = { speed: 0, heading: 0 };
    this.speed = this.heading = 0;
    this.place(this.home.position.subtract(this.root.position));
    this.root.position.copyFrom(this.home.position);
  }

  advance(seconds: number): void {
    const { wanted } = this;
    if (this.speed === 0 && wanted.speed === 0 && this.heading === wanted.heading) return;
    this.speed = towards(this.speed, wanted.speed, ACCELERATION * seconds);
    this.heading = towards(this.heading, wanted.heading, TURN_RATE * seconds);
    const distance = this.facing * this.speed * seconds * this.stage.system.unitsPerMeter;
    this.place(new Vector3(Math.sin(this.heading), 0, Math.cos(this.heading)).scale(distance));
  }

  private place(move: Vector3): void {
    const { root, grid, cell } = this;
    const { camera, floor, shadows } = this.stage;
    root.rotationQuaternion = Quaternion.RotationAxis(Vector3.Up(), this.heading).multiply(this.home.rotation);
    const sun = shadows.getLight() as DirectionalLight;
    for (const point of [root.position, camera.target, floor.position, sun.position]) point.addInPlace(move);
    for (const axis of ["x", "z"] as const) grid.position[axis] = cell * Math.round(root.position[axis] / cell);
  }
}
