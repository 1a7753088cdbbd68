import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { badValue, checkBoolean, checkKeys, checkNumber } from "../checks.js";
import type { Capsule } from "../cooking/capsule-fit.js";
import type { CharacterInput } from "../simulation/frame.js";
import { checkRoot } from "./options/character.js";
import { type FittedCapsule, fitBody } from "./read/body-fit.js";
import { type BodyMesh, clothJoints, jointOf, sourceOf } from "./read/body-surface.js";
import { fittedToPose } from "./read/skin-transfer.js";
import { beginReading, currentReading, isNode, prepareSkeleton, worldMatrixOf } from "./read/transforms.js";
import { authoredGeometry, isCloth } from "./write/dynamic-geometry.js";

/** A tapered capsule that moves with a bone. Its points and radii are in the bone's local space and units. */
export interface BoneCapsule {
  /** For a rigid part of a character, its node. */
  readonly bone: Bone | TransformNode;
  /** The centre of its first end. */
  from: Vector3;
  /** The centre of its second end. */
  to: Vector3;
  /** At `from`. */
  radius: number;
  /** At `to`. */
  toRadius: number;
  /** Whether cloth meets it. */
  enabled: boolean;
}

/** A capsule to add. `toRadius` defaults to `radius`. */
export type BoneCapsuleOptions = Pick<BoneCapsule, "bone" | "from" | "to" | "radius"> & Partial<BoneCapsule>;

/** A capsule as plain data, with its bone's name. */
export interface SavedCapsule extends Pick<BoneCapsule, "radius" | "toRadius" | "enabled"> {
  bone: string;
  from: number[];
  to: number[];
  box?: Capsule;
}

/** A capsule, and the mesh that its bone skins or else its own node. */
interface Mounted {
  capsule: BoneCapsule;
  frame: TransformNode;
  /** The rounded box that cloth meets in its place, and the capsule's numbers that it was fitted for. */
  box?: { shape: Capsule; fittedFor: Capsule };
}

/** For each mesh of a cloth: 1 for each vertex that is cloth, and so no part of a body. */
export const clothVertices = new WeakMap<AbstractMesh, Uint8Array>();
const present: Capsule = [0.5];
const characters = new WeakMap<Node, ClothCharacter>();

function writeCapsule({ from, to, radius, toRadius }: BoneCapsule, out: Capsule): Capsule {
  from.toArray(out);
  out[3] = radius;
  to.toArray(out, 4);
  out[7] = toRadius;
  return out;
}

function isWritten({ from, to, radius, toRadius }: BoneCapsule, out: Capsule): boolean {
  const isFrom = from.x === out[0] && from.y === out[1] && from.z === out[2] && radius === out[3];
  return isFrom && to.x === out[4] && to.y === out[5] && to.z === out[6] && toRadius === out[7];
}

function withBox(mounted: Mounted, shape: Capsule | undefined): Mounted {
  return { ...mounted, box: shape && { shape, fittedFor: writeCapsule(mounted.capsule, []) } };
}

/** A capsule that the user has moved or resized is met as it is. */
function boxOf({ capsule, box }: Mounted): Capsule | undefined {
  if (box) writeCapsule(capsule, present);
  for (let i = 0; box && i < 8; i++) if (present[i] !== box.fittedFor[i]) return undefined;
  return box?.shape;
}

function save(mounted: Mounted): SavedCapsule {
  const { bone, from, to, radius, toRadius, enabled } = mounted.capsule;
  const box = boxOf(mounted);
  return { bone: bone.name, from: from.asArray(), to: to.asArray(), radius, toRadius, enabled, ...(box && { box }) };
}

function checkPoint(name: string, value: unknown): Vector3 {
  const point = (value as Vector3 | undefined)?.asArray?.() ?? value;
  if (Array.isArray(point) && point.length === 3 && point.every(Number.isFinite)) return Vector3.FromArray(point);
  throw badValue(`A capsule's ${name}`, value, "a point with finite x, y and z");
}

/** A character's body as cloth meets it: capsules on its bones, which all of its garments share. */
export class ClothCharacter {
  /** @internal Whether the body is to be fitted again before it is next used, unless the user has changed it. */
  _stale = true;
  private readonly _input: CharacterInput;
  private _mounted: Mounted[] = [];
  private _fitted: FittedCapsule[] | undefined = undefined;
  /** The JSON of the capsules as they were fitted, which tells whether they have been changed. */
  private _untouched: string | undefined = "[]";
  private _excluded: readonly Node[] = [];

  /** The one for this root node, made on first use. */
  static of(root: TransformNode): ClothCharacter {
    if (!characters.has(root)) characters.set(root, new ClothCharacter(checkRoot(root)));
    return characters.get(root)!;
  }

  private constructor(
    /** The node above all of the character's meshes. */
    readonly root: TransformNode,
  ) {
    this._input = { id: root.uniqueId, version: 0, edits: 0, reading: -1, root: [], shapes: [] };
  }

  /** They are fitted on first use. A change to one applies from the next step. */
  get capsules(): readonly BoneCapsule[] {
    beginReading();
    this._refresh();
    return this._mounted.map((mounted) => mounted.capsule);
  }

  /** Adds a capsule to the fitted ones, and returns it. */
  addCapsule(options: BoneCapsuleOptions): BoneCapsule {
    const mounted = this._create(options);
    beginReading();
    this._refresh();
    this._use([...this._mounted, mounted]);
    return mounted.capsule;
  }

  /** Removes one of `capsules`. */
  removeCapsule(capsule: BoneCapsule): void {
    this._use(this._mounted.filter((mounted) => mounted.capsule !== capsule));
  }

  /** Fits the capsules afresh, dropping all changes. `exclude` lists meshes and bones to leave out, with all below them. */
  fit(options: { exclude?: readonly Node[] } = {}): void {
    checkKeys("the options of fit()", options, ["exclude"]);
    const { exclude = [] } = options;
    if (!Array.isArray(exclude) || !exclude.every(isNode)) throw badValue("exclude", exclude, "meshes and bones");
    this._excluded = [...exclude];
    this._fitted = undefined;
    beginReading();
    this._fit();
  }

  /** @internal The capsules as plain data, or undefined if they are just as a default fit would make them. */
  serialize(): SavedCapsule[] | undefined {
    if (!this._isChanged() && this._excluded.length === 0) return undefined;
    beginReading();
    this._refresh();
    return this._mounted.map(save);
  }

  /** @internal Replaces the capsules with saved ones. Bones are found by name. */
  parse(saved: readonly SavedCapsule[]): void {
    if (!Array.isArray(saved)) throw badValue("The saved capsules", saved, "an array");
    const bones = this._meshes().flatMap((mesh) => mesh.skeleton?.bones ?? []);
    const nodes = [...bones, ...this._meshes(), this.root, ...this.root.getDescendants()];
    const create = (capsule: SavedCapsule): Mounted => {
      const bone = nodes.find((node) => node.name === capsule?.bone);
      if (!bone) throw badValue("A saved capsule's bone", capsule?.bone, `the name of one in "${this.root.name}"`);
      const { box, ...options } = capsule;
      if (box && !(box.length === 12 && box.every((value, i) => Number.isFinite(value) && (i % 4 < 3 || value >= 0))))
        throw badValue("A saved capsule's box", box, "finite points, and sizes of 0 or more");
      return withBox(this._create({ ...options, bone } as unknown as BoneCapsuleOptions), box);
    };
    this._use(saved.map(create));
    this._untouched = undefined;
  }

  /** @internal Reads this frame's bones, once however many garments ask. */
  _read(): CharacterInput {
    this._refresh();
    const { _input: input, _mounted: mounted } = this;
    if (input.reading === currentReading()) return input;
    input.reading = currentReading();
    input.root = worldMatrixOf(this.root).m;
    for (let i = 0; i < mounted.length; i++) {
      const { frame, capsule } = mounted[i];
      const bone = capsule.bone === frame ? undefined : (capsule.bone as Bone);
      const shape = input.shapes[i];
      if (i === 0 || frame !== mounted[i - 1].frame) {
        worldMatrixOf(frame);
        if (bone) prepareSkeleton(bone.getSkeleton());
      }
      const enabled = capsule.enabled && (!!bone || frame.isEnabled());
      if (enabled !== shape.enabled || !isWritten(capsule, shape.capsule)) {
        writeCapsule(capsule, shape.capsule);
        shape.box = boxOf(mounted[i]);
        shape.enabled = enabled;
        input.edits++;
      }
      shape.bone = bone?.getFinalMatrix().m;
      shape.mesh = frame._worldMatrix.m;
    }
    return input;
  }

  private _describe(): string {
    return JSON.stringify(this._mounted.map(save));
  }

  private _isChanged(): boolean {
    return this._describe() !== this._untouched;
  }

  private _refresh(): void {
    if (this._stale && !this._isChanged()) this._fit();
    this._stale = false;
  }

  private _meshes(): AbstractMesh[] {
    const below = [this.root as AbstractMesh, ...this.root.getChildMeshes()];
    // What `attachToBone` holds is a child of the bone, and so not of the root.
    const held = below.flatMap((mesh) => mesh.skeleton?.bones.flatMap((bone) => bone.getChildMeshes()) ?? []);
    return [...new Set([...below, ...held])].filter((mesh) => mesh.getTotalVertices?.() > 0);
  }

  private _bodyMeshes(): BodyMesh[] {
    const { root } = this;
    const isLeftOut = (node: Node | null): boolean =>
      !!node &&
      node !== root &&
      (!node.isEnabled(false) || this._excluded.includes(node) || clothJoints.has(node) || isLeftOut(node.parent));
    // A generated garment is no body, even before it is made cloth.
    const meshes = this._meshes().filter(
      (mesh) => !isLeftOut(mesh) && !fittedToPose.has(authoredGeometry(sourceOf(mesh))),
    );
    // A character may be hidden whole while it is dressed.
    const visible = meshes.filter((mesh) => mesh.isVisible && mesh.visibility > 0);
    return (visible.length > 0 ? visible : meshes).flatMap((mesh) => {
      const flags = isCloth(mesh) ? clothVertices.get(mesh) : undefined;
      if (isCloth(mesh) && !flags?.includes(0)) return [];
      return { mesh, isCloth: flags?.includes(1) ? flags : undefined };
    });
  }

  private _fit(): void {
    const meshes = this._bodyMeshes();
    const swinging = meshes.flatMap(
      ({ mesh }) => mesh.skeleton?.bones.filter((bone) => clothJoints.has(jointOf(bone))) ?? [],
    );
    const fitted = fitBody(meshes, [...this._excluded, ...new Set(swinging)]);
    this._stale = false;
    if (fitted === this._fitted) return;
    this._fitted = fitted;
    const mounted = fitted.map(({ mesh: index, bone: place, shape, box }) => {
      const { mesh } = meshes[index];
      const bone = mesh.skeleton?.bones[place] ?? mesh;
      const [from, to] = [0, 4].map((at) => Vector3.FromArray(shape, at));
      const capsule = { bone, from, to, radius: shape[3], toRadius: shape[7], enabled: true };
      return withBox({ capsule, frame: mesh }, box);
    });
    this._use(mounted);
    this._untouched = this._describe();
  }

  private _create(options: BoneCapsuleOptions): Mounted {
    checkKeys("a capsule", options, ["bone", "from", "to", "radius", "toRadius", "enabled"]);
    const { bone, radius, toRadius = radius, enabled = true } = options;
    const skeleton = (bone as Bone | undefined)?.getSkeleton?.();
    const frame = skeleton ? this._meshes().find((mesh) => mesh.skeleton === skeleton) : bone;
    if (!isNode(frame)) throw badValue("A capsule's bone", bone, `a node, or a bone that skins "${this.root.name}"`);
    const capsule = {
      bone,
      from: checkPoint("from", options.from),
      to: checkPoint("to", options.to),
      radius: checkNumber("A capsule's radius", radius, 1e-9, 1e9, "the bone's units"),
      toRadius: checkNumber("A capsule's toRadius", toRadius, 1e-9, 1e9, "the bone's units"),
      enabled: checkBoolean("A capsule's enabled", enabled),
    };
    return { capsule, frame: frame as TransformNode };
  }

  private _use(mounted: Mounted[]): void {
    const { _input: input } = this;
    const lineageOf = (node: Node | null): number[] => (node ? [node.uniqueId, ...lineageOf(node.parent)] : []);
    this._mounted = mounted;
    input.shapes = mounted.map(({ capsule }) => ({
      lineage: lineageOf(capsule.bone),
      capsule: new Array(8).fill(0.5),
      box: undefined,
      enabled: false,
      bone: undefined,
      mesh: [],
    }));
    input.reading = -1;
    input.version++;
  }
}
