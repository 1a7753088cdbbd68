import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { worldMatrixOf } from "../transforms.js";
import { type Joint, jointMatrix, restMatrix } from "./joints.js";
import { type Loan, borrowSkin, findBody, findHanger, stillFits } from "./loan.js";
import { Placement, splitScale } from "./placement.js";
import { type Triangles, isSkinned, readSkin } from "./primitives.js";
import { type Pattern, rankIndices } from "./cut.js";
import { addRow, buildStencil } from "../../mesh/stencil.js";

/** How a mesh hangs in the world: by its transform, by its own skin, or by a skin that it borrows from a body. */
export class Fitting {
  readonly skin: Pattern["skin"];
  /** Takes the mesh's local space to the world. */
  readonly own: Placement;
  /** Takes the skinned pose to the world. It differs from `own` only for a borrowed skin, which goes with the body. */
  readonly carrier: Placement;
  /** From the shape as authored to its size in the world, with no turning. */
  readonly stretch = Matrix.Identity();
  /** How much larger the skinned pose is in local space than the authored shape. Negative for a mirror. */
  readonly growth: number;
  private readonly mesh: Mesh;
  private readonly skeleton: Mesh["skeleton"];
  private readonly body: Mesh[];
  private readonly loan: Loan | undefined;
  /** The joint that moves the mesh most. */
  private readonly main: Joint | undefined;
  private readonly hanger: Joint | undefined;
  private readonly carried = new Matrix();

  constructor(meshes: readonly Mesh[], shape: Triangles, character: Node | null | undefined) {
    const mesh = (this.mesh = meshes[0]);
    this.skeleton = mesh.skeleton;
    this.own = this.carrier = new Placement(worldMatrixOf(mesh));
    const skinned = meshes.some(isSkinned);
    const body = (this.body = character && !skinned ? findBody(character) : []);
    this.hanger = findHanger(mesh, body);
    if (skinned) {
      const skins = meshes.map(readSkin);
      let i = 0;
      this.skin = buildStencil(shape.vertexStarts[meshes.length], (v, add) => {
        if (v === shape.vertexStarts[i + 1]) i++;
        addRow(skins[i], v - shape.vertexStarts[i], add);
      });
      this.main = this.joint(rankIndices(this.skin)[0]);
    } else if (body.length > 0 && !this.hanger && [mesh, ...body].every((node) => worldMatrixOf(node).determinant())) {
      const loan = (this.loan = borrowSkin(mesh, shape, body));
      this.skin = { ...loan.samples, id: loan.id };
      this.main = this.joint(rankIndices(loan.samples.skin)[0]);
      this.carrier = new Placement(this.readCarrier());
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
    const borrowed = this.loan?.joints[index];
    return borrowed ? { ...borrowed, mesh: this.body[borrowed.body] } : { mesh: this.mesh, slot: index };
  }

  /** Returns whether the mesh or its carrier moved. */
  read(): boolean {
    const { own, carrier } = this;
    own.read(worldMatrixOf(this.mesh));
    if (carrier !== own) carrier.read(this.readCarrier());
    return own.moved || carrier.moved;
  }

  /** Whether the cloth must be built again. Until it has `started`, the mesh may still be being put in place. */
  isOutdated(started: boolean): boolean {
    const { mesh, loan } = this;
    if (mesh.skeleton !== this.skeleton || this.own.isRescaled(!started) || this.carrier.isRescaled(!started))
      return true;
    return !started && !!loan && !stillFits(loan, mesh, this.body[0]);
  }

  /** A world direction in the frame of `stretch`, as if the character stood in its rest pose and not in mid-roll. */
  toRestFrame(direction: ArrayLike<number>): Float64Array {
    const { main, hanger } = this;
    let world = main ? restMatrix(main).multiply(this.carrier.matrix) : this.own.matrix;
    if (hanger) {
      const body = worldMatrixOf(hanger.mesh);
      const posed = jointMatrix(hanger, new Matrix()).multiply(body);
      world = world.multiply(posed.invert()).multiply(restMatrix(hanger)).multiply(body);
    }
    const motion = Matrix.Identity();
    splitScale(world, new Matrix(), motion);
    return Float64Array.from(
      Vector3.TransformNormal(Vector3.FromArray(direction), motion.invert()).normalize().asArray(),
    );
  }

  private readCarrier(): Matrix {
    const body = this.body[0];
    return body.isDisposed() ? this.carried : this.loan!.toBody.multiplyToRef(worldMatrixOf(body), this.carried);
  }
}
