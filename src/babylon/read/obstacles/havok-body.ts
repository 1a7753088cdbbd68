import { Quaternion } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { PhysicsBody } from "@babylonjs/core/Physics/v2/physicsBody.js";
import type { PhysicsShape } from "@babylonjs/core/Physics/v2/physicsShape.js";
import { appendMap, poseToMap } from "../../../collision/pose.js";
import { havokBodyOf, havokOf, isShapeDisposed, thinMatrices } from "../../internals.js";
import { BodySource, SELDOM } from "./body-source.js";
import { CONTAINER, type Havok, type Leaf, boundsOf, leavesOf } from "./havok-shapes.js";
import { Piece, lengthOf, xyz } from "./piece.js";
import { frameAlong, placeRigidly } from "./placement.js";

const DYNAMIC = 2;
const IDENTITY = /* @__PURE__ */ frameAlong();

/** What is known of each shape, which many bodies may share. A container's holds for one number of children. */
const described = new WeakMap<PhysicsShape, { children: number; radius: number; leaves?: Leaf[] }>();
const pose = new Float64Array(7);
let turn: Quaternion | undefined;

function layersOf(shape: PhysicsShape | undefined): number {
  if (!shape || isShapeDisposed(shape)) return -1;
  return shape.isTrigger || shape.filterCollideMask === 0 ? 0 : shape.filterMembershipMask;
}

/** A Physics V2 body, or one of its thin instances. */
export class HavokSource extends BodySource {
  declare readonly node: TransformNode;
  private readonly shape: PhysicsShape | null;
  private readonly instances: number;
  /** The body's pose as a map, in scene units. */
  private readonly map = new Float64Array(16);
  /** The principal axes and centre of mass on the body. */
  private principal: Float64Array | undefined = undefined;
  private leaves: Leaf[] = [];
  private children = 0;
  private visits = 0;
  private weighings = 0;
  private asked = 0;

  constructor(
    protected readonly body: PhysicsBody,
    private readonly plugin: object,
    instance: number | undefined,
  ) {
    super(body.transformNode);
    this.instance = instance;
    this.instances = body.numInstances;
    this.shape = body.shape;
    if (!this.shape) return;
    this.children = this.countChildren();
    if (described.get(this.shape)?.children !== this.children) {
      const [low, high] = boundsOf(plugin, this.handle);
      const radius = lengthOf(low.map((least, k) => Math.max(-least, high[k])));
      described.set(this.shape, { children: this.children, radius });
    }
    this.radius = described.get(this.shape)!.radius;
  }

  private get handle(): [bigint] {
    return (havokOf(this.plugin) as Havok).HP_Body_GetShape(havokBodyOf(this.body))[1];
  }

  /** Shapes have their node's scale built in. */
  override locate(): boolean {
    const { body, shape, sphere, node } = this;
    if (body.shape !== shape || body.numInstances !== this.instances) this.markStale();
    else if (shape?.type === CONTAINER && this.visits++ % SELDOM === 0 && this.countChildren() !== this.children)
      this.markStale();
    if (this.instance === undefined) {
      if (node.parent) node.computeWorldMatrix(true);
      const { x, y, z } = node.parent ? node.absolutePosition : node.position;
      sphere[0] = x;
      sphere[1] = y;
      sphere[2] = z;
    } else {
      const matrices = thinMatrices(node as Mesh);
      for (let k = 0; k < 3; k++) sphere[k] = matrices?.[16 * this.instance + 12 + k] ?? NaN;
    }
    sphere[3] = this.radius;
    return !this.stale && !!shape && !shape.isTrigger;
  }

  build(): Piece[] {
    const description = described.get(this.shape!)!;
    this.leaves = description.leaves ??= leavesOf(this.plugin, this.handle, this.shape!);
    return this.adopt(this.leaves.map(([form]) => new Piece(form, this.node)));
  }

  override read(unitsPerMeter: number): void {
    const { node, map, pieces } = this;
    if (this.instance === undefined) {
      const own =
        node.rotationQuaternion ?? Quaternion.FromEulerVectorToRef(node.rotation, (turn ??= new Quaternion()));
      const { x, y, z, w } = node.parent ? node.absoluteRotationQuaternion : own;
      const length = Math.sqrt(x * x + y * y + z * z + w * w);
      for (let k = 0; k < 3; k++) pose[k] = this.sphere[k];
      pose[3] = x / length;
      pose[4] = y / length;
      pose[5] = z / length;
      pose[6] = w / length;
    } else {
      const matrices = thinMatrices(node as Mesh);
      for (let i = 0; i < 16; i++) map[i] = matrices[16 * this.instance + i];
      placeRigidly(IDENTITY, map, 1, pose);
    }
    poseToMap(pose, map);
    const asks = !this.active || this.asked++ % SELDOM === 0;
    for (let i = 0; i < pieces.length; i++) {
      pieces[i].read(map, unitsPerMeter);
      if (asks) pieces[i].input.layers = layersOf(this.leaves[i][1]);
    }
  }

  weigh(unitsPerMeter: number): void {
    const { body, input, instance } = this;
    if (this.weighings++ % SELDOM === 0) {
      const { mass, inertia, inertiaOrientation: about, centerOfMass } = body.getMassProperties(instance);
      input.inverseMass = mass && body.getMotionType(instance) === DYNAMIC ? 1 / mass : 0;
      // Havok's inertia is for a mass of 1, and 0 locks the axis.
      xyz(inertia).forEach(
        (part, k) => (input.inverseInertia[k] = part && (input.inverseMass * unitsPerMeter * unitsPerMeter) / part),
      );
      poseToMap(
        Float64Array.of(...xyz(centerOfMass), ...xyz(about), about?.w ?? 1),
        (this.principal ??= new Float64Array(16)),
      );
    }
    input.axes.set(this.principal!);
    appendMap(input.axes, this.map);
    for (let k = 12; k < 15; k++) input.axes[k] /= unitsPerMeter;
  }

  private countChildren(): number {
    return this.shape!.type === CONTAINER ? (havokOf(this.plugin) as Havok).HP_Shape_GetNumChildren(this.handle)[1] : 0;
  }
}
