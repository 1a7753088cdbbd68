// A VRM 1.0 avatar without a mesh, made in code, and the reading and loading of such files.
import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import type { Scene } from "@babylonjs/core/scene.js";
import "@babylonjs/loaders/glTF/index.js";
import "../../src/vrm.js";

export interface AvatarFile {
  nodes: { name?: string; children?: number[]; translation?: number[]; rotation?: number[]; scale?: number[] }[];
  [key: string]: unknown;
}

/** The JSON chunk of a binary file. */
export function jsonOf(bytes: Uint8Array): AvatarFile {
  const length = new DataView(bytes.buffer, bytes.byteOffset).getUint32(12, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(20, 20 + length)));
}

export const sourceOf = (json: AvatarFile): string => `data:${JSON.stringify(json)}`;

/** Returns the file's `__root__`. */
export async function loadAvatar(scene: Scene, json: AvatarFile) {
  return (await ImportMeshAsync(sourceOf(json), scene, { pluginExtension: ".gltf" })).meshes[0];
}

/** Half its chains are hair that meets the head and the chest, and half are a skirt that meets the thighs. */
export function createAvatarFile(chains = 12, joints = 4) {
  const nodes: AvatarFile["nodes"] = [];
  const add = (name: string, parent: number, translation: number[]): number => {
    if (parent >= 0) (nodes[parent].children ??= []).push(nodes.length);
    return nodes.push({ name, translation }) - 1;
  };
  const hips = add("hips", -1, [0, 0.95, 0]);
  const chest = add("chest", add("spine", hips, [0, 0.12, 0]), [0, 0.18, 0]);
  const head = add("head", add("neck", chest, [0, 0.2, 0]), [0, 0.08, 0]);
  const thighs = [-1, 1].map((side) => add(`thigh${side}`, hips, [0.08 * side, -0.05, 0]));
  const colliders = [
    { node: head, shape: { sphere: { offset: [0, 0.08, 0], radius: 0.09 } } },
    { node: chest, shape: { capsule: { offset: [-0.1, 0.1, 0], tail: [0.1, 0.1, 0], radius: 0.08 } } },
    ...thighs.map((node) => ({ node, shape: { capsule: { offset: [0, 0, 0], tail: [0, -0.4, 0], radius: 0.07 } } })),
  ];
  const springs = Array.from({ length: chains }, (_, chain) => {
    const isHair = chain % 2 === 0;
    const [x, z] = [Math.cos, Math.sin].map((part) => part((2 * Math.PI * chain) / chains));
    let node = add(
      `chain${chain}.0`,
      isHair ? head : hips,
      isHair ? [0.11 * x, 0.12, 0.11 * z] : [0.17 * x, 0, 0.13 * z],
    );
    const chainNodes = [node];
    for (let i = 1; i <= joints; i++)
      chainNodes.push((node = add(`chain${chain}.${i}`, node, [0.02 * x, -0.08, 0.02 * z])));
    const forces = {
      stiffness: isHair ? 0.7 : 1.2,
      dragForce: 0.3,
      gravityPower: 0.2,
      gravityDir: [0, -1, 0],
      hitRadius: 0.02,
    };
    return { joints: chainNodes.map((node) => ({ node, ...forces })), colliderGroups: [isHair ? 0 : 1] };
  });
  const colliderGroups = [{ colliders: [0, 1] }, { colliders: [2, 3] }];
  return {
    asset: { version: "2.0" },
    scene: 0,
    scenes: [{ nodes: [hips] }],
    nodes,
    extensionsUsed: ["VRMC_vrm", "VRMC_springBone"],
    extensionsRequired: ["VRMC_vrm"],
    extensions: { VRMC_springBone: { specVersion: "1.0", colliders, colliderGroups, springs } },
  };
}
