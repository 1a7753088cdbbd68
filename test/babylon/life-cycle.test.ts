import { AssetContainer } from "@babylonjs/core/assetContainer.js";
import { describe, expect, onTestFinished, test } from "vitest";
import { features } from "../../src/babylon/features.js";
import { ClothComponent } from "../../src/index.js";
import { snapshot } from "../support/drawn.js";
import { addCloth, createGrid, createScene, largestMove, worldPositions } from "../support/scene.js";
import { addShift, createSkinnedSheet } from "../support/skinned-sheet.js";

describe("while the scene loads", () => {
  function loading() {
    const host = createScene();
    const mesh = createGrid(host.scene, 6);
    host.scene.addPendingData(mesh);
    return { ...host, mesh, finish: () => host.scene.removePendingData(mesh) };
  }

  test.each([true, false])("a disposed component gives way to the next. In the scene: %s", (inScene) => {
    const { scene, system, mesh, finish } = loading();
    if (!inScene) scene.removeMesh(mesh);
    const [first, second] = [new ClothComponent(), new ClothComponent()];
    mesh.addBehavior(first);
    first.dispose();
    mesh.addBehavior(second);
    finish();
    expect([system.cloths, mesh.behaviors, second.error]).toEqual([[second], [second], null]);
  });

  test.each([false, true])("one component may be added, disposed and added again. At once: %s", (atOnce) => {
    const { system, mesh, finish } = loading();
    const cloth = new ClothComponent();
    mesh.addBehavior(cloth);
    cloth.dispose();
    mesh.addBehavior(cloth, atOnce);
    finish();
    expect([system.cloths.length, cloth.stats.particles, cloth.error]).toEqual([1, 36, null]);
  });
});

describe("an asset container", () => {
  test("spawns cloth with morph targets of its own, from a template that stays still", () => {
    const { scene, system, render } = createScene();
    system.wind.z = 8;
    const template = createGrid(scene, 6);
    addShift(template, 1);
    const container = new AssetContainer(scene);
    container.meshes.push(template);
    container.removeAllFromScene();
    addCloth(template, { pin: "top" });
    const rest = worldPositions(template);
    const [a, b] = [0, 1].map(() => container.instantiateModelsToScene().rootNodes[0]);
    render(2);
    a.morphTargetManager.getTarget(0).influence = 1;
    render(20);
    expect(worldPositions(a)[0] - worldPositions(b)[0]).toBeCloseTo(1, 4);
    expect(largestMove(rest, worldPositions(b))).toBeGreaterThan(0.1);
    expect(largestMove(rest, worldPositions(template))).toBe(0);
  });

  test.each(["render", "step"])("pauses its cloth while out of the scene, with %s", (advance) => {
    const host = createScene();
    host.system.wind.z = 8;
    const mesh = createGrid(host.scene, 6);
    const container = new AssetContainer(host.scene);
    container.meshes.push(mesh);
    addCloth(mesh, { pin: "top" });
    const motion = () => {
      host[advance](3);
      const before = worldPositions(mesh);
      host[advance](10);
      return largestMove(before, worldPositions(mesh));
    };
    expect(motion()).toBeGreaterThan(0.01);
    container.removeAllFromScene();
    expect(motion()).toBe(0);
    container.addAllToScene();
    expect(motion()).toBeGreaterThan(0.01);
  });
});

test("without the full build's hooks, a clone is the authored mesh and outlives the cloth", () => {
  const { attached } = features;
  features.attached = undefined;
  onTestFinished(() => void (features.attached = attached));
  const { scene, system, render } = createScene();
  system.wind.z = 8;
  const mesh = createSkinnedSheet(scene);
  const before = snapshot(mesh.clone("plain"));
  addCloth(mesh, { pin: "top", simulationMesh: 400 });
  render(20);
  const copy = mesh.clone("copy");
  expect(mesh.geometry).not.toBe(copy.geometry);
  mesh.dispose();
  expect(snapshot(copy)).toEqual(before);
});

test.each([-5, -300])("a context that is restored with the camera at %i rebuilds both geometries", (z) => {
  const { scene, camera, render } = createScene();
  const mesh = createSkinnedSheet(scene);
  const authored = mesh.geometry;
  addCloth(mesh, { pin: "top", canSleep: false });
  const geometries = [authored, mesh.geometry];
  const lost = geometries.map((geometry) => geometry.getIndexBuffer());
  camera.position.z = z;
  render(60);
  expect(mesh.geometry === authored).toBe(z === -300);
  scene._rebuildGeometries();
  geometries.forEach((geometry, i) => expect(geometry.getIndexBuffer()).not.toBe(lost[i]));
});
