import { Animation } from "@babylonjs/core/Animations/animation.js";
import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import { invertMap } from "../../../collision/pose.js";
import { normalizeAll } from "../../../cooking/points.js";
import { type Stencil, applyStencil, buildStencil, chainStencils } from "../../../cooking/stencil.js";
import { readSkin } from "../../read/primitives.js";
import type { DynamicGeometry } from "../../write/dynamic-geometry.js";
import { closeLoop } from "./frames.js";
import type { BakePlan } from "./options.js";

/**
 * The shapes of one primitive, and the morph targets made from them. A skinned one keeps its skin, and its shapes are taken
 * back through it, so that the baked garment stays on the bones between frames and under other clips.
 */
export class MeshRecording {
  readonly mesh: Mesh;
  /** The frames of the positions, of the normals, and of any tangents: x, y, z of each vertex. */
  readonly tracks: Float32Array[][];
  private readonly skin: Stencil | undefined;
  private readonly min = new Vector3().setAll(Infinity);
  private readonly max = new Vector3().setAll(-Infinity);

  constructor(
    private readonly dynamic: DynamicGeometry,
    skinned: boolean,
  ) {
    const { mesh, refinement, arrays } = dynamic;
    this.mesh = mesh;
    this.tracks = arrays.map(() => []);
    if (skinned)
      this.skin = heaviestEight(refinement ? chainStencils(refinement.parents, readSkin(mesh)) : readSkin(mesh));
  }

  /** The memory that a frame takes. */
  get bytes(): number {
    return 4 * this.dynamic.arrays[0].length * this.tracks.length;
  }

  record(): void {
    const { mesh, skin, min, max } = this;
    const frame = this.dynamic.arrays.map((array, i) => (i < 2 ? array.slice() : array.filter((_, k) => k % 4 < 3)));
    if (skin) unskin(frame, applyStencil(skin, mesh.skeleton!.getTransformMatrices(mesh), 16));
    frame.forEach((array, i) => this.tracks[i].push(array));
    // Babylon culls a skinned mesh by its unskinned box, so the box takes in both.
    for (const points of new Set([frame[0], this.dynamic.arrays[0]])) {
      for (let i = 0; i < points.length; i += 3) {
        min.minimizeInPlaceFromFloats(points[i], points[i + 1], points[i + 2]);
        max.maximizeInPlaceFromFloats(points[i], points[i + 1], points[i + 2]);
      }
    }
  }

  closeLoop(overlap: number): void {
    this.tracks.forEach((frames, i) => {
      closeLoop(frames, overlap);
      if (i > 0) frames.slice(frames.length - overlap, -1).forEach(normalizeAll);
    });
  }

  /** Makes the first frame the mesh's shape and each other key a target, two of which are mixed at any time. */
  addTo(group: AnimationGroup, keys: number[], { framesPerSecond, overlap }: BakePlan): void {
    const { mesh, skin } = this;
    const [positions, normals, tangents] = this.tracks;
    const scene = mesh.getScene();
    mesh.updateVerticesData("position", positions[0]);
    mesh.updateVerticesData("normal", normals[0]);
    if (tangents) {
      const withSigns = this.dynamic.arrays[2].map((sign, i) => (i % 4 < 3 ? tangents[0][i - (i >> 2)] : sign));
      mesh.updateVerticesData("tangent", withSigns);
    }
    if (skin) writeSkin(mesh, skin);
    const manager = new MorphTargetManager(scene);
    manager.areUpdatesFrozen = true;
    for (const key of keys.slice(1, overlap > 0 ? -1 : undefined)) {
      const target = new MorphTarget(`${mesh.name} ${key}`, 0, scene);
      target.setPositions(positions[key]);
      target.setNormals(normals[key]);
      if (tangents) target.setTangents(tangents[key]);
      manager.addTarget(target);
      const animation = new Animation(target.name, "influence", framesPerSecond, Animation.ANIMATIONTYPE_FLOAT);
      // The glTF exporter needs the same keys in every target's track.
      animation.setKeys(keys.map((frame) => ({ frame, value: Number(frame === key) })));
      group.addTargetedAnimation(animation, target);
    }
    // Without a fixed number, the shader is compiled again whenever a frame lands on a key.
    if (
      manager.isUsingTextureForTargets &&
      manager.numTargets <= scene.getEngine().getCaps().texture2DArrayMaxLayerCount
    ) {
      manager.numMaxInfluencers = 2;
    }
    manager.areUpdatesFrozen = false;
    mesh.morphTargetManager = manager;
    mesh.getBoundingInfo().reConstruct(this.min, this.max, mesh.computeWorldMatrix(true));
  }
}

function heaviestEight({ start, index, weight }: Stencil): Stencil {
  return buildStencil(start.length - 1, (row, add) => {
    const entries = Array.from({ length: start[row + 1] - start[row] }, (_, i) => start[row] + i);
    for (const i of entries.sort((a, b) => weight[b] - weight[a]).slice(0, 8)) add(index[i], weight[i]);
  });
}

function writeSkin(mesh: Mesh, { start, index, weight }: Stencil): void {
  const count = start.length - 1;
  const isWide = start.some((at, row) => start[row + 1] - at > 4);
  for (const [first, set] of isWide
    ? ([
        [0, ""],
        [4, "Extra"],
      ] as const)
    : ([[0, ""]] as const)) {
    const column = (values: ArrayLike<number>): Float32Array =>
      new Float32Array(4 * count).map((_, i) => {
        const at = start[i >> 2] + first + (i & 3);
        return at < start[(i >> 2) + 1] ? values[at] : 0;
      });
    mesh.setVerticesData(`matricesIndices${set}`, column(index), false, 4);
    mesh.setVerticesData(`matricesWeights${set}`, column(weight), false, 4);
  }
  if (!isWide) for (const kind of ["matricesIndicesExtra", "matricesWeightsExtra"]) mesh.removeVerticesData(kind);
  mesh.numBoneInfluencers = isWide ? 8 : 4;
}

/** Moves positions, and turns the directions that follow them, by the inverse of each vertex's matrix. */
function unskin(arrays: Float32Array[], matrices: Float32Array): void {
  const m = new Float64Array(16);
  for (let v = 0; v < matrices.length / 16; v++) {
    for (let k = 0; k < 16; k++) m[k] = matrices[16 * v + k];
    if (!invertMap(m)) continue;
    for (let i = 0; i < arrays.length; i++) {
      const array = arrays[i];
      const [x, y, z] = [array[3 * v], array[3 * v + 1], array[3 * v + 2]];
      for (let k = 0; k < 3; k++) array[3 * v + k] = x * m[k] + y * m[4 + k] + z * m[8 + k] + (i ? 0 : m[12 + k]);
    }
  }
  arrays.slice(1).forEach(normalizeAll);
}
