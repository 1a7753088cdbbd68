// Rearranges a parsed glTF file, where it carries cloth, so that Babylon loads it as meshes that can be cloth.
import { hasSettings } from "./extras.js";

interface GltfNode {
  mesh?: number;
  skin?: number;
  children?: number[];
  extras?: object;
}

export interface Gltf {
  nodes?: GltfNode[];
  meshes?: { primitives: object[]; extras?: object }[];
}

/** Babylon exports each primitive as a node, and would load skinned ones away from the node above them. */
function rejoinPrimitives(node: GltfNode, { nodes, meshes }: Required<Gltf>): void {
  const parts = (node.children ?? []).map((child) => nodes[child]).filter((child) => meshes[child?.mesh ?? -1]);
  const skin = parts[0]?.skin;
  if (skin === undefined || parts.some((part) => part.skin !== skin)) return;
  const primitives = parts.flatMap((part) => meshes[part.mesh!].primitives);
  node.mesh = meshes.push({ ...meshes[parts[0].mesh!], primitives }) - 1;
  node.skin = skin;
  for (const part of parts) part.mesh = part.skin = undefined;
}

export function prepareGltf({ nodes = [], meshes = [] }: Gltf): void {
  for (const node of nodes) {
    const mesh = meshes[node.mesh ?? -1];
    // Babylon drops the extras of a mesh.
    if (!hasSettings(node.extras) && hasSettings(mesh?.extras)) node.extras = { ...mesh.extras, ...node.extras };
    if (!hasSettings(node.extras)) continue;
    if (!mesh) rejoinPrimitives(node, { nodes, meshes });
    // Nodes that share a mesh would become instances, which have no vertices of their own.
    else if (nodes.some((other) => other !== node && other.mesh === node.mesh)) {
      node.mesh = meshes.push(JSON.parse(JSON.stringify(mesh))) - 1;
    }
  }
}
