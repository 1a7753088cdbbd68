import type { Bone } from "@babylonjs/core/Bones/bone.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { ObstacleSet } from "../collision/obstacle.js";
import { badValue, checkBoolean, checkKeys, checkNumber } from "../checks.js";
import { fittedToPose } from "./read/skin-transfer.js";
import { authoredGeometry } from "./write/dynamic-geometry.js";
import { ClothSystem } from "./system.js";
import { beginReading, currentReading, isNode, prepareSkeleton } from "./read/transforms.js";
import { type FittedCapsule, fitBody } from "./read/body-fit.js";
import { type BodyMesh, sourceOf, transformPoint } from "./read/body-surface.js";
import { checkRoot } from "./options/character.js";
import { type BoneCapsule, PosedCapsule } from "../simulation/character/posed-capsule.js";
import type { Limb } from "../cooking/garment-analysis.js";
import type { CharacterBinding } from "./read/character-binding.js";

/** A capsule to add. `toRadius` defaults to `radius`. */
export type BoneCapsuleOptions = Pick<BoneCapsule, "bone" | "from" | "to" | "radius"> & Partial<BoneCapsule>;

/** A capsule as plain data, with its bone's name. */
export interface SavedCapsule extends Pick<BoneCapsule, "radius" | "toRadius" | "enabled"> {
  bone: string;
  from: number[];
  to: number[];
}

/** A body has this share of its garments' friction. With all of it, swinging limbs wind the cloth round themselves. */
const GRIP = 0.2;

const characters = new WeakMap<Node, ClothCharacter>();

function save({ bone, from, to, radius, toRadius, enabled }: BoneCapsule): SavedCapsule {
  return { bone: bone.name, from: from.asArray(), to: to.asArray(), radius, toRadius, enabled };
}

function checkPoint(name: string, value: unknown): Vector3 {
  const point = (value as Vector3 | undefined)?.asArray?.() ?? value;
  if (Array.isArray(point) && point.length === 3 && point.every(Number.isFinite)) return Vector3.FromArray(point);
  throw badValue(`A capsule's ${name}`, value, "a point with finite x, y and z");
}

/** A character's body as cloth meets it: capsules on its bones, which all of its garments share. */
export class ClothCharacter {
  /** @internal */
  readonly _obstacles = new ObstacleSet(true);
  /** @internal Whether the body is to be fitted again before it is next used, unless the user has changed it. */
  _stale = true;
  /** @internal Goes up when capsules come or go. */
  _version = 0;
  /** @internal Its garments. The array is replaced when one comes, goes or is surveyed again. */
  _wearers: readonly CharacterBinding[] = [];
  private _posed: PosedCapsule[] = [];
  private _fitted: FittedCapsule[] | undefined = undefined;
  /** The JSON of the capsules as they were fitted, which tells whether they have been changed. */
  private _untouched: string | undefined = "[]";
  private _excluded: readonly Node[] = [];
  private _reading = -1;

  /** The one for this root node, made on first use. */
  static of(root: TransformNode): ClothCharacter {
    if (!characters.has(root)) characters.set(root, new ClothCharacter(checkRoot(root)));
    return characters.get(root)!;
  }

  private constructor(readonly root: TransformNode) {}

  /** They are fitted on first use. A change to one applies from the next step. */
  get capsules(): readonly BoneCapsule[] {
    beginReading();
    this._refresh();
    return this._posed.map((posed) => posed.capsule);
  }

  addCapsule(options: BoneCapsuleOptions): BoneCapsule {
    const posed = this._create(options);
    beginReading();
    this._refresh();
    this._use([...this._posed, posed]);
    return posed.capsule;
  }

  removeCapsule(capsule: BoneCapsule): void {
    this._use(this._posed.filter((posed) => posed.capsule !== capsule));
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
    return this._isChanged() || this._excluded.length > 0 ? this.capsules.map(save) : undefined;
  }

  /** @internal Replaces the capsules with saved ones. Bones are found by name. */
  parse(saved: readonly SavedCapsule[]): void {
    if (!Array.isArray(saved)) throw badValue("The saved capsules", saved, "an array");
    const bones = this._meshes().flatMap((mesh) => mesh.skeleton?.bones ?? []);
    const nodes = [...bones, ...this._meshes(), this.root, ...this.root.getDescendants()];
    const create = (capsule: SavedCapsule): PosedCapsule => {
      const bone = nodes.find((node) => node.name === capsule?.bone);
      if (!bone) throw badValue("A saved capsule's bone", capsule?.bone, `the name of one in "${this.root.name}"`);
      return this._create({ ...capsule, bone } as unknown as BoneCapsuleOptions);
    };
    this._use(saved.map(create));
    this._untouched = undefined;
  }

  /** @internal Moves the obstacles to this frame's bones, once however many garments ask. */
  _pose(unitsPerMeter: number): void {
    this._refresh();
    this._obstacles.posed = true;
    if (this._reading === currentReading()) return;
    this._reading = currentReading();
    const { _posed: posed, _wearers: wearers } = this;
    let friction = 0;
    for (let i = 0; i < wearers.length; i++)
      friction += (GRIP * wearers[i].attachment.cloth.settings.friction) / wearers.length;
    for (let i = 0; i < posed.length; i++) {
      const { frame, capsule } = posed[i];
      if (i === 0 || frame !== posed[i - 1].frame) {
        frame.computeWorldMatrix(true);
        if (capsule.bone !== frame) prepareSkeleton((capsule.bone as Bone).getSkeleton());
      }
      posed[i].update(unitsPerMeter);
      if (posed[i].obstacle.friction !== friction) posed[i].obstacle.friction = friction;
    }
  }

  /** @internal Every capsule. Each `shape` follows it from frame to frame. */
  _limbs(unitsPerMeter: number): Limb[] {
    this._pose(unitsPerMeter);
    return this._posed.map(({ capsule: { bone }, frame, world, obstacle }) => {
      const local = bone === frame ? [0, 0, 0] : (bone as Bone).getFinalMatrix().getTranslation().asArray();
      const joint = transformPoint(local, frame._worldMatrix).map((value) => value / unitsPerMeter);
      return { bone, joint, shape: world, obstacle };
    });
  }

  /** @internal Equal for characters with equal capsules. */
  _describe(): string {
    return JSON.stringify(this._posed.map((posed) => save(posed.capsule)));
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
      !!node && node !== root && (!node.isEnabled(false) || this._excluded.includes(node) || isLeftOut(node.parent));
    // A generated garment is no body, even before it is made cloth.
    const meshes = this._meshes().filter(
      (mesh) => !isLeftOut(mesh) && !fittedToPose.has(authoredGeometry(sourceOf(mesh))),
    );
    // A character may be hidden whole while it is dressed.
    const visible = meshes.filter((mesh) => mesh.isVisible && mesh.visibility > 0);
    const attachments = ClothSystem.of(root.getScene()).cloths.map((cloth) => cloth._attachment!);
    return (visible.length > 0 ? visible : meshes).flatMap((mesh) => {
      const owner = attachments.find(({ binding }) => (binding.meshes as readonly Node[]).includes(mesh));
      return owner ? (owner.wearer?.bodyIn(mesh) ?? []) : { mesh };
    });
  }

  private _fit(): void {
    const meshes = this._bodyMeshes();
    const fitted = fitBody(meshes, this._excluded);
    this._stale = false;
    if (fitted === this._fitted) return;
    this._fitted = fitted;
    const posed = fitted.map(({ mesh: index, bone: place, shape }) => {
      const { mesh } = meshes[index];
      const bone = mesh.skeleton?.bones[place] ?? mesh;
      const [from, to] = [0, 4].map((at) => Vector3.FromArray(shape, at));
      return new PosedCapsule({ bone, from, to, radius: shape[3], toRadius: shape[7], enabled: true }, mesh);
    });
    this._use(posed);
    this._untouched = this._describe();
  }

  private _create(options: BoneCapsuleOptions): PosedCapsule {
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
    return new PosedCapsule(capsule, frame as TransformNode);
  }

  private _use(posed: PosedCapsule[]): void {
    for (const old of this._posed) this._obstacles.remove(old.obstacle);
    for (const { obstacle } of posed) this._obstacles.add(obstacle);
    this._posed = posed;
    this._reading = -1;
    this._version++;
  }
}
