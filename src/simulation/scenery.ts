import type { MeshGeometry, MeshShape } from "../collision/mesh-shape.js";
import { Obstacle, type ObstacleSet } from "../collision/obstacle.js";
import type { ClothBody } from "./cloth-body.js";
import { features } from "./features.js";
import type { FrameInput, ObstacleInput } from "./frame.js";
import type { PushedBodies } from "./pushed-bodies.js";

/** How far outside a controller's capsule its own character's pins may be, in metres. */
const SHOULDER = 0.05;

interface Entry {
  obstacle: Obstacle;
  mesh: MeshShape | undefined;
  body: number;
  /** The last frame that listed it. */
  frame: number;
}

/** Keeps a world's obstacles as the inputs have them. */
export class Scenery {
  bodies: PushedBodies | undefined = undefined;
  private readonly entries = new Map<number, Entry>();
  private readonly meshes = new Map<number, MeshShape>();
  private inputs: readonly ObstacleInput[] = [];
  private frame = 0;

  constructor(private readonly set: ObstacleSet) {}

  add({ id, shape, body }: ObstacleInput, geometry: MeshGeometry | undefined): void {
    const mesh = geometry && (this.meshes.get(geometry.id) ?? new features.MeshShape!(geometry));
    if (mesh && mesh.users++ === 0) this.meshes.set(geometry!.id, mesh);
    const obstacle = new Obstacle(
      shape.kind === "mesh" ? { kind: "mesh", surface: mesh!.surface, solid: geometry!.solid } : shape,
    );
    obstacle.mayEnclose = body > 0;
    if (body) obstacle.body = (this.bodies ??= new features.PushedBodies!()).add(body, obstacle);
    this.entries.set(id, { obstacle, mesh, body, frame: -1 });
  }

  has(id: number): boolean {
    return this.entries.has(id);
  }

  /** What an obstacle was added with. */
  geometryOf(id: number): MeshGeometry | undefined {
    return this.entries.get(id)?.mesh?.geometry;
  }

  remove(id: number): void {
    const entry = this.entries.get(id);
    if (!entry) return;
    const { obstacle, mesh, body } = entry;
    this.entries.delete(id);
    this.set.remove(obstacle);
    this.bodies?.remove(body);
    if (!mesh || --mesh.users > 0) return;
    this.meshes.delete(mesh.geometry.id);
    mesh.dispose();
  }

  load({ obstacles, bodies }: FrameInput): void {
    const { items } = this.set;
    for (let i = 0; i < obstacles.length; i++) {
      const input = obstacles[i];
      const entry = this.entries.get(input.id)!;
      const obstacle = (items[i] = entry.obstacle);
      const swept = entry.frame === this.frame;
      entry.frame = this.frame + 1;
      obstacle.pose.set(input.pose);
      obstacle.layers = input.layers;
      obstacle.friction = input.friction;
      obstacle.staticFriction = input.staticFriction;
      obstacle.enabled = input.enabled;
      if (input.shape.kind !== "mesh") obstacle.shape = input.shape;
      else if (input.enabled) entry.mesh!.load(input.shape, swept);
      if (!swept) obstacle.settle();
    }
    items.length = obstacles.length;
    this.inputs = obstacles;
    this.frame++;
    this.bodies?.load(bodies);
  }

  /** Lists the obstacles at some places in the input, but for the controller that carries the cloth. */
  choose(places: readonly number[], cloth: ClothBody, { items }: ObstacleSet): void {
    let count = 0;
    for (let i = 0; i < places.length; i++) {
      const obstacle = this.set.items[places[i]];
      if (!(this.inputs[places[i]].isController && holdsPins(obstacle, cloth))) items[count++] = obstacle;
    }
    items.length = count;
  }
}

/** A controller is tied to no mesh. It is the wearer's if the middle of the pins is in it or beside it. */
function holdsPins(obstacle: Obstacle, { pins, origin }: ClothBody): boolean {
  const { pose, box } = obstacle;
  const targets = pins.targets.f32;
  const count = pins.particles.length;
  obstacle.measure();
  for (let k = 0; k < 3; k++) {
    let middle = origin[k] - pose[k];
    for (let i = 0; i < count; i++) middle += targets[4 * i + k] / count;
    if (!(middle > box[k] - SHOULDER && middle < box[3 + k] + (k === 1 ? 0 : SHOULDER))) return false;
  }
  return count > 0;
}
