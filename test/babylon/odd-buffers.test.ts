import { expect, test } from "vitest";
import { addCloth, createGrid, createScene } from "../support/scene.js";

test.each([0, 30])("a normal buffer of only %i numbers is replaced by whole normals", (length) => {
  const { scene, step } = createScene();
  const mesh = createGrid(scene, 6);
  mesh.setVerticesData("normal", Array(length).fill(1));
  addCloth(mesh, { pin: "top" });
  step(3);
  const normals = mesh.getVerticesData("normal");
  expect(normals.length).toBe(3 * 36);
  for (let v = 0; v < 36; v++) expect(Math.abs(normals[3 * v + 2])).toBeCloseTo(1, 2);
});

test("refreshing the bounds of an unindexed cloth keeps them round it", () => {
  const { scene, step } = createScene();
  const mesh = createGrid(scene, 6).convertToUnIndexedMesh();
  mesh.setIndices([]);
  addCloth(mesh, { pin: "top" });
  step(3);
  const { minimum, maximum } = mesh.refreshBoundingInfo().getBoundingInfo();
  for (const size of maximum.subtract(minimum).asArray().slice(0, 2)) expect(size).toBeCloseTo(1, 2);
});
