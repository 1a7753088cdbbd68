import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import { MorphTargetManager } from "@babylonjs/core/Morph/morphTargetManager.js";
import { createFlag } from "../../src/index.js";

/** A square metre of 100 vertices, on one bone that stands at `x`. */
export function createSkinnedSheet(scene, x = 0) {
  const mesh = createFlag("cape", { width: 1, height: 1, columns: 10, rows: 10 }, scene);
  mesh.setVerticesData("matricesIndices", new Float32Array(400));
  mesh.setVerticesData(
    "matricesWeights",
    new Float32Array(400).map((_, i) => Number(i % 4 === 0)),
  );
  mesh.skeleton = new Skeleton("skeleton", "skeleton", scene);
  new Bone("bone", mesh.skeleton, null, Matrix.Identity()).position = new Vector3(x, 0, 0);
  return mesh;
}

/** Gives a mesh a new manager, with one target that moves it along x. */
export function addShift(mesh, x, influence = 0) {
  const target = new MorphTarget("shift", influence, mesh.getScene());
  target.setPositions(mesh.getVerticesData("position").map((value, i) => value + (i % 3 ? 0 : x)));
  const manager = new MorphTargetManager(mesh.getScene());
  manager.addTarget(target);
  mesh.morphTargetManager = manager;
  return target;
}
