import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { Scene } from "@babylonjs/core/scene.js";
import "@babylonjs/core/Materials/standardMaterial.js";
import { onTestFinished } from "vitest";
import { ClothComponent, ClothSystem } from "../../src/index.js";
import { surface } from "../../scenes/grid.js";

Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;

/** A headless scene that is disposed when the test ends. `render` draws frames of a given length. */
export function createScene({ rightHanded = false, engineOptions = {} } = {}) {
  const size = { renderWidth: 1280, renderHeight: 720, textureSize: 512 };
  const engine = new NullEngine({ ...size, deterministicLockstep: false, lockstepMaxSteps: 4, ...engineOptions });
  const scene = new Scene(engine);
  scene.useRightHandedSystem = rightHanded;
  const camera = new FreeCamera("camera", new Vector3(0, 1, -5), scene);
  camera.setTarget(new Vector3(0, 0.5, 0));
  onTestFinished(() => engine.dispose());
  const system = ClothSystem.of(scene);
  const render = (frames = 1, seconds = 1 / 60) => {
    engine.getDeltaTime = () => 1000 * seconds;
    for (let i = 0; i < frames; i++) scene.render();
  };
  const step = (frames = 1, seconds = 1 / 60) => {
    for (let i = 0; i < frames; i++) system.step(seconds);
  };
  return { engine, scene, camera, system, render, step };
}

/** Positions, triangles and UVs of a grid in the xy plane, centred, with row 0 at the top. */
export function gridData(columns, rows = columns, width = 1, height = 1) {
  const uvs = surface(columns, rows, (u, v) => [u, 1 - v]).positions;
  return { ...surface(columns, rows, (u, v) => [(u - 0.5) * width, (0.5 - v) * height, 0]), uvs };
}

export function createMesh(scene, data, name = "cloth") {
  const normals = [];
  VertexData.ComputeNormals(data.positions, data.indices, normals);
  const mesh = new Mesh(name, scene);
  Object.assign(new VertexData(), { normals, ...data }).applyToMesh(mesh);
  return mesh;
}

export const createGrid = (scene, columns, rows = columns, width = 1, height = 1) =>
  createMesh(scene, gridData(columns, rows, width, height));

export { worldPositions } from "../../scenes/babylon.js";

export const pointOf = (positions, vertex) => Vector3.FromArray(positions, 3 * vertex);

export { largestMove } from "./simulation.js";

export function addCloth(mesh, options = {}) {
  const cloth = new ClothComponent(options);
  mesh.addBehavior(cloth, true);
  return cloth;
}
