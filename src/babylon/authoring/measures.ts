import type { Bone } from "@babylonjs/core/Bones/bone.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { type Capsule, type Point, norm, offset, unit } from "../../cooking/capsule-fit.js";
import { ClothCharacter } from "../character.js";
import { scalesOf, transformPoint } from "../read/body-surface.js";
import { restMatrix } from "../read/joints.js";
import { worldMatrixOf } from "../read/transforms.js";
import { ClothSystem } from "../system.js";

/** A standing body in scene units, with y up from its feet and z to its front. */
export interface Measures {
  character: TransformNode | undefined;
  toWorld: Matrix;
  /** With a ball for each shoulder in place of the arms. */
  body: Capsule[];
  /** Heights. */
  shoulders: number;
  collar: number;
  waist: number;
  /** The width of the back. */
  span: number;
  /** The middle of the trunk at a height. */
  axisAt(height: number): Point;
}

const lowest = (c: Capsule): number => Math.min(c[1] - c[3], c[5] - c[7]);
const highest = (c: Capsule): number => Math.max(c[1] + c[3], c[5] + c[7]);
const middle = (c: Capsule, k: number): number => (c[k] + c[4 + k]) / 2;
const girthTimesLength = (c: Capsule): number => (c[3] + c[7]) * (norm(offset(c.slice(4), c, -1)) + c[3] + c[7]);

function centreOf(capsules: Capsule[]): Point {
  const weights = capsules.map((c) => (c[3] + c[7]) * (c[3] + c[7]));
  const total = weights.reduce((sum, weight) => sum + weight, 1e-30);
  return [0, 1, 2].map((k) => capsules.reduce((sum, c, i) => sum + weights[i] * middle(c, k), 0) / total);
}

/** A character's capsules, and the origins of their bones, where its rest pose would put them in the world. */
function capsulesAtRest(character: TransformNode): { bone: Node; joint: Point; shape: Capsule }[] {
  const { capsules } = ClothCharacter.of(character);
  const bones = new Map<Node, { bone: Bone; mesh: Mesh }>();
  for (const mesh of [character, ...character.getChildMeshes()].reverse() as Mesh[]) {
    for (const bone of mesh.skeleton?.bones ?? [])
      bones.set(bone, { bone, mesh }).set(bone.getTransformNode() ?? bone, { bone, mesh });
  }
  const atRest = (node: Node): Matrix => {
    let hanger: Node | null = node;
    while (hanger && !bones.has(hanger)) hanger = hanger.parent;
    if (!hanger) return worldMatrixOf(node);
    const { bone, mesh } = bones.get(hanger)!;
    const rest = Matrix.Invert(bone.getAbsoluteInverseBindMatrix())
      .multiply(restMatrix({ mesh, slot: bone.getIndex() }))
      .multiply(worldMatrixOf(mesh));
    if (hanger === node) return rest;
    const now = hanger === bone ? bone.getFinalMatrix().multiply(worldMatrixOf(mesh)) : worldMatrixOf(hanger);
    return worldMatrixOf(node).multiply(Matrix.Invert(now)).multiply(rest);
  };
  return capsules.flatMap(({ bone, from, to, radius, toRadius, enabled }) => {
    const matrix = atRest(bone);
    const [scale] = scalesOf(matrix);
    const shape = [
      ...transformPoint(from.asArray(), matrix),
      scale * radius,
      ...transformPoint(to.asArray(), matrix),
      scale * toRadius,
    ];
    return enabled && scale > 0 ? { bone, joint: transformPoint([0, 0, 0], matrix), shape } : [];
  });
}

/** Finds a character's shoulders and waist, in its rest pose, from the layout of its capsules, whatever its bones are called. */
export function takeMeasures(character: TransformNode | undefined, scene: Scene): Measures {
  if (character === undefined) {
    const meter = ClothSystem.of(scene).unitsPerMeter;
    const [shoulders, collar, waist, span] = [1.43, 1.5, 1.07, 0.36].map((metres) => metres * meter);
    return { character, toWorld: Matrix.Identity(), body: [], shoulders, collar, waist, span, axisAt: () => [0, 0, 0] };
  }
  const placed = capsulesAtRest(character);
  if (placed.length === 0) {
    throw new Error(`"${character.name}" has no body to fit a garment to. Give the node above the character's meshes.`);
  }
  const { m } = character.computeWorldMatrix(true);
  // A root with z up, as from Blender, faces along its −y.
  const [x, , z] = unit(Math.abs(m[9]) > Math.abs(m[5]) ? [-m[4], 0, -m[6]] : [m[8], 0, m[10]]);
  const feet = Math.min(...placed.map(({ shape }) => lowest(shape)));
  const toWorld = Matrix.FromValues(z, 0, -x, 0, 0, 1, 0, 0, x, 0, z, 0, m[12], feet, m[14], 1);
  const fromWorld = Matrix.Invert(toWorld);
  const parts = placed.map(({ bone, joint, shape }) => ({
    bone,
    joint: transformPoint(joint, fromWorld),
    shape: [0, 4].flatMap((at) => [...transformPoint(shape.slice(at), fromWorld), shape[at + 3]]),
  }));
  const height = Math.max(...parts.map(({ shape }) => highest(shape)));
  const centre = centreOf(parts.map(({ shape }) => shape))[0];
  // An arm starts high up and off the middle. With a large head, "high" is far below the top.
  const neck = Math.max(...parts.map(({ joint }) => (Math.abs(joint[0] - centre) < 0.07 * height ? joint[1] : 0)));
  const sockets = parts.filter(({ joint }) => joint[1] > 0.72 * neck && Math.abs(joint[0] - centre) > 0.06 * neck);
  type Part = (typeof parts)[0];
  const hangsFrom = ({ bone }: Part, socket: Part): boolean => bone === socket.bone || bone.isDescendantOf(socket.bone);
  const isArm = (part: Part): boolean => sockets.some((socket) => hangsFrom(part, socket));
  const bulk = (socket: Part): number =>
    parts.reduce((sum, part) => sum + (hangsFrom(part, socket) ? girthTimesLength(part.shape) : 0), 0);
  // Pauldrons, ears and plaits start there too, but carry less.
  const upperArms = [-1, 1].flatMap((side) =>
    sockets
      .filter(({ joint }) => side * (joint[0] - centre) > 0)
      .sort((a, b) => bulk(b) - bulk(a))
      .slice(0, 1),
  );
  const mean = (valueOf: (arm: Part) => number): number =>
    upperArms.reduce((sum, arm) => sum + valueOf(arm), 0) / upperArms.length;
  const shoulders = mean(({ joint }) => joint[1]) || 0.8 * height;
  const collar = 1.045 * shoulders;
  const body = parts
    .filter((part) => !isArm(part) && middle(part.shape, 1) < 1.1 * shoulders)
    .map(({ shape }) => shape);
  for (const { joint, shape } of upperArms) {
    const ball = [...joint, Math.max(shape[3], shape[7])];
    body.push([...ball, ...ball]);
  }
  return {
    character,
    toWorld,
    body,
    shoulders,
    collar,
    waist: 0.74 * shoulders,
    span: Math.max(2 * mean(({ joint }) => Math.abs(joint[0] - centre)) || 0, 0.26 * shoulders),
    axisAt(level) {
      const crossing = body.filter((c) => lowest(c) < level && highest(c) > level - 0.05 * shoulders);
      const [x, , z] = centreOf(crossing.length > 0 ? crossing : body);
      return [x, level, z];
    },
  };
}
