import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { RawCubeTexture } from "@babylonjs/core/Materials/Textures/rawCubeTexture.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Stage } from "../../../scenes/stage.js";
import { meshesOf } from "../tools/picking.js";

/** Nothing that wears or is cloth is this many metres across, so a larger model is taken to be in centimetres. */
const LARGEST = 50;
/** The faces +x, +y, +z, −x, −y, −z of a plain sky, without which metal would be black. */
const SURROUNDINGS = [150, 205, 150, 150, 95, 150];

/**
 * Sizes the floor, light and camera to a model, whose own transform must stay as it is, and returns its height.
 * `facing` is the way that a character faces along z, and 0 for any other model.
 */
export function fitStage(stage: Stage, meshes: readonly AbstractMesh[], facing: number): number {
  const { scene, camera, floor, shadows, system } = stage;
  for (const skeleton of scene.skeletons) skeleton.prepare(true);
  system.step(0);
  const cloths = system.cloths.flatMap(meshesOf);
  for (const mesh of meshes) {
    // Cloth keeps its own bounds.
    if (!cloths.includes(mesh)) mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true });
    // Animation takes a skinned mesh out of these bounds.
    mesh.alwaysSelectAsActiveMesh = true;
  }
  const { min, max } = scene.getWorldExtends((mesh) => meshes.includes(mesh));
  const size = Math.max(...max.subtract(min).asArray());
  if (!(size > 0 && size < Infinity)) throw new Error("Its meshes have no size, or hold NaN. Export it again.");
  if (size > LARGEST && system.cloths.length === 0) system.unitsPerMeter = 100;
  const scale = size / 2;
  // A sheet that was modelled flat needs room to hang.
  const isFlat = max.y - min.y < size / 3 && !facing;
  if (isFlat) min.y = max.y - 1.05 * size;
  const centre = Vector3.Center(min, max);

  floor.position.set(centre.x, Math.min(min.y, Math.max(0, min.y - size)) - 0.002 * scale, centre.z);
  floor.scaling.setAll(scale);
  scene.fogStart *= scale;
  scene.fogEnd *= scale;
  const sun = shadows.getLight() as DirectionalLight;
  sun.position.scaleInPlace(scale).addInPlace(centre);
  sun.shadowMinZ! *= scale;
  sun.shadowMaxZ! *= scale;
  shadows.normalBias *= 1.5 * scale;
  camera.minZ *= scale;
  camera.maxZ *= scale;
  camera.lowerRadiusLimit! *= scale;
  camera.panningSensibility /= scale;
  // The bars at the foot of the view must not hide a hem.
  const height = centre.y + (isFlat ? 0.15 : -0.16) * size;
  // A character's cloth is most often on its back.
  stage.look([centre.x, height, centre.z], (facing ? 2.1 : 1.9) * size, facing > 0 ? 25 : 200, isFlat ? 30 : 12);

  const faces = SURROUNDINGS.map((grey) => Uint8Array.of(grey, grey, grey + 8, 255));
  scene.environmentTexture = new RawCubeTexture(scene, faces, 1, Constants.TEXTUREFORMAT_RGBA);
  return max.y - min.y;
}
