// What loaded settings change in how a cloth's meshes are drawn.
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { MultiMaterial } from "@babylonjs/core/Materials/multiMaterial.js";
import type { ClothComponent } from "../component.js";
import type { PaintedValues } from "../read/vertex-values.js";

function assign(target: object, values: object): () => void {
  const present = Object.entries(values).filter(([name]) => name in target);
  const before = present.map(([name]) => [name, target[name as never]]);
  Object.assign(target, Object.fromEntries(present));
  return () => Object.assign(target, Object.fromEntries(before));
}

export function usesColorsAsPaint({ maxDistance, backstop, shapeStiffness }: ClothComponent): boolean {
  return [maxDistance, backstop, shapeStiffness].some((limit) => (limit as PaintedValues | null)?.source === "color");
}

/** Stops vertex colours that are read as paint from tinting the cloth. Returns the undoings. */
export function hidePaint(cloth: ClothComponent): (() => void)[] {
  const meshes = usesColorsAsPaint(cloth) ? cloth._attachment!.binding.meshes : [];
  return meshes.map((mesh) => assign(mesh, { useVertexColors: false, hasVertexAlpha: false }));
}

/** Draws and lights both sides of a cloth's materials. Returns the undoings. */
export function showBothSides(cloth: ClothComponent): (() => void)[] {
  const materials = cloth._attachment!.binding.meshes.flatMap(
    ({ material }): (Material | null)[] => (material as MultiMaterial | null)?.subMaterials ?? [material],
  );
  return materials.flatMap((each) => (each ? assign(each, { backFaceCulling: false, twoSidedLighting: true }) : []));
}
