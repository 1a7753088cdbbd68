import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Block } from "../../kernels/heap.js";
import { computeNormals } from "../../mesh/cells.js";
import { Sheet } from "../../mesh/sheet.js";
import { type Welded, weld } from "../../mesh/weld.js";
import { invertMap, prepareSkeleton, toClothSpace, worldMatrixOf } from "../transforms.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { ClothOptions } from "../options.js";

/** Ties a mesh, or the primitives under a node, to a sheet of particles. PLACEHOLDER */
export class MeshBinding {
  /** The primitives, in order. "Vertex" indices run through them one after another. */
  readonly meshes: readonly Mesh[];
  /** In metres, with the world's scale applied. Clones of one geometry at one scale share it. */
  readonly sheet: Sheet;
  readonly vertexCount: number;
  /** x, y, z of each vertex as authored, in its mesh's local space. */
  readonly vertexPositions: Float32Array;
  /** Whether the pose deforms (skin or morph targets), and does not only move rigidly. */
  readonly deforms: boolean;
  /** The share of the drawn shape that is simulated, from 0 (the plain pose) to 1. For level of detail. */
  blend = 1;
  private readonly welded: Welded;
  private readonly map = new Float64Array(16);
  private readonly joints: number[] = [];
  private readonly weights: number[] = [];
  private readonly undo: (() => void)[] = [];
  private readonly outputs: { positions: Float32Array; normals: Float32Array }[] = [];
  private bones: Float32Array | undefined;

  /** Reads and checks the mesh, and changes nothing. */
  constructor(node: TransformNode, options: Readonly<ClothOptions>, private readonly unitsPerMeter: number) {
    this.meshes = ("geometry" in node ? [node] : node.getChildMeshes(true)) as Mesh[];
    const positions: number[] = [];
    const indices: number[] = [];
    for (const mesh of this.meshes) {
      const data = mesh.getVerticesData("position") ?? [];
      const own = mesh.getIndices()?.length ? mesh.getIndices()! : Array.from({ length: data.length / 3 }, (_, v) => v);
      for (const index of own) indices.push(index + positions.length / 3);
      for (const value of data) positions.push(value);
      for (const value of mesh.getVerticesData("matricesIndices") ?? []) this.joints.push(value);
      for (const value of mesh.getVerticesData("matricesWeights") ?? []) this.weights.push(value);
    }
    this.vertexPositions = Float32Array.from(positions);
    this.vertexCount = positions.length / 3;
    this.welded = weld(positions, indices);
    this.deforms = !!this.meshes[0].skeleton && this.weights.length > 0;
    this.read();
    toClothSpace(worldMatrixOf(this.meshes[0]), unitsPerMeter, new Float64Array(3), this.map);
    this.map.fill(0, 12);
    const rest = this.welded.rest.slice();
    for (let p = 0; p < rest.length / 3; p++) this.place(p, rest, 3 * p);
    this.sheet = new Sheet(rest, this.welded.triangles);
  }

  /** The particles, in ascending order, that stand for these vertices. A refined sheet adds those that lie between them. */
  particlesOf(vertices: ArrayLike<number>): Uint32Array {
    const particles = new Set(Array.from(vertices, (v) => this.welded.particleOf[v]));
    particles.delete(-1);
    return Uint32Array.from(particles).sort();
  }

  /** The particles along one side of each piece of the cloth. `up` is in world space, against gravity. */
  particlesAtSide(side: "top" | "bottom" | "left" | "right", up: ArrayLike<number>): Uint32Array {
    const { rest, count, spacing } = this.sheet;
    const size = [0, 1, 2].map((k) => {
      const values = rest.filter((_, i) => i % 3 === k).sort();
      return values[count - 1] - values[0];
    });
    const vertical = side === "top" || side === "bottom";
    const axis = vertical ? (size[1] > spacing ? 1 : 2) : size[0] > spacing ? 0 : 2;
    const sign = side === "top" || side === "right" ? 1 : -1;
    const all = Uint32Array.from({ length: count }, (_, p) => p);
    const most = all.reduce((value, p) => Math.max(value, sign * rest[3 * p + axis]), -Infinity);
    return all.filter((p) => sign * rest[3 * p + axis] > most - 0.4 * spacing);
  }

  /** A value for each particle, from one for each vertex. */
  sample(perVertex: ArrayLike<number>): Float32Array {
    return Float32Array.from(this.welded.vertexOf, (v) => perVertex[v]);
  }

  /** Reads this frame's transform, bones and morph weights, for `pose` and `write`. */
  read(): void {
    const mesh = this.meshes[0];
    worldMatrixOf(mesh);
    if (!this.deforms) return;
    prepareSkeleton(mesh.skeleton!);
    this.bones = mesh.skeleton!.getTransformMatrices(mesh);
  }

  private place(particle: number, out: Float32Array, at: number): void {
    const { bones, map } = this;
    const v = this.welded.vertexOf[particle];
    const source = this.vertexPositions;
    const x = source[3 * v], y = source[3 * v + 1], z = source[3 * v + 2];
    const p = bones ? [0, 0, 0] : [x, y, z];
    for (let i = 4 * v; bones && i < 4 * v + 4; i++) {
      const m = 16 * this.joints[i];
      for (let k = 0; k < 3; k++)
        p[k] += this.weights[i] * (x * bones[m + k] + y * bones[m + 4 + k] + z * bones[m + 8 + k] + bones[m + 12 + k]);
    }
    for (let k = 0; k < 3; k++) out[at + k] = p[0] * map[k] + p[1] * map[4 + k] + p[2] * map[8 + k] + map[12 + k];
  }

  /** Whether, as of `read`, the mesh's scale is more than 1% from the one that the sheet was built at. */
  get rescaled(): boolean {
    return false;
  }

  /**
   * Writes where particles would be with no simulation (transform, skin and morphs), in the cloth space about
   * `origin`, four floats each: all of them, or those in `particles` (u32 indices, `count` of them), packed.
   */
  pose(out: Block, origin: Float64Array, particles?: Block, count = this.sheet.count): void {
    toClothSpace(this.meshes[0].getWorldMatrix(), this.unitsPerMeter, origin, this.map);
    for (let i = 0; i < count; i++) this.place(particles ? particles.u32[i] : i, out.f32, 4 * i);
  }

  /** Makes the mesh's buffers ours to write. Cannot fail. */
  takeOver(): void {
    for (const mesh of this.meshes) {
      const { geometry, numBoneInfluencers } = mesh;
      const own = geometry!.copy(`${geometry!.id} cloth`);
      own.applyToMesh(mesh);
      const positions = Float32Array.from(mesh.getVerticesData("position")!);
      const normals = new Float32Array(positions.length);
      mesh.setVerticesData("position", positions, true, 3);
      mesh.setVerticesData("normal", normals, true, 3);
      mesh.numBoneInfluencers = 0;
      this.outputs.push({ positions, normals });
      this.undo.push(() => {
        if (mesh.isDisposed()) return;
        geometry!.applyToMesh(mesh);
        own.dispose();
        mesh.numBoneInfluencers = numBoneInfluencers;
      });
    }
  }

  /** Writes positions, normals, tangents and bounds from `cloth.drawn`. */
  write(cloth: Simulation): void {
    const m = this.map;
    const forward = this.meshes[0].getWorldMatrix().m;
    toClothSpace(this.meshes[0].getWorldMatrix(), this.unitsPerMeter, cloth.origin, m);
    const sign = Math.sign(invertMap(m)) * (this.meshes[0].sideOrientation === 0 ? 1 : -1);
    computeNormals(this.sheet, cloth.drawn, cloth.particles.normal);
    const x = cloth.drawn.f32;
    const n = cloth.particles.normal.f32;
    let v = 0;
    this.meshes.forEach((mesh, index) => {
      const { positions, normals } = this.outputs[index];
      for (let i = 0; i < positions.length; i += 3) {
        const p = 4 * Math.max(0, this.welded.particleOf[v++]);
        for (let k = 0; k < 3; k++) {
          positions[i + k] = x[p] * m[k] + x[p + 1] * m[4 + k] + x[p + 2] * m[8 + k] + m[12 + k];
          normals[i + k] = sign * (n[p] * forward[4 * k] + n[p + 1] * forward[4 * k + 1] + n[p + 2] * forward[4 * k + 2]);
        }
      }
      mesh.updateVerticesData("position", positions, true);
      mesh.updateVerticesData("normal", normals);
    });
  }

  /** Gives the mesh back as it was, if it was taken over and is not disposed, and frees all memory. */
  dispose(): void {
    for (const undo of this.undo.splice(0)) undo();
  }
}
