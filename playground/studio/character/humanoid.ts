// Pairs the joints of two skeletons, by their names or else by what they are in a human body.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { lineage } from "../../../src/babylon/saving/references.js";

export type Joint = TransformNode;

/** Each chain runs outwards. The patterns cover Mixamo, Rigify, Unreal and VRM names, once the side is taken off. */
const LIMBS = [
  [/shoulder|clavicle/, /upper ?arm|^arm$/, /fore ?arm|lower ?arm/, /hand|wrist/],
  [/thigh|up(per)? ?leg/, /shin|calf|lower ?leg|^leg$/, /foot|ankle/, /toe|ball/],
];
const SIDES = [/\b(l|left)\b/, /\b(r|right)\b/];
const HELPER = /\b(ik|control|ctrl|pole|twist|roll)\b/;

/** "mixamorig:LeftUpLeg" gives "left up leg". */
export function wordsOf({ name }: { name: string }): string {
  const own = name.replace(/^.*:|^mixamorig\d*_?/i, "").replace(/([a-z])([A-Z])/g, "$1 $2");
  return own
    .toLowerCase()
    .replace(/[^a-z\d]+/g, " ")
    .trim();
}

export interface Humanoid {
  /** From the hips to where the arms branch off. */
  trunk: Joint[];
  /** The left arm and leg, the right arm and leg, and then the neck and head. A joint that was not found is undefined. */
  chains: (Joint | undefined)[][];
}

const forkOf = (a: Joint, b: Joint): Joint => lineage(a).find((node) => lineage(b).includes(node)) as Joint;

/** `joints` has parents before their children. */
export function findHumanoid(joints: readonly Joint[]): Humanoid | undefined {
  const own = joints.filter((joint) => !HELPER.test(wordsOf(joint)));
  const find = (role: RegExp, side = /^/): Joint | undefined =>
    own.find((joint) => side.test(wordsOf(joint)) && role.test(wordsOf(joint).replace(side, "").trim()));
  const limbs = SIDES.flatMap((side) => LIMBS.map((chain) => chain.map((role) => find(role, side))));
  const [[, leftArm], [leftLeg], [, rightArm], [rightLeg]] = limbs;
  if (!leftArm || !leftLeg || !rightArm || !rightLeg) return undefined;
  const chest = forkOf(leftArm, rightArm);
  const spine = lineage(chest) as Joint[];
  const trunk = spine.slice(0, spine.indexOf(forkOf(chest, leftLeg)) + 1).reverse();
  return { trunk, chains: [...limbs, [find(/\bneck\b/), find(/\bhead\b/)]] };
}

/** Each chain of `to` as [its joint, the joint of `from` that moves it]. The trunk comes first. */
export function pairHumanoids(from: Humanoid, to: Humanoid): [Joint, Joint][][] {
  const share = (from.trunk.length - 1) / Math.max(1, to.trunk.length - 1);
  return [
    to.trunk.map((joint, i): [Joint, Joint] => [joint, from.trunk[Math.round(i * share)]]),
    ...to.chains.map((chain, c) =>
      chain.flatMap((joint, i): [Joint, Joint][] => (joint && from.chains[c][i] ? [[joint, from.chains[c][i]]] : [])),
    ),
  ];
}
