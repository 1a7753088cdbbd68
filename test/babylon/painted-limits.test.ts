import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { expect, test, vi } from "vitest";
import { addCloth, createGrid, createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

const SIDE = 9;
const rowOf = (vertex) => Math.floor(vertex / SIDE);
/** In metres: the top three rows are held, and the rest may stray 2 cm more with each row. */
const wanted = (vertex) => 0.02 * Math.max(0, rowOf(vertex) - 2);
const perVertex = (valuesOf) => Array.from({ length: SIDE * SIDE }, (_, v) => valuesOf(v)).flat();

/** An upright sheet that gravity pulls along z: towards its back for 1, and its front for −1. */
function blow(direction = 1) {
  const { scene, system, step } = createScene();
  const mesh = createGrid(scene, SIDE);
  system.gravity.set(0, 0, -9.81 * direction * Math.sign(mesh.getVerticesData("normal")[2]));
  const start = worldPositions(mesh);
  const strayed = (vertex) => pointOf(worldPositions(mesh), vertex).subtract(pointOf(start, vertex)).length();
  return { scene, mesh, step, start, strayed };
}

/** One texel a row, with the row at v = 0 first. */
const texels = () => Uint8Array.from({ length: 4 * SIDE }, (_, i) => 1000 * wanted(SIDE * (SIDE - 1 - (i >> 2))));

/** A texture whose pixels must be fetched, as a loaded image's are. */
function createImage(scene, readPixels) {
  const texture = RawTexture.CreateRGBATexture(null, 1, SIDE, scene, false);
  return Object.assign(texture, { readPixels, isReady: () => true });
}

const SOURCES = {
  "an array": () => perVertex(wanted),
  "a callback": () => (position) => 0.16 * Math.max(0, 0.25 - position.y),
  "a vertex colour": ({ mesh }) => {
    mesh.setVerticesData(
      "color",
      perVertex((v) => [1, 5 * wanted(v), 1, 1]),
    );
    return { source: "color", channel: 1, scale: 0.2 };
  },
  "a UV channel": ({ mesh }) => {
    mesh.setVerticesData(
      "uv2",
      perVertex((v) => [wanted(v), 1]),
    );
    return { source: "uv2" };
  },
  "a raw texture": ({ scene }) => ({
    source: RawTexture.CreateRGBATexture(texels(), 1, SIDE, scene, false),
    scale: 0.255,
  }),
  "an image": ({ scene }) => ({ source: createImage(scene, async () => texels()), scale: 0.255 }),
};

test.each(Object.keys(SOURCES))("max distance from %s holds the top on its place and bounds the rest", async (kind) => {
  const setting = blow();
  addCloth(setting.mesh, { maxDistance: SOURCES[kind](setting) });
  await new Promise((resolve) => setTimeout(resolve));
  setting.step(90);
  for (let v = 0; v < SIDE * SIDE; v++) expect(setting.strayed(v)).toBeCloseTo(wanted(v), wanted(v) ? 2 : 5);
});

test("cloth keeps to its place while its texture loads, and stops with an error if it cannot be read", async () => {
  const { scene, mesh, step, start } = blow();
  const cloth = addCloth(mesh, { maxDistance: { source: createImage(scene, async () => null) } });
  step(10);
  expect(largestMove(start, worldPositions(mesh))).toBeLessThan(1e-5);
  await vi.waitFor(() => expect(cloth.error?.message).toMatch(/cannot be read/));
});

test("a backstop is behind the mesh's normals", () => {
  const strayed = (direction) => {
    const setting = blow(direction);
    addCloth(setting.mesh, { pin: "top", maxDistance: 0.1, backstop: 0.03 });
    setting.step(60);
    return setting.strayed(76);
  };
  expect(strayed(1)).toBeCloseTo(0.03, 2);
  expect(strayed(-1)).toBeCloseTo(0.1, 2);
});

test("limits can be changed and removed while running, and cloth sleeps on them", () => {
  const { mesh, step, strayed } = blow();
  const cloth = addCloth(mesh, { maxDistance: perVertex(wanted) });
  step(180);
  expect(cloth.stats.asleep).toBe(true);
  cloth.maxDistance = 0.2;
  step(60);
  expect(strayed(0)).toBeCloseTo(0.2, 2);
  cloth.maxDistance = 0;
  step(30);
  expect(strayed(80)).toBeLessThan(1e-5);
  cloth.maxDistance = null;
  step(60);
  expect(strayed(0)).toBeGreaterThan(1);
});

test.each([
  [[1, 2, 3], /3 values but the mesh has 81 vertices/],
  [(_, v) => (v === 7 ? NaN : 1), /maxDistance at vertex 7 must be a number/],
  [{ source: "color" }, /"color", which the mesh lacks/],
])("values that do not fit the mesh are refused, and change nothing (%#)", (maxDistance, message) => {
  const { mesh, step, strayed } = blow();
  const cloth = addCloth(mesh, { maxDistance: 0.05 });
  expect(() => (cloth.maxDistance = maxDistance)).toThrow(message);
  step(30);
  expect(strayed(0)).toBeCloseTo(0.05, 2);
});
