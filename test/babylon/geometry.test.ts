import { Ray } from "@babylonjs/core/Culling/ray.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { describe, expect, test } from "vitest";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";
import { addShift, createSkinnedSheet } from "../support/skinned-sheet.js";

describe("thin instances", () => {
  function flag() {
    const host = createScene();
    host.engine.getCaps().instancedArrays = true;
    const mesh = createGrid(host.scene, 6);
    const add = () => {
      mesh.thinInstanceAdd([Matrix.Translation(-1, 0, 0), Matrix.Translation(2, 0, 0)]);
      mesh.thinInstanceSetBuffer("tint", new Float32Array(8), 4);
      return ["world0", "tint"].map((kind) => mesh.getVertexBuffer(kind));
    };
    return { ...host, mesh, add };
  }

  test.each(["before", "after"])("that are added %s the cloth keep their buffers throughout", (when) => {
    const { mesh, add, render } = flag();
    const early = when === "before" && add();
    const cloth = addCloth(mesh, { pin: "top" });
    const buffers = early || add();
    for (const change of [() => render(), () => (cloth.simulationMesh = 200), () => cloth.dispose()]) {
      change();
      for (const buffer of buffers) {
        expect(mesh.getVertexBuffer(buffer.getKind())).toBe(buffer);
        expect(buffer.getBuffer()).toBeTruthy();
      }
    }
    expect(mesh.getBoundingInfo().maximum.x).toBeCloseTo(2.5, 3);
  });

  test("stay within the mesh's bounds as the cloth swings", () => {
    const { system, mesh, add, render } = flag();
    system.wind.z = 15;
    add();
    addCloth(mesh, { pin: "top" });
    render(40);
    const points = mesh.getVerticesData("position");
    expect(pointOf(points, 35).z).toBeGreaterThan(0.5);
    const box = mesh.getBoundingInfo().boundingBox;
    for (let v = 0; v < 36; v++)
      expect(box.intersectsPoint(pointOf(points, v).addInPlaceFromFloats(2, 0, 0))).toBe(true);
  });
});

test.each([true, false])("a pick after refreshBoundingInfo finds the cloth where it is. GPU skinning: %s", (onGpu) => {
  const { scene, render } = createScene();
  const mesh = createSkinnedSheet(scene, 1);
  mesh.computeBonesUsingShaders = onGpu;
  addShift(mesh, 0.5, 0.5);
  addCloth(mesh, { pin: "top" });
  render(3);
  const drawn = mesh.getVerticesData("position").slice();
  mesh.refreshBoundingInfo({ applySkeleton: true, applyMorph: true });
  expect(largestMove(mesh.getPositionData(true, true), drawn)).toBe(0);
  const middle = pointOf(drawn, 44).add(new Vector3(0.01, 0.02, -1));
  expect(scene.pickWithRay(new Ray(middle, Vector3.Forward())).hit).toBe(true);
});

test("morph targets stay in reach, and a new manager takes effect", () => {
  const { scene, render } = createScene();
  const mesh = createGrid(scene, 6);
  const target = addShift(mesh, 1);
  const manager = mesh.morphTargetManager;
  const cloth = addCloth(mesh, { pin: "top" });
  render();
  expect(mesh.morphTargetManager.getTargetByName("shift")).toBe(target);
  target.influence = 0.25;
  render();
  expect([worldPositions(mesh)[0], mesh.morphTargetManager.numInfluencers]).toEqual([expect.closeTo(-0.25, 4), 0]);
  cloth.dispose();
  expect(mesh.morphTargetManager).toBe(manager);

  const other = createGrid(scene, 6);
  addCloth(other, { pin: "top" });
  addShift(other, 2, 1);
  render(2);
  expect([worldPositions(other)[0], other.morphTargetManager.numInfluencers]).toEqual([expect.closeTo(1.5, 4), 0]);
});

test.each(["exact", 300])(
  "attributes edited on cloth outlast a rebuild, and leave clones alone: %s",
  (simulationMesh) => {
    const { scene, render } = createScene();
    const mesh = createGrid(scene, 6);
    mesh.setVerticesData("uv2", new Float32Array(72), true);
    const twin = mesh.clone("twin");
    const cloth = addCloth(mesh, { pin: "top", simulationMesh });
    const filled = (size, value) => new Float32Array(size * mesh.getTotalVertices()).fill(value);
    const near = (value) => expect.closeTo(value, 6);
    mesh.setVerticesData("color", filled(4, 0.5));
    mesh.updateVerticesData("uv2", filled(2, 0.25));
    mesh.removeVerticesData("uv");
    for (const change of [() => (cloth.simulationMesh = 150), () => cloth.dispose()]) {
      change();
      render();
      expect(Array.from(mesh.getVerticesData("color"))).toEqual(Array.from(filled(4, 0.5), near));
      expect(Array.from(mesh.getVerticesData("uv2"))).toEqual(Array.from(filled(2, 0.25), near));
      expect(mesh.isVerticesDataPresent("uv")).toBe(false);
    }
    expect(twin.getVerticesDataKinds().sort()).toEqual(["normal", "position", "uv", "uv2"]);
    expect(Math.max(...twin.getVerticesData("uv2"))).toBe(0);
  },
);

test("an attribute that is set while level of detail has given the mesh back is there on return", () => {
  const { scene, camera, render } = createScene();
  const mesh = createSkinnedSheet(scene);
  const authored = mesh.geometry;
  addCloth(mesh, { pin: "top", canSleep: false });
  camera.position.z = -300;
  render(60);
  expect(mesh.geometry).toBe(authored);
  mesh.setVerticesData("color", new Float32Array(400).fill(0.5));
  camera.position.z = -5;
  render(5);
  expect([mesh.geometry === authored, mesh.getVerticesData("color")[0]]).toEqual([false, 0.5]);
});

test("cleaning the weights of cloth leaves its authored skin", () => {
  const { scene, render } = createScene();
  const mesh = createSkinnedSheet(scene, 1);
  const cloth = addCloth(mesh, { pin: "top" });
  mesh.cleanMatrixWeights();
  mesh.setVerticesData("matricesIndices", mesh.getVerticesData("matricesIndices"));
  render();
  cloth.dispose();
  expect(Math.max(...mesh.getVerticesData("matricesIndices"))).toBe(0);
});
