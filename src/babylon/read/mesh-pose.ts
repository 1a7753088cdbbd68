import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { rankIndices } from "../../cooking/asset.js";
import type { Triangles } from "../../cooking/layout.js";
import type { Samples } from "../../cooking/skin-transfer.js";
import { type Stencil, addRow, buildStencil } from "../../cooking/stencil.js";
import { type Joint, jointMatrix, restMatrix } from "./joints.js";
import { Placement, splitScale } from "./placement.js";
import { isSkinned, readSkin } from "./primitives.js";
import { ownSkeleton, worldMatrixOf } from "./transforms.js";

/** The skin that a garment with none has taken from a body. */
export interface TransferredSkin {
  /** Equal for garments that take the same weights. */
  readonly id: number;
  /** The index of the joint that counts most. */
  readonly main: number;
  /** The unit vector that pointed up when it was fitted, in the garment's local space. */
  readonly up: Float32Array;
  /** The points of the body that it is taken from. */
  readonly samples: Samples;
  /** The joints of points in the garment's local space. */
  weigh(points: Float32Array): Stencil;
  joint(index: number): Joint;
  /** The world matrix that the garment would have as the body's child. */
  readCarrier(): Matrix;
  stillFits(): boolean;
  /** Writes matrices that end in the carrier's space as ones that end in the garment's own, from float `at` of `out`. */
  localize(matrices: Float32Array, carrier: Matrix, own: Matrix, out: Float32Array, at: number): void;
}

/** How a garment with no skin is tied to a character. */
export interface GarmentSkin {
  transferred?: TransferredSkin;
  /** For the rigid child of a bone: what its world matrix would be in the skeleton's rest pose. */
  atRest?(world: Matrix): Matrix;
}

export type Dress = (garment: Mesh, shape: Triangles, character: Node) => GarmentSkin;

/** How a mesh hangs in the world: by its transform, by its own skin, or by a skin that it borrows from a body. */
export class MeshPose {
  /** Each vertex's slots in its own skeleton. Not kept, since the asset has what is needed of it. */
  skin: Stencil | undefined;
  readonly transferred: TransferredSkin | undefined;
  /** Takes the mesh's local space to the world. */
  readonly own: Placement;
  /** Takes the skinned pose to the world. It differs from `own` only for a transferred skin, which goes with the body. */
  readonly carrier: Placement;
  /** From the shape as authored to its size in the world, with no turning. */
  readonly stretch = Matrix.Identity();
  /** How much larger the skinned pose is in local space than the authored shape. Negative for a mirror. */
  readonly growth: number;
  private readonly mesh: Mesh;
  private readonly skeleton: Mesh["skeleton"];
  private readonly bones: number | undefined;
  /** The joint that moves the mesh most, if it has any. */
  readonly main: Joint | undefined;
  private readonly worn: GarmentSkin | undefined;

  constructor(meshes: readonly Mesh[], shape: Triangles, character: Node | null | undefined, dress: Dress | undefined) {
    const mesh = (this.mesh = meshes[0]);
    this.skeleton = mesh.skeleton;
    this.bones = mesh.skeleton?.bones.length;
    this.own = this.carrier = new Placement(worldMatrixOf(mesh));
    if (meshes.some(isSkinned)) {
      const skins = meshes.map(readSkin);
      let i = 0;
      this.skin = buildStencil(shape.vertexStarts[meshes.length], (v, add) => {
        if (v === shape.vertexStarts[i + 1]) i++;
        addRow(skins[i], v - shape.vertexStarts[i], add);
      });
      this.main = this.joint(rankIndices(this.skin)[0]);
    } else if (character) this.worn = dress?.(mesh, shape, character);
    const transferred = (this.transferred = this.worn?.transferred);
    if (transferred) {
      this.main = transferred.joint(transferred.main);
      this.carrier = new Placement(transferred.readCarrier());
    }
    const now = this.main ? jointMatrix(this.main, new Matrix()) : Matrix.Identity();
    if (!Array.from(now.m).every(Number.isFinite)) {
      throw new Error("The mesh's skeleton holds NaN or Infinity. Fix the value that was assigned to it.");
    }
    const motion = new Matrix();
    if (!splitScale(now.multiply(this.carrier.matrix), this.stretch, motion))
      splitScale(this.carrier.matrix, this.stretch, motion);
    this.growth = Math.cbrt(this.stretch.determinant() / this.own.matrix.determinant());
  }

  /** The joint that an index of `skin` names. */
  joint(index: number): Joint {
    return this.transferred?.joint(index) ?? { mesh: this.mesh, slot: index };
  }

  /** Returns whether the mesh or its carrier moved. */
  read(): boolean {
    const { own, carrier } = this;
    own.read(worldMatrixOf(this.mesh));
    if (this.transferred) carrier.read(this.transferred.readCarrier());
    return own.moved || carrier.moved;
  }

  /** Whether the cloth must be built again. Until it has `started`, the mesh may still be being put in place. */
  isOutdated(started: boolean): boolean {
    if (
      ownSkeleton(this.mesh) !== this.skeleton ||
      this.skeleton?.bones.length !== this.bones ||
      this.own.isRescaled(!started) ||
      this.carrier.isRescaled(!started)
    )
      return true;
    return !started && this.transferred?.stillFits() === false;
  }

  /** Whether it has only grown or shrunk, so that the cloth can go on as it was. */
  get isResized(): boolean {
    return ownSkeleton(this.mesh) === this.skeleton && this.own.isSimilar && this.carrier.isSimilar;
  }

  /** A world direction in the frame of `stretch`, as if the character stood in its rest pose and not in mid-roll. */
  toRestFrame(direction: ArrayLike<number>): Float64Array {
    const { main, carrier, worn } = this;
    const world = main ? restMatrix(main).multiply(carrier.matrix) : (worn?.atRest?.(carrier.matrix) ?? carrier.matrix);
    const motion = Matrix.Identity();
    splitScale(world, new Matrix(), motion);
    return Float64Array.from(
      Vector3.TransformNormal(Vector3.FromArray(direction), motion.invert()).normalize().asArray(),
    );
  }
}
