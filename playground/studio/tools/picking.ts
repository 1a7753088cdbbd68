import type { PickingInfo } from "@babylonjs/core/Collisions/pickingInfo.js";
import "@babylonjs/core/Culling/ray.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { ClothComponent } from "../../../src/index.js";
import type { Studio } from "../studio.js";
import type { Pointer } from "./tool.js";

export function meshesOf(cloth: ClothComponent): readonly AbstractMesh[] {
  return cloth._attachment!.binding.meshes;
}

export function pick({ stage }: Studio, { x, y }: Pointer, meshes: readonly AbstractMesh[]): PickingInfo {
  return stage.scene.pick(x, y, (mesh) => mesh.isVisible && mesh.isEnabled() && meshes.includes(mesh));
}

/** The world position of each of a cloth's authored vertices. Those that refinement adds come after them in a mesh. */
export function verticesOf(cloth: ClothComponent): Vector3[] {
  const starts = cloth._attachment!.binding.asset.authoredStarts;
  return meshesOf(cloth).flatMap((mesh, i) => {
    const positions = mesh.getPositionData(mesh.numBoneInfluencers > 0)!;
    const world = mesh.computeWorldMatrix(true);
    return Array.from({ length: starts[i + 1] - starts[i] }, (_, v) =>
      Vector3.TransformCoordinates(Vector3.FromArray(positions, 3 * v), world),
    );
  });
}

/** Where a world position is on the canvas, in CSS pixels, with its distance in front of the camera as z. */
export function toScreen({ stage, canvas }: Studio, point: Vector3): Vector3 {
  const { camera } = stage;
  const viewport = camera.viewport.toGlobal(canvas.clientWidth, canvas.clientHeight);
  const inView = Vector3.TransformCoordinates(point, camera.getViewMatrix());
  const onScreen = Vector3.Project(inView, Matrix.IdentityReadOnly, camera.getProjectionMatrix(), viewport);
  onScreen.z = inView.z;
  return onScreen;
}
