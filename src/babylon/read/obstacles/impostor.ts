import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { PhysicsImpostor } from "@babylonjs/core/Physics/v1/physicsImpostor.js";
import { poseToMap } from "../../../collision/pose.js";
import { BodySource } from "./body-source.js";
import { radiusOf } from "./collider.js";
import { meshPieces } from "./mesh-form.js";
import { type Form, Piece, boxForm, meshesOf, rodForm, xyz } from "./piece.js";
import { frameAlong } from "./placement.js";

// Impostor types, as numbers so that no physics code is imported.
const SPHERE = 1;
const BOX = 2;
const PLANE = 3;
const MESH = 4;
const CAPSULE = 6;
const CYLINDER = 7;
const HEIGHTMAP = 9;
const HULL = 10;

const impostorOf = (mesh: AbstractMesh): PhysicsImpostor | null =>
  (mesh as { physicsImpostor?: PhysicsImpostor }).physicsImpostor ?? null;

/** A Physics V1 body: an impostor, and those on the meshes below it, which the engine merges into it. */
export class ImpostorSource extends BodySource {
  declare readonly node: AbstractMesh;
  /** The engine's body. A new one means that the shape was made again. */
  private readonly made: unknown;
  private readonly meshes: AbstractMesh[];

  constructor(
    protected readonly body: PhysicsImpostor,
    private readonly isCannon: boolean,
  ) {
    super(body.object as AbstractMesh);
    const { node } = this;
    this.made = body.physicsBody;
    this.meshes = [
      node,
      ...node
        .getChildMeshes()
        .filter((mesh) => impostorOf(mesh) && (impostorOf(mesh)!.parent || impostorOf(mesh)!.isDisposed)),
    ];
    const inverse = node.computeWorldMatrix(true).clone().invert();
    this.radius = body.type === PLANE ? Infinity : 0;
    for (const mesh of [node, ...node.getChildMeshes()]) {
      const { m } = mesh.computeWorldMatrix(true).multiply(inverse);
      const scale = Math.max(...[0, 4, 8].map((at) => Math.hypot(m[at], m[at + 1], m[at + 2])));
      this.radius = Math.max(this.radius, Math.hypot(m[12], m[13], m[14]) + scale * radiusOf(mesh));
    }
  }

  override locate(): boolean {
    const made = this.body.physicsBody;
    if (made !== this.made) this.markStale();
    return super.locate() && !this.stale && !!made && !made.isTrigger && made.collisionResponse !== false;
  }

  build(): Piece[] {
    return this.adopt(
      this.meshes.flatMap((mesh) => this.piecesOf(mesh, mesh === this.node ? this.body : impostorOf(mesh))),
    );
  }

  override read(unitsPerMeter: number): void {
    super.read(unitsPerMeter);
    const layers = this.body.physicsBody.collisionFilterGroup ?? (this.body.getParam("group") || 1);
    for (let i = 0; i < this.pieces.length; i++) this.pieces[i].input.layers = layers;
  }

  /** Engines of this version take the inertia of the shape's box, or nearly so. */
  weigh(): void {
    const { input } = this;
    const mass = this.body.getParam("mass");
    input.inverseMass = mass > 0 ? 1 / mass : 0;
    input.boxInertia = !this.body.physicsBody.fixedRotation;
    poseToMap(this.pieces[0].input.pose, input.axes);
  }

  private piecesOf(mesh: AbstractMesh, impostor: PhysicsImpostor | null): Piece[] {
    const type = impostor?.type;
    const box = mesh.getBoundingInfo().boundingBox;
    const centre = xyz(box.center);
    const half = xyz(box.extendSize);
    const size = half.map((part, k) => Math.abs(part * xyz(mesh.absoluteScaling)[k]));
    // Ammo stretches a sphere to the mesh's box.
    const isOval = type === SPHERE && !this.isCannon && Math.min(...size) < 0.99 * Math.max(...size);
    if (type === MESH || type === HULL || type === HEIGHTMAP || isOval) {
      return meshPieces(meshesOf(mesh, !this.isCannon), type === HULL || undefined, false, type === HEIGHTMAP);
    }
    const frame = frameAlong(xyz(), centre);
    const scale = xyz(mesh.absoluteScaling).map(Math.abs);
    // A round shape takes its node's largest scale, which the engine's sizes already hold.
    const across = size[0] / Math.max(scale[0], scale[2]);
    const straight = Math.max(size[1] - size[0], 0) / scale[1];
    const one = (form: Form): Piece[] => [new Piece(form, mesh)];
    if (type === SPHERE) return one([{ kind: "sphere", radius: Math.max(...size) / Math.max(...scale) }, frame]);
    if (type === CAPSULE) return one(rodForm("capsule", centre, [0, straight, 0], across));
    if (type === CYLINDER) return one(rodForm("cylinder", centre, [0, half[1], 0], across));
    // Cannon's plane is endless and faces up. Ammo's is a thin box.
    if (type === PLANE && this.isCannon && half[1] < Math.min(half[0], half[2])) return one([{ kind: "plane" }, frame]);
    return type === BOX || type === PLANE ? one(boxForm(half, frame)) : [];
  }
}
