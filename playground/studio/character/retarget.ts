// Carries clips from one skeleton to another. Rotations are compared below each model's root, where both are glTF's.
import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { Matrix, Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { lineage } from "../../../src/babylon/saving/references.js";
import { type Joint, findHumanoid, pairHumanoids, wordsOf } from "./humanoid.js";
import { Player } from "./player.js";

export interface Track<Node> {
  node: Node;
  path: "rotation" | "translation";
  /** Four or three numbers for each of the clip's times. */
  values: Float32Array<ArrayBuffer>;
}

export interface Clip<Node> {
  name: string;
  /** In seconds. */
  times: Float32Array<ArrayBuffer>;
  tracks: Track<Node>[];
}

/** How a joint takes its rotation below the root from another's: `turn × other's × offset`. */
interface Link {
  from: Joint;
  offset: Quaternion;
}

interface Mapping {
  links: Map<Joint, Link>;
  turn: Quaternion;
  /** The joint that also moves, where it stands, and where the one that moves it stands. */
  hips: { joint: Joint; home: Vector3; fromHome: Vector3; scale: number };
}

const KEYS_A_SECOND = 30;
/** Two skeletons are the same rig if this share of their joints have the same name and lie the same way from their parents. */
const SAME_SHARE = 0.8;

const belowRoot = (node: Joint): Joint[] => lineage(node).slice(0, -1) as Joint[];
const ownTurn = (node: Joint): Quaternion => node.rotationQuaternion ?? Quaternion.Identity();
const turnOf = (node: Joint): Quaternion =>
  belowRoot(node).reduce((turn, each) => ownTurn(each).multiply(turn), Quaternion.Identity());
const matrixOf = (node: Joint): Matrix =>
  belowRoot(node).reduce(
    (all, each) => all.multiply(Matrix.Compose(each.scaling, ownTurn(each), each.position)),
    Matrix.Identity(),
  );
const placeOf = (node: Joint): Vector3 => matrixOf(node).getTranslation();
const arrow = (from: Joint, to: Joint): Vector3 => placeOf(to).subtract(placeOf(from));
const between = (from: Vector3, to: Vector3): Quaternion =>
  Quaternion.FromUnitVectorsToRef(from.normalizeToNew(), to.normalizeToNew(), new Quaternion());
const lengthOf = (chain: (Joint | undefined)[]): number =>
  chain.reduce((sum, joint, i) => sum + (joint && chain[i - 1] ? arrow(chain[i - 1]!, joint).length() : 0), 0);

/** The same rig needs no rest pose, which a file of clips alone often lacks. */
function mapSameRig(from: readonly Joint[], to: readonly Joint[], moving: ReadonlySet<unknown>): Mapping | undefined {
  const named = new Map(from.map((joint) => [wordsOf(joint), joint]));
  const pairs = to.flatMap((joint) => (named.has(wordsOf(joint)) ? [[joint, named.get(wordsOf(joint))!]] : []));
  const offset = pairs.filter((pair) => pair.every(({ position }) => position.length() > 1e-6));
  const alike = offset.filter(([a, b]) => Vector3.Dot(a.position.normalizeToNew(), b.position.normalizeToNew()) > 0.95);
  if (
    pairs.length === 0 ||
    pairs.length < Math.min(from.length, to.length) / 2 ||
    alike.length < SAME_SHARE * offset.length
  )
    return undefined;
  const hips = findHumanoid(to)?.trunk[0];
  const [joint] = pairs.find(([own]) => own === hips) ?? pairs.find(([, other]) => moving.has(other)) ?? pairs[0];
  const [size, fromSize] = [0, 1].map((k) =>
    alike.reduce(
      (sum, pair) => sum + (pair[0].isDescendantOf(joint) ? arrow(pair[k].parent as Joint, pair[k]).length() : 0),
      1e-9,
    ),
  );
  return {
    links: new Map(pairs.map(([own, other]) => [own, { from: other, offset: Quaternion.Identity() }])),
    turn: Quaternion.Identity(),
    hips: { joint, home: Vector3.Zero(), fromHome: Vector3.Zero(), scale: size / fromSize },
  };
}

function mapHumanoids(fromJoints: readonly Joint[], toJoints: readonly Joint[]): Mapping | undefined {
  const [from, to] = [fromJoints, toJoints].map(findHumanoid);
  if (!from || !to) return undefined;
  const [fromHeading, heading] = [from, to].map(({ chains }) => {
    const across = arrow(chains[3][0]!, chains[1][0]!);
    return Math.round(Math.atan2(-across.z, across.x) / (Math.PI / 2)) * (Math.PI / 2);
  });
  const turn = Quaternion.RotationAxis(Vector3.Up(), heading - fromHeading);
  const links = new Map<Joint, Link>();
  pairHumanoids(from, to).forEach((chain, c) => {
    let align = Quaternion.Identity();
    chain.forEach(([joint, other], i) => {
      // One rests in an A and the other in a T, so the long bones of limbs are first laid the same way.
      const isLong = c > 0 && c < 5 && chain[i + 1] && to.chains[c - 1].indexOf(joint) % 3 !== (c % 2 ? 0 : 2);
      if (isLong)
        align = between(arrow(joint, chain[i + 1][0]), arrow(other, chain[i + 1][1]).applyRotationQuaternion(turn));
      else if (c % 2 === 0) align = Quaternion.Identity();
      links.set(joint, {
        from: other,
        offset: turn.multiply(turnOf(other)).conjugate().multiply(align).multiply(turnOf(joint)),
      });
    });
  });
  const [fromLeg, leg] = [from, to].map(({ chains }) => lengthOf(chains[1].slice(0, 3)));
  const hips = {
    joint: to.trunk[0],
    home: placeOf(to.trunk[0]),
    fromHome: placeOf(from.trunk[0]),
    scale: leg / fromLeg || 1,
  };
  return { links, turn, hips };
}

/** Poses the joints as their links say, parents first. */
function follow(joints: readonly Joint[], { links, turn, hips }: Mapping): void {
  for (const joint of joints) {
    const link = links.get(joint);
    if (!link) continue;
    const above = turnOf(joint.parent as Joint).conjugate();
    joint.rotationQuaternion = above.multiply(turn).multiply(turnOf(link.from)).multiply(link.offset).normalize();
    if (joint !== hips.joint) continue;
    const move = placeOf(link.from).subtract(hips.fromHome).applyRotationQuaternion(turn).scale(hips.scale);
    joint.position = Vector3.TransformCoordinates(hips.home.add(move), matrixOf(joint.parent as Joint).invert());
  }
}

/** Samples the clips of the model below `source` onto `joints`, which must be at rest, and are left so. */
export function retarget(
  source: TransformNode,
  groups: readonly AnimationGroup[],
  joints: readonly Joint[],
): Clip<Joint>[] {
  const fromJoints = source.getDescendants<Joint>(
    false,
    (node): node is Joint => node.getClassName() === "TransformNode",
  );
  const tracks = groups.flatMap((group) => group.targetedAnimations);
  const moving = new Set(
    tracks.flatMap(({ target, animation }) => (animation.targetProperty === "position" ? [target] : [])),
  );
  const mapping = mapSameRig(fromJoints, joints, moving) ?? mapHumanoids(fromJoints, joints);
  if (!mapping) {
    throw new Error(
      "Its bones do not match the model's, and the two are not both human. Export the clips on the model's own skeleton.",
    );
  }
  const linked = joints.filter((joint) => mapping.links.has(joint));
  const rest = linked.map(({ position, rotationQuaternion }) => ({ position, rotationQuaternion }));
  const player = new Player();
  const clips = groups.map((group) => {
    player.play(group);
    const count = Math.max(2, Math.round(KEYS_A_SECOND * player.length) + 1);
    const times = new Float32Array(count).map((_, i) => (player.length * i) / (count - 1));
    const turns = linked.map((node) => ({ node, path: "rotation" as const, values: new Float32Array(4 * count) }));
    const move = { node: mapping.hips.joint, path: "translation" as const, values: new Float32Array(3 * count) };
    times.forEach((time, i) => {
      // At its very end a loop would start again.
      player.seek(Math.min(time, 0.99999 * player.length));
      follow(linked, mapping);
      for (const { node, values } of turns) node.rotationQuaternion!.toArray(values, 4 * i);
      move.node.position.toArray(move.values, 3 * i);
    });
    return { name: group.name, times, tracks: [...turns, move] };
  });
  linked.forEach((joint, i) => Object.assign(joint, rest[i]));
  return clips;
}
