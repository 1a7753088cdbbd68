import type { Particles } from "../../cooking/particles.js";
import * as layout from "../../kernels/chains/layout.js";
import { Block } from "../../kernels/heap.js";
import type { ChainRig } from "./frame.js";

/** VRM gives its forces and drag for each step of this many in a second. */
const SPRING_RATE = 60;
const KINDS = { solid: layout.SOLID, hollow: layout.HOLLOW, plane: layout.PLANE };

/** For each joint, the particle at its head. Tips come first, in the joints' order, and each chain then has a head. */
export function headsOf({ joints }: ChainRig): number[] {
  let next = joints.length;
  return joints.map(({ above }) => (above >= 0 ? above : next++));
}

/** A rig as the kernels read it: one block, since a crowd's cost is mostly that of fetching memory. */
export class ChainJob extends Block {
  /** Where parts start in the block, in floats. */
  readonly inputAt: number;
  readonly rotationsAt: number;
  readonly jointsAt: number;
  readonly collidersAt: number;
  /** The address of the particles' winds. */
  readonly winds: number;

  constructor(
    readonly rig: ChainRig,
    readonly particles: Particles,
    drawn: Block,
  ) {
    const { bases, parents, joints, colliders, links, diagonals } = rig;
    const centres = [...new Set(joints.map(({ spring }) => spring?.center ?? -1))].filter((node) => node >= 0);
    const spans = [...headsOf(rig).map((head, tip) => [head, tip]), ...links, ...diagonals];
    let size = layout.JOB_BYTES;
    const reserve = (bytes: number): number => (size += (bytes + 15) & ~15) - ((bytes + 15) & ~15);
    const inputBytes = 64 * bases + layout.LOCAL_BYTES * (parents.length - bases);
    const at = {
      input: reserve(inputBytes),
      lastInput: reserve(inputBytes),
      nodes: reserve(layout.NODE_BYTES * parents.length),
      joints: reserve(layout.JOINT_BYTES * joints.length),
      rotations: reserve(16 * joints.length),
      colliders: reserve(layout.COLLIDER_BYTES * colliders.length),
      lists: reserve(joints.reduce((sum, { spring }) => sum + 4 * (spring?.colliders.length ?? 0) + 4, 0)),
      centres: reserve(layout.CENTRE_BYTES * centres.length),
      spans: reserve(layout.SPAN_BYTES * spans.length),
      targets: reserve(16 * particles.padded),
      lastTargets: reserve(16 * particles.padded),
      recoil: reserve(16 * particles.padded),
      winds: reserve(16 * particles.padded),
      gaps: reserve(4 * particles.padded),
    };
    super(size);
    const { ptr, u32, f32 } = this;
    this.inputAt = at.input / 4;
    this.rotationsAt = at.rotations / 4;
    this.jointsAt = at.joints / 4;
    this.collidersAt = at.colliders / 4;
    this.winds = ptr + at.winds;
    const node = (i: number): number => ptr + at.nodes + layout.NODE_BYTES * i;
    const collider = (i: number): number => ptr + at.colliders + layout.COLLIDER_BYTES * i;
    const centre = (i: number): number => ptr + at.centres + layout.CENTRE_BYTES * i;
    const span = (i: number): number => ptr + at.spans + layout.SPAN_BYTES * i;
    const words = (address: number, ...values: number[]): void => u32.set(values, (address - ptr) / 4);
    const floats = (address: number, ...values: number[]): void => f32.set(values, (address - ptr) / 4);
    const swinging = joints[0].node;

    words(ptr + layout.INPUT, ptr + at.input, ptr + at.lastInput);
    words(ptr + layout.BASES, ...[0, bases, swinging, parents.length].map(node));
    words(ptr + layout.COLLIDERS, collider(0), collider(colliders.length));
    words(ptr + layout.CENTRES, centre(0), centre(centres.length));
    words(ptr + layout.SPANS, ...[0, joints.length, joints.length + links.length, spans.length].map(span));
    words(ptr + layout.POSITION, particles.position.ptr, particles.velocity.ptr, particles.previous.ptr, drawn.ptr);
    words(ptr + layout.RECOIL, ptr + at.recoil, ptr + at.targets, ptr + at.lastTargets);
    words(ptr + layout.GAPS, ptr + at.gaps, 16 * joints.length, 16 * particles.count);
    words(ptr + layout.SPRINGS, joints[0].spring ? 1 : 0);

    parents.forEach((parent, i) => {
      if (parent < 0) return;
      words(node(i) + layout.NODE_PARENT, node(parent), node(parent) + (parent < swinging ? 0 : layout.NODE_POSED));
    });
    colliders.forEach(({ node: on, kind, point, axis, radius }, i) => {
      floats(collider(i), ...point, radius, ...axis);
      words(collider(i) + layout.COLLIDER_NODE, node(on), KINDS[kind]);
    });
    centres.forEach((on, i) => words(centre(i) + layout.CENTRE_NODE, node(on)));
    spans.forEach(([a, b], i) => words(span(i), 16 * a, 16 * b));
    let list = ptr + at.lists;
    joints.forEach(({ node: on, tip, spring }, j) => {
      const joint = ptr + at.joints + layout.JOINT_BYTES * j;
      const left = links.find(([, b]) => b === j)?.[0] ?? j;
      const right = links.find(([a]) => a === j)?.[1] ?? j;
      words(node(on) + layout.NODE_JOINT, joint);
      floats(joint, ...tip, spring?.radius ?? 0);
      words(joint + layout.JOINT_TIP, 16 * j, 16 * spans[j][0], 16 * left, 16 * right, ptr + at.rotations + 16 * j);
      words(joint + layout.JOINT_COLLIDERS, list);
      words(list, ...(spring?.colliders ?? []).map(collider));
      list += 4 * (spring?.colliders.length ?? 0) + 4;
      if (!spring) return;
      floats(joint + layout.JOINT_FORCES, ...[...spring.gravity, spring.stiffness].map((force) => SPRING_RATE * force));
      floats(joint + layout.JOINT_RATE, SPRING_RATE * spring.drag);
      if (spring.center >= 0) words(joint + layout.JOINT_CENTRE, centre(centres.indexOf(spring.center)));
    });
  }

  /** The place in `f32` of a field of a joint. */
  jointField(joint: number, field: number): number {
    return this.jointsAt + (layout.JOINT_BYTES * joint + field) / 4;
  }

  /** Takes every joint's swing away. */
  straighten(): void {
    for (let j = 0; j < this.rig.joints.length; j++) {
      const at = this.jointField(j, layout.JOINT_SWING);
      this.f32.fill(0, at, at + 3)[at + 3] = 1;
    }
  }
}
