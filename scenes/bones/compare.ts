// Shakes an avatar in our simulation and in three-vrm's.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { ClothSystem } from "../../src/index.js";
import type { AvatarFile } from "./avatar-file.js";
import { loadPeer } from "./peer.js";

/** The ends of its phases, in seconds: it settles, is shaken, and swings out. */
const SETTLED = 3;
const SHAKEN = 4;
const END = 5.5;

export const VRM_FILES = [
  "vrm1/smoke_spring.vrm",
  "vrm1/springbone_collider_capsule_x0p02_r0p1.vrm",
  "vrm1/springbone_extended_isphere_ptight.vrm",
  "vrm1/springbone_extended_plane_ptight.vrm",
  "vrm1/swing_springbone_stiffness_0p8.vrm",
  "characters/vrm0-godette.vrm",
];

/** Its chain starts wholly behind its plane, straight along the normal, and is left standing on end. */
export const BALANCED = VRM_FILES[3];

/** Two swings of 10 cm each way, from side to side and a little fore and aft, in the file's axes. If `nudged`, it also
 * gets them before it settles, which topples a chain that starts balanced on end. */
function shakeAt(time: number, nudged: boolean): [number, number, number] {
  const start = nudged && time < 1 ? 0 : SETTLED;
  const swing = time > start && time < start + SHAKEN - SETTLED ? 0.1 * Math.sin(4 * Math.PI * (time - start)) : 0;
  return [swing, 0, swing / 2];
}

/** For each frame, each tip in the file's axes about the avatar's root. */
export type Track = Vector3[][];

function record(rate: number, nudged: boolean, step: (place: number[]) => Vector3[]): Track {
  return Array.from({ length: Math.round(END * rate) }, (_, frame) => {
    const place = shakeAt((frame + 1) / rate, nudged);
    return step(place).map((tip) => tip.subtractFromFloats(...place));
  });
}

/** The peer's track at 60 Hz, and the tips that it follows: a node's name and a point in its space. */
export async function shakePeer(json: AvatarFile, nudged = false) {
  const { root, manager } = await loadPeer(json);
  const joints = [...manager.joints];
  const track = record(60, nudged, (place) => {
    root.position.fromArray(place);
    root.updateMatrixWorld();
    manager.update(1 / 60);
    return joints.map(({ bone, initialLocalChildPosition: tip }) =>
      Vector3.FromArray(tip.clone().applyMatrix4(bone.matrixWorld).toArray()),
    );
  });
  const tips = joints.map((joint) => ({
    name: joint.bone.name,
    point: Vector3.FromArray(joint.initialLocalChildPosition.toArray()),
  }));
  return { track, tips };
}

export function shakeOurs(
  root: TransformNode,
  tips: { name: string; point: Vector3 }[],
  rate: number,
  nudged = false,
): Track {
  const scene = root.getScene();
  const mirror = new Vector3(scene.useRightHandedSystem ? 1 : -1, 1, 1);
  const nodes = tips.map(({ name }) => root.getChildTransformNodes(false).find((node) => node.name === name)!);
  return record(rate, nudged, (place) => {
    root.position.fromArray(place).multiplyInPlace(mirror);
    ClothSystem.of(scene).step(1 / rate);
    return tips.map(({ point }, i) =>
      Vector3.TransformCoordinates(point, nodes[i].computeWorldMatrix(true)).multiplyInPlace(mirror),
    );
  });
}

export const largestGap = (a: Vector3[], b: Vector3[]) => Math.max(...a.map((tip, i) => Vector3.Distance(tip, b[i])));

/** The settled tips, and the furthest that any tip gets from its settled place during the shake and after it. */
export function summarize(track: Track) {
  const at = (time: number) => Math.round((time * track.length) / END);
  const settled = track[at(SETTLED) - 1];
  const swing = (from: number, to: number) =>
    Math.max(...track.slice(at(from), at(to)).map((tips) => largestGap(tips, settled)));
  return { settled, during: swing(SETTLED, SHAKEN), after: swing(SHAKEN, END) };
}

/** The largest distance between two tracks' tips, from the shake on, at each 1/6 s, when 30, 60 and 144 fps all have a frame. */
export function trackGap(a: Track, b: Track): number {
  const at = (track: Track, sixth: number) => track[Math.round((sixth * track.length) / (6 * END)) - 1];
  return Math.max(
    ...Array.from({ length: 6 * (END - SETTLED) + 1 }, (_, i) =>
      largestGap(at(a, 6 * SETTLED + i), at(b, 6 * SETTLED + i)),
    ),
  );
}
