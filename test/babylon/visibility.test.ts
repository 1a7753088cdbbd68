import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { RenderTargetTexture } from "@babylonjs/core/Materials/Textures/renderTargetTexture.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { describe, expect, test } from "vitest";
import { addCloth, createGrid, createScene, largestMove } from "../support/scene.js";

/** A flag in the wind. `moves` says whether it does, once level of detail has had time to decide. */
async function flagAt(z, performancePriority = 0) {
  const host = createScene();
  const { scene, system, render } = host;
  host.engine.getCaps().instancedArrays = true;
  scene.performancePriority = performancePriority;
  system.wind.set(6, 0, 2);
  const mesh = createGrid(scene, 8);
  const ship = (mesh.parent = new TransformNode("ship", scene));
  ship.position.z = z;
  addCloth(mesh, { pin: "left" });
  await scene.whenReadyAsync();
  const moves = () => {
    render(90);
    const before = mesh.getVerticesData("position").slice();
    render(10);
    return largestMove(before, mesh.getVerticesData("position")) > 0;
  };
  return { ...host, mesh, ship, moves };
}

describe.each([0, 1, 2])("at performancePriority %i", (priority) => {
  test.each([300, -12])("cloth at z = %i pauses, and starts when its parent brings it into view", async (z) => {
    const { ship, moves } = await flagAt(z, priority);
    expect(moves()).toBe(false);
    ship.position.z = 0;
    expect(moves()).toBe(true);
    ship.position.z = z;
    expect(moves()).toBe(false);
  });

  test("an instance in view keeps a far, hidden source moving", async () => {
    const { mesh, moves } = await flagAt(300, priority);
    const instance = Object.assign(mesh.createInstance("near"), { parent: null });
    mesh.isVisible = false;
    expect(moves()).toBe(true);
    instance.position.z = -12;
    expect(moves()).toBe(false);
  });

  test("thin instances count one by one", async () => {
    const { mesh, moves } = await flagAt(0, priority);
    mesh.thinInstanceAdd([Matrix.Translation(0, 0, 300), Matrix.Translation(0, 0, -300)]);
    expect(moves()).toBe(false);
    mesh.thinInstanceAdd(Matrix.Translation(1, 0, 0));
    expect(moves()).toBe(true);
  });
});

test("a render target's camera counts, for what it has in view", async () => {
  const { scene, mesh, moves } = await flagAt(300);
  const target = new RenderTargetTexture("monitor", 128, scene);
  const camera = (target.activeCamera = new FreeCamera("security", new Vector3(0, 0, 296), scene));
  target.renderList = [mesh];
  scene.customRenderTargets.push(target);
  expect(moves()).toBe(true);
  camera.rotation.y = Math.PI;
  expect(moves()).toBe(false);
});

test("cloth on a layer that no camera draws pauses", async () => {
  const { mesh, camera, moves } = await flagAt(0);
  mesh.layerMask = 0x10000000;
  expect(moves()).toBe(false);
  camera.layerMask = 0x10000000;
  expect(moves()).toBe(true);
});
