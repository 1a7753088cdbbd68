import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Figure } from "../../cooking/garments/figure.js";
import { concatenate, mapPoints } from "../../cooking/points.js";
import { authoredGeometry, isCloth } from "../write/dynamic-geometry.js";
import { restMatrix } from "./joints.js";
import { isSkinned, readAttribute, readTriangles } from "./primitives.js";
import { worldMatrixOf } from "./transforms.js";
import { jointOf } from "./body-surface.js";

/** Cloth that was skinned on the CPU is drawn without its weights. */
const hasSkin = (mesh: Mesh): boolean =>
  isSkinned(mesh) ||
  (isCloth(mesh) && !!mesh.skeleton && authoredGeometry(mesh).isVerticesDataPresent("matricesWeights"));

/** A joint, through the first bone that stands for it and a mesh that the bone skins. */
interface Rigging {
  bone: Bone;
  mesh: Mesh;
  index: number;
}

/** Where a character's meshes and joints were modelled. No clip changes it. */
export class BindPose {
  /** From each mesh's local space to the figure's. */
  private readonly maps: Matrix[];
  /** For each rigid mesh, the joint that it hangs from, or −1. */
  private readonly hangers: number[];
  private readonly joints = new Map<Node, Rigging>();
  private readonly parents: number[] = [];
  private readonly skins = new Map<Mesh, Matrix>();

  constructor(private readonly meshes: readonly Mesh[]) {
    const skinned = meshes.filter(hasSkin);
    for (const mesh of skinned) for (const bone of mesh.skeleton!.bones) this.add(bone, mesh);
    const first = skinned[0] ?? meshes[0];
    const toWorld = restToWorld(first);
    const fromWorld = Matrix.Invert(toWorld);
    const upright = standUp(Vector3.TransformNormal(Vector3.Up(), fromWorld), toWorld);
    // Each skin may have a bind space of its own. A joint that two share relates them.
    for (const mesh of skinned) {
      const shared = mesh.skeleton!.bones.find((bone) => this.skins.has(this.joints.get(jointOf(bone))!.mesh));
      const map = shared?.getAbsoluteInverseBindMatrix().multiply(this.place(this.joints.get(jointOf(shared))!));
      this.skins.set(mesh, map ?? (mesh === first ? upright : restToWorld(mesh).multiply(fromWorld).multiply(upright)));
    }
    this.hangers = meshes.map(() => -1);
    this.maps = meshes.map((mesh, i) => {
      if (this.skins.has(mesh)) return this.skins.get(mesh)!;
      let hanger = mesh.parent;
      while (hanger && !this.joints.has(hanger)) hanger = hanger.parent;
      if (!hanger) return worldMatrixOf(mesh).multiply(fromWorld).multiply(upright);
      const joint = this.joints.get(hanger)!;
      this.hangers[i] = joint.index;
      const frame =
        hanger === joint.bone ? joint.bone.getFinalMatrix().multiply(worldMatrixOf(joint.mesh)) : worldMatrixOf(hanger);
      return worldMatrixOf(mesh).multiply(Matrix.Invert(frame)).multiply(this.place(joint));
    });
  }

  /** A bone for each of the figure's joints. */
  get bones(): Bone[] {
    return [...this.joints.values()].map(({ bone }) => bone);
  }

  /** Equal for clones, whatever they are doing. */
  describe(): unknown {
    const rounded = this.maps.map(({ m }) => Array.from(m, (value) => Math.round(value * 200)));
    return [rounded, this.hangers, this.parents];
  }

  /** `owners` gives equal numbers to the meshes that can be one cloth. */
  read(owners: readonly number[]): Figure {
    const { meshes } = this;
    const { positions, indices, vertexStarts } = readTriangles(meshes);
    const meshOf = new Int32Array(positions.length / 3);
    const mainJoints = meshOf.slice();
    meshes.forEach((mesh, i) => {
      const [start, end] = vertexStarts.slice(i);
      positions.set(mapPoints(positions.subarray(3 * start, 3 * end), this.maps[i].m), 3 * start);
      meshOf.fill(owners[i], start, end);
      mainJoints.fill(this.hangers[i], start, end);
      if (hasSkin(mesh)) this.readMainJoints(mesh, mainJoints.subarray(start, end));
    });
    const origins = [...this.joints.values()].map((joint) => this.place(joint).m.slice(12, 15));
    const joints = concatenate(Float32Array, origins);
    return { positions, indices, meshOf, jointOf: mainJoints, joints, parents: Int32Array.from(this.parents) };
  }

  private add(bone: Bone, mesh: Mesh): number {
    if (!this.joints.has(jointOf(bone))) {
      const parent = bone.getParent();
      const index = this.parents.push(parent ? this.add(parent, mesh) : -1) - 1;
      this.joints.set(jointOf(bone), { bone, mesh, index });
    }
    return this.joints.get(jointOf(bone))!.index;
  }

  /** From a joint's space to the figure's. */
  private place({ bone, mesh }: Rigging): Matrix {
    return Matrix.Invert(bone.getAbsoluteInverseBindMatrix()).multiply(this.skins.get(mesh)!);
  }

  private readMainJoints(mesh: Mesh, out: Int32Array): void {
    const indexOf: number[] = [];
    for (const bone of mesh.skeleton!.bones) indexOf[bone.getIndex()] = this.joints.get(jointOf(bone))!.index;
    const [slots, weights] = ["matricesIndices", "matricesWeights"].map((kind) => readAttribute(mesh, kind)!);
    for (let v = 0; v < out.length; v++) {
      let most = 4 * v;
      for (let i = most + 1; i < 4 * v + 4; i++) if (weights[i] > weights[most]) most = i;
      out[v] = indexOf[slots[most]] ?? -1;
    }
  }
}

/** From a mesh's local space to the world, by the rest pose of the bone at which its skeleton first forks. */
function restToWorld(mesh: Mesh): Matrix {
  const bones = hasSkin(mesh) ? mesh.skeleton!.bones.filter((bone) => bone.getIndex() >= 0) : [];
  const bone = bones.find(({ children }) => children.length > 1) ?? bones[0];
  return bone ? restMatrix({ mesh, slot: bone.getIndex() }).multiply(worldMatrixOf(mesh)) : worldMatrixOf(mesh).clone();
}

/** Takes the axis that is nearest to `up` to y, and gives the axes the proportions that they have in the world. */
function standUp(up: Vector3, { m }: Matrix): Matrix {
  const scales = [0, 4, 8].map((at) => Math.hypot(m[at], m[at + 1], m[at + 2]));
  const parts = up.asArray().map((part, k) => part * scales[k]);
  const axis = parts.reduce((best, part, k) => (Math.abs(part) > Math.abs(parts[best]) ? k : best), 0);
  const map = new Array<number>(16).fill(0);
  for (let k = 0; k < 3; k++) map[4 * k + ((k - axis + 4) % 3)] = (Math.sign(parts[axis]) * scales[k]) / scales[axis];
  map[15] = 1;
  return Matrix.FromArray(map);
}
