// Helps Babylon's glTF loader with the nodes that carry cloth.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { BONES_KEY, carriesCloth, hasSettings, inherit, withBones, withSettings } from "./extras.js";
import { clothOf } from "./references.js";

interface GltfNode {
  mesh?: number;
  skin?: number;
  children?: number[];
  extras?: object;
  /** What the loader made of it, and the empty node that it leaves in the place of a skinned one. */
  _babylonTransformNode?: TransformNode;
  _babylonTransformNodeForSkin?: TransformNode;
}

export interface Gltf {
  scene?: number;
  scenes?: { extras?: object }[];
  nodes?: GltfNode[];
  meshes?: { primitives: object[]; extras?: object }[];
  extensions?: { VRMC_springBone?: object; VRM?: { secondaryAnimation?: object } };
}

const bonesOf = ({ extras }: GltfNode): unknown => (extras as Record<string, unknown> | undefined)?.[BONES_KEY];

/** Babylon exports each primitive as a node, and would load skinned ones away from the node above them. */
function rejoinPrimitives(node: GltfNode, { nodes, meshes }: Required<Pick<Gltf, "nodes" | "meshes">>): void {
  const parts = (node.children ?? []).map((child) => nodes[child]).filter((child) => meshes[child?.mesh ?? -1]);
  const skin = parts[0]?.skin;
  if (skin === undefined || parts.some((part) => part.skin !== skin)) return;
  const primitives = parts.flatMap((part) => meshes[part.mesh!].primitives);
  node.mesh = meshes.push({ ...meshes[parts[0].mesh!], primitives }) - 1;
  node.skin = skin;
  for (const part of parts) part.mesh = part.skin = undefined;
}

/** Before loading: rearranges the file so that those nodes become meshes that can be cloth. */
export function prepareGltf({ nodes = [], meshes = [], scenes = [], scene = 0, extensions }: Gltf): void {
  // Saved bone cloth stands for all of an avatar's springs, so `babylon-cloth/vrm` must not add them again.
  if (nodes.some(bonesOf)) {
    delete extensions?.VRMC_springBone;
    delete extensions?.VRM?.secondaryAnimation;
  }
  const shared = scenes[scene]?.extras;
  for (const node of nodes) {
    const mesh = meshes[node.mesh ?? -1];
    // Babylon drops the extras of a mesh and of a scene.
    if (hasSettings(mesh?.extras)) node.extras = inherit(node.extras, mesh.extras);
    if (!hasSettings(node.extras)) continue;
    node.extras = inherit(node.extras, shared);
    if (!mesh) rejoinPrimitives(node, { nodes, meshes });
    // Nodes that share a mesh would become instances, which have no vertices of their own.
    else if (nodes.some((other) => other !== node && other.mesh === node.mesh)) {
      node.mesh = meshes.push(JSON.parse(JSON.stringify(mesh))) - 1;
    }
  }
  if (hasSettings(shared) && !nodes.some(({ extras }) => hasSettings(extras))) {
    Logger.Warn("Cloth: the file's scene has cloth properties, but no object has. Add cloth = 1 to one.");
  }
}

/** After loading: puts the settings on the right nodes. A loader imported without its extensions keeps no extras. */
export function placeExtras({ nodes = [] }: Gltf): void {
  for (const { extras, _babylonTransformNode: node, _babylonTransformNodeForSkin: state } of nodes) {
    if (node && bonesOf({ extras })) node.metadata = withBones(node.metadata, bonesOf({ extras }));
    if (!node || !hasSettings(extras)) continue;
    if (state) state.metadata = withSettings(state.metadata, undefined);
    if (clothOf(node) || carriesCloth(node.metadata)) continue;
    const metadata = node.metadata as { gltf?: object } | null;
    node.metadata = { ...metadata, gltf: { ...metadata?.gltf, extras } };
  }
}
