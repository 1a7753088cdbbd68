import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { scratch } from "../../kernels/heap.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { ClothHost } from "../host.js";
import type { OrnamentOptions } from "../options/ornaments.js";
import { selectParticles } from "../read/select.js";
import { worldMatrixOf } from "../read/transforms.js";

let matrices: Matrix[] | undefined;

interface Rider {
  node: TransformNode;
  particles: Uint32Array;
  body: number;
  /** From the node to its patch, and the node's own transform before it rode. Both are taken at the first write. */
  seat?: { offset: Matrix; position: Vector3; rotation: Vector3; quaternion: Quaternion | undefined };
}

/** Turns the ornaments option into patches, and moves their nodes. */
export class OrnamentNodes {
  private riders: Rider[] = [];

  constructor(private readonly host: ClothHost & { cloth: Simulation }) {}

  configure({ ornaments = [] }: OrnamentOptions, changed: ReadonlySet<string>): void {
    const { host } = this;
    if (!changed.has("ornaments") || (ornaments.length === 0 && !host.cloth.ornaments)) return;
    const { cloth } = host;
    const patches = ornaments.map(({ vertices, node, mass = 0 }, i) => {
      if (node && host.binding.meshes.some((mesh) => mesh === node || mesh.isDescendantOf(node)))
        throw new Error(`ornaments[${i}].node is the cloth's own mesh or a parent of it. Use a separate node.`);
      return { node, mass, particles: selectParticles(host, vertices, `ornaments[${i}].vertices`) };
    });
    this.dispose();
    host.send({
      type: "ornaments",
      patches: patches.map(({ mass, particles }) => ({ mass, particles })),
      started: host.started,
    });
    for (const { node, particles } of patches) {
      const body = cloth.ornaments!.bodies.findIndex((candidate) => candidate.particles.includes(particles[0]));
      if (node) this.riders.push({ node, particles, body });
    }
  }

  write(): void {
    const { riders } = this;
    if (riders.length === 0) return;
    const { binding, cloth } = this.host;
    for (let i = 0; i < riders.length; i++) riders[i].seat ??= this.findSeat(riders[i]);
    const points = binding.blend < 1 ? this.pose() : cloth.drawn.f32;
    const drawn = cloth.drawn.f32;
    if (points !== drawn) for (let i = 0; i < drawn.length; i++) points[i] += binding.blend * (drawn[i] - points[i]);
    for (let i = 0; i < riders.length; i++) this.place(riders[i], points);
  }

  /** Puts the nodes back on the mesh as modelled, until the next write. */
  giveBack(): void {
    const { binding, node: root } = this.host;
    for (const rider of this.riders) {
      const { node, seat } = rider;
      if (!seat) continue;
      if (node.isDescendantOf(root) && !binding.deforms) {
        node.position.copyFrom(seat.position);
        node.rotation.copyFrom(seat.rotation);
        node.rotationQuaternion = seat.quaternion?.clone() ?? null;
      } else this.place(rider, this.pose());
    }
  }

  dispose(): void {
    this.giveBack();
    this.riders = [];
  }

  /** Where the particles would be with no simulation. */
  private pose(): Float32Array {
    const { binding, cloth } = this.host;
    const pose = scratch(16 * cloth.particles.padded);
    binding.pose(pose, cloth.origin);
    return pose.f32;
  }

  private findSeat({ node, particles, body }: Rider): Rider["seat"] {
    const { cloth, input, node: root } = this.host;
    const points = this.pose();
    const world = worldMatrixOf(node).clone();
    const { min, max } = node.getHierarchyBoundingVectors();
    const origin = world.getTranslation();
    // A mesh that was modelled in place also has a position of zero, but its vertices are elsewhere.
    const modelledInPlace =
      min.x <= max.x && Vector3.Distance(origin, Vector3.Center(min, max)) > Vector3.Distance(min, max) / 2;
    if (node.position.lengthSquared() === 0 && (node.parent ?? root) === root && !modelledInPlace) {
      const centre = (k: number): number =>
        input.unitsPerMeter * particles.reduce((sum, p) => sum + points[4 * p + k] / particles.length, cloth.origin[k]);
      world.setTranslationFromFloats(centre(0), centre(1), centre(2));
    }
    const offset = world.multiply(this.frameOf(body, points).invert());
    return {
      offset,
      position: node.position.clone(),
      rotation: node.rotation.clone(),
      quaternion: node.rotationQuaternion?.clone(),
    };
  }

  /** A patch's world matrix. Valid until the next call. */
  private frameOf(body: number, points: Float32Array): Matrix {
    const { cloth, input } = this.host;
    const { frame } = cloth.ornaments!.fit(body, points);
    const matrix = (matrices ??= [new Matrix(), new Matrix()])[0];
    const m = matrix.asArray();
    for (let k = 0; k < 3; k++) {
      for (let axis = 0; axis < 3; axis++) m[4 * axis + k] = frame[3 * axis + k];
      m[4 * k + 3] = 0;
      m[12 + k] = input.unitsPerMeter * (frame[9 + k] + cloth.origin[k]);
    }
    m[15] = 1;
    matrix.markAsUpdated();
    return matrix;
  }

  private place({ node, body, seat }: Rider, points: Float32Array): void {
    if (node.isDisposed()) return;
    const local = this.frameOf(body, points);
    seat!.offset.multiplyToRef(local, local);
    if (node.parent) local.multiplyToRef(worldMatrixOf(node.parent).invertToRef(matrices![1]), local);
    local.decompose(undefined, (node.rotationQuaternion ??= new Quaternion()), node.position, node, false);
    node.computeWorldMatrix(true);
  }
}
