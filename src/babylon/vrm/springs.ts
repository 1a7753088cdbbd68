// Reads the spring bones of a glTF file: VRMC_springBone 1.0 with its extended colliders, or VRM 0.x's secondaryAnimation.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Node } from "@babylonjs/core/node.js";
import { describeValue } from "../../checks.js";
import { LARGEST, type SpringCollider, type SpringJoint } from "../bones/options.js";
import { STRONGEST } from "../options/forces.js";

type Entry = Record<string, unknown>;

/** The file's nodes, as the loader made them. */
export interface FileNodes {
  nodeAt(index: unknown): Node | undefined;
  childrenAt(index: number): number[];
}

const entry = (value: unknown): Entry => (typeof value === "object" && value ? (value as Entry) : {});
const items = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Takes what is plain in a file's springs, and notes each fault with what was done about it. */
export class SpringReader {
  readonly springColliders: SpringCollider[] = [];
  readonly faults = new Set<string>();
  private readonly joints = new Map<Node, SpringJoint>();

  /** `mirrored` says that the scene's x runs against the file's. Only gravity is in the world's axes. */
  constructor(
    private readonly file: FileNodes,
    private readonly mirrored: boolean,
  ) {}

  get springs(): SpringJoint[] {
    return [...this.joints.values()];
  }

  /** A file that has both forms means the newer. */
  read(extensions: unknown): void {
    const { VRMC_springBone, VRM } = entry(extensions);
    if (VRMC_springBone) this.readVersion1(entry(VRMC_springBone));
    else this.readVersion0(entry(entry(VRM).secondaryAnimation));
  }

  private readVersion1({ colliders, colliderGroups, springs }: Entry): void {
    const places = items(colliders).map((collider, i) => {
      const { node, shape, extensions } = entry(collider);
      // The ordinary shape is then only a stand-in for readers that lack the extension.
      const shapes = entry(entry(entry(extensions).VRMC_springBone_extended_collider).shape ?? shape);
      const kind = (["sphere", "capsule", "plane"] as const).find((name) => shapes[name]);
      if (kind) return this.addCollider(`colliders[${i}]`, node, kind, entry(shapes[kind]), 1);
      this.faults.add(`colliders[${i}] has no sphere, capsule or plane, so it is left out`);
      return [];
    });
    const groups = items(colliderGroups).map((group, i) =>
      this.choose(`colliderGroups[${i}]`, "collider", entry(group).colliders, places),
    );
    items(springs).forEach((spring, i) => {
      const where = `springs[${i}]`;
      const shared = this.readShared(where, entry(spring), groups);
      const joints = items(entry(spring).joints).flatMap((joint) => {
        const node = this.node(where, entry(joint).node, "that joint");
        return node ? [{ node, values: entry(joint) }] : [];
      });
      for (let head = joints.shift(), next; head && (next = joints.shift());) {
        if (!next.node.isDescendantOf(head.node)) {
          this.faults.add(
            `${where} has the joint "${next.node.name}" after "${head.node.name}" but not below it, so it is left out`,
          );
          continue;
        }
        this.addJoint({ node: head.node, tip: next.node, ...this.readForces(where, head.values, 0.5), ...shared });
        head = next;
      }
    });
  }

  private readVersion0({ colliderGroups, boneGroups }: Entry): void {
    const groups = items(colliderGroups).map((group, i) =>
      items(entry(group).colliders).flatMap((sphere) =>
        // These offsets are in Unity's axes, unlike the rest of the file.
        this.addCollider(`colliderGroups[${i}]`, entry(group).node, "sphere", entry(sphere), -1),
      ),
    );
    items(boneGroups).forEach((item, i) => {
      const where = `boneGroups[${i}]`;
      const group = entry(item);
      const forces = this.readForces(where, { ...group, stiffness: group.stiffiness ?? group.stiffness }, 0.4);
      const shared = this.readShared(where, group, groups);
      const add = (index: unknown): void => {
        const node = this.node(where, index, "that chain");
        if (!node) return;
        const children = this.file.childrenAt(index as number);
        const tip = this.file.nodeAt(children[0]);
        this.addJoint({ node, ...(tip?.isDescendantOf(node) && { tip }), ...forces, ...shared });
        children.forEach(add);
      };
      items(group.bones).forEach(add);
    });
  }

  private addJoint(joint: SpringJoint): void {
    const first = this.joints.get(joint.node);
    const describe = ({ tip, center, stiffness, drag, gravity, radius, colliders }: SpringJoint): string =>
      JSON.stringify([tip?.uniqueId, center?.uniqueId, stiffness, drag, gravity?.asArray(), radius, colliders]);
    if (!first) this.joints.set(joint.node, joint);
    else if (describe(first) !== describe(joint))
      this.faults.add(`the joint "${joint.node.name}" is in two chains, so the first one moves it`);
  }

  /** Returns its place, in a list that is empty if it is left out. */
  private addCollider(
    where: string,
    index: unknown,
    shape: SpringCollider["shape"],
    values: Entry,
    z: number,
  ): number[] {
    const node = this.node(where, index, "it");
    const { radius = 0, inside } = values;
    if (!node) return [];
    if (!(typeof radius === "number" && radius >= 0 && radius <= LARGEST)) {
      const fault = (radius as number) < 0 ? "a negative radius" : "a radius that cannot be used";
      this.faults.add(`${where} has ${fault}, ${describeValue(radius)}, so that collider is left out`);
      return [];
    }
    const offset = this.vector(where, values, "offset", [0, 0, 0]);
    offset.z *= z;
    const collider: SpringCollider =
      shape === "plane"
        ? { node, shape, offset, normal: this.vector(where, values, "normal", [0, 0, 1]) }
        : { node, shape, offset, radius, ...(inside === true && { inside }) };
    if (shape === "capsule") collider.tail = this.vector(where, values, "tail", [0, 0, 0]);
    return [this.springColliders.push(collider) - 1];
  }

  private readForces(where: string, values: Entry, usualDrag: number): Partial<SpringJoint> {
    const gravity = this.vector(where, values, "gravityDir", [0, -1, 0]);
    const strongest = (0.99 * STRONGEST) / Math.max(1, gravity.length());
    gravity.scaleInPlace(this.number(where, values, "gravityPower", 0, -strongest, strongest));
    if (this.mirrored) gravity.x = -gravity.x;
    return {
      stiffness: this.number(where, values, "stiffness", 1, 0, STRONGEST),
      drag: this.number(where, values, "dragForce", usualDrag, 0, 1),
      radius: this.number(where, values, "hitRadius", 0, 0, LARGEST),
      gravity,
    };
  }

  private readShared(where: string, { center = -1, colliderGroups }: Entry, groups: number[][]): Partial<SpringJoint> {
    const node = center === -1 || center === null ? undefined : this.node(where, center, "that centre");
    return { ...(node && { center: node }), colliders: this.choose(where, "collider group", colliderGroups, groups) };
  }

  private choose(where: string, kind: string, indices: unknown, lists: number[][]): number[] {
    return items(indices).flatMap((index) => {
      if (Number.isInteger(index) && lists[index as number]) return lists[index as number];
      this.faults.add(`${where} names the missing ${kind} ${describeValue(index)}, so that is left out`);
      return [];
    });
  }

  private node(where: string, index: unknown, what: string): Node | undefined {
    const node = this.file.nodeAt(index);
    if (!node) this.faults.add(`${where} names the missing node ${describeValue(index)}, so ${what} is left out`);
    return node;
  }

  private number(where: string, values: Entry, key: string, usual: number, least: number, most: number): number {
    const value = values[key] ?? usual;
    const used = typeof value === "number" ? Math.min(Math.max(value, least), most) : usual;
    const fault = (value as number) < 0 && least === 0 ? `a negative ${key},` : `a ${key} of`;
    if (used !== value) this.faults.add(`${where} has ${fault} ${describeValue(value)}, so ${used} is used`);
    return used;
  }

  /** 1.0 writes an array, and 0.x an object. */
  private vector(where: string, values: Entry, key: string, usual: number[]): Vector3 {
    const value = values[key] ?? usual;
    const { x = 0, y = 0, z = 0 } = entry(value);
    const parts = Array.isArray(value) ? value : typeof value === "object" ? [x, y, z] : [];
    if (parts.length === 3 && parts.every((part) => typeof part === "number" && Math.abs(part) <= LARGEST))
      return Vector3.FromArray(parts as number[]);
    this.faults.add(`${where} has a ${key} that is not three numbers, so (${usual.join(", ")}) is used`);
    return Vector3.FromArray(usual);
  }
}
