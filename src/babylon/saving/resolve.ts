// From saved settings to live values. Nothing here changes the scene.
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { authoredPositions } from "./authored.js";
import { checkUnits } from "./bone-units.js";
import { CLOTH_FIELDS } from "./cloth-fields.js";
import { type Loader, record } from "./field.js";
import type { ClothSnapshot } from "./snapshot.js";
import { type PaintedMesh, VertexMatch } from "./painted-mesh.js";
import { NodeFinder, isMirrored } from "./references.js";
import { SCENE_FIELDS } from "./scene-fields.js";
import type { ClothColliderOptions } from "../options/collider.js";
import type { WindZoneOptions } from "../options/forces.js";
import type { JsonObject } from "./values.js";

export interface SceneValues {
  colliders?: (ClothColliderOptions & { enabled?: boolean })[];
  windZones?: (WindZoneOptions & { enabled?: boolean })[];
  [setting: string]: unknown;
}

export function resolveCloth(saved: JsonObject, node: Node): ClothSnapshot {
  const { mesh, handedness, ...options } = saved;
  for (const name of ["node", "primitive", "twoSided"]) delete options[name];
  const scene = node.getScene();
  const mirrored = isMirrored(handedness, scene, node);
  let match: VertexMatch | undefined;
  const loader: Loader = {
    scene,
    node,
    mirrored,
    nodes: NodeFinder.around(node),
    vertices: () => (match ??= new VertexMatch(mesh as unknown as PaintedMesh, authoredPositions(node), mirrored)),
  };
  const snapshot = record(CLOTH_FIELDS, [], "").load(options as never, loader, "") as ClothSnapshot;
  if ((saved.capsules as JsonObject[] | undefined)?.every(({ span }) => !span)) checkUnits(snapshot.capsules!);
  return saved.twoSided ? { ...snapshot, twoSided: true } : snapshot;
}

export function resolveScene({ handedness, ...values }: JsonObject, scene: Scene, nodes: NodeFinder): SceneValues {
  const loader = { scene, nodes, mirrored: isMirrored(handedness, scene) } as Loader;
  return record(SCENE_FIELDS).load(values as never, loader, "scene") as SceneValues;
}
