import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  catenaryError,
  clearance,
  createDrape,
  distortion,
  drapeScenes,
  drift,
  pinError,
  separation,
  strip,
} from "../../scenes/drapes.js";
import { grid } from "../../scenes/grid.js";
import { ribbon } from "../../scenes/layers.js";
import { ClothWorld } from "../../src/core/index.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { drapeSimulation } from "../../src/drape/index.js";
import { countIntersections, joinMeshes } from "../../scenes/intersections.js";
import { range } from "../support/simulation.js";
import { scatteredGrid } from "../support/strain.js";

const level = (y) => (u, v) => [u - 0.5, y, v - 0.5];
const ROUND_TABLE = [{ kind: "cylinder", radius: 0.3, halfLength: 0.02 }, [0, 0.7, 0]];
const TABLE = [{ kind: "box", halfX: 0.31, halfY: 0.02, halfZ: 0.23 }, [0, 0.7, 0]];
const FLOOR = [{ kind: "box", halfX: 5, halfY: 0.5, halfZ: 5 }, [0, -0.5, 0]];

async function drape(scene, options = {}, settings = {}) {
  const simulation = createDrape(scene, settings);
  onTestFinished(simulation.dispose);
  const result = await drapeSimulation(simulation.cloth, options);
  return { simulation, result, positions: simulation.positions().slice() };
}

function expectSettled(scene, { result, positions }) {
  const { edge, area } = distortion(scene, positions);
  expect(result.converged).toBe(true);
  expect(result.iterations).toBeLessThanOrEqual(200);
  expect(edge).toBeLessThanOrEqual(0.005);
  expect(area).toBeLessThanOrEqual(0.0025);
  expect(pinError(scene, positions)).toBeLessThan(1e-6);
  expect(countIntersections(positions, scene.indices)).toBe(0);
  expect(clearance(scene, positions)).toBeGreaterThan(0);
}

describe("the paper's examples", () => {
  test.each(Object.keys(drapeScenes))("%s keeps its lengths, is clear, and stays when simulated", async (name) => {
    const scene = drapeScenes[name]();
    const draped = await drape(scene);
    expectSettled(scene, draped);
    expect(separation(scene.positions, draped.positions).mean).toBeGreaterThan(0.1);
    expect(drift(draped.simulation, 1).mean).toBeLessThan(0.035);
  });

  test.each(["two corners", "round table"])("with shear, %s is where the simulation rests", async (name) => {
    const { simulation, result } = await drape(drapeScenes[name](), { shear: true });
    expect(result.converged).toBe(true);
    expect(drift(simulation, 1).mean).toBeLessThan(0.008);
  });
});

test.each([0.4, 0.6, 0.8, 0.9])("a strip whose ends are %f m apart hangs as a catenary", async (span) => {
  const { positions } = await drape(strip(span), {}, { fabric: { bend: 0 } });
  expect(catenaryError(span, positions)).toBeLessThan(0.01);
});

describe("hard cases", () => {
  test.each([
    ["a sheet hung by its centre", { ...grid(21, 21, level(1)), pinned: [220] }],
    ["a sheet that stands on its pins", { ...grid(15, 15, (u, v) => [u, v, 0]), pinned: range(15) }],
    ["a ribbon that heaps up on the floor", { ...ribbon({ columns: 4, rows: 61 }), solids: [FLOOR] }],
    ["a coarse cloth on a thin table", { ...grid(12, 12, level(0.8)), solids: [ROUND_TABLE] }],
    ["a cloth that starts in the table's top", { ...grid(15, 15, level(0.715)), solids: [ROUND_TABLE] }],
    ["one quad", { ...grid(2, 2, level(1)), pinned: [0, 1] }],
  ])("%s", async (_, scene) => expectSettled(scene, await drape(scene)));

  test("any mesh, of quads or of scattered triangles, settles on a table from any height", async () => {
    const side = fc.integer({ min: 10, max: 18 });
    const cases = fc.tuple(
      side,
      side,
      fc.boolean(),
      fc.constantFrom(TABLE, ROUND_TABLE),
      fc.integer({ min: 73, max: 200 }),
    );
    const settles = fc.asyncProperty(cases, async ([columns, rows, scattered, table, centimetres]) => {
      const scene = { ...(scattered ? scatteredGrid : grid)(columns, rows, level(centimetres / 100)), solids: [table] };
      const draped = await drape(scene);
      expectSettled(scene, draped);
      expect(clearance(scene, draped.positions)).toBeLessThan(0.008);
    });
    await fc.assert(settles, { seed: 6, numRuns: 10, endOnFailure: true });
  });

  test.each([
    ["a curved plate", range(16).map((i) => 15 * (9 + (i >> 2)) + 2 + (i & 3))],
    ["a rod", range(7).map((i) => 15 * (7 + i) + 3)],
  ])("%s on the cloth stays rigid", async (_, vertices) => {
    const scene = { ...grid(15, 15, (u, v) => [u, 1 - (u - 0.5) ** 2, v]), pinned: [0, 7] };
    const simulation = createDrape(scene);
    onTestFinished(simulation.dispose);
    simulation.cloth.setOrnaments([{ particles: Uint32Array.from(vertices), mass: 0.05 }]);
    const result = await drapeSimulation(simulation.cloth);
    const positions = simulation.positions();
    expectSettled(scene, { result, positions });
    const span = (points, p) => Math.hypot(...range(3).map((k) => points[3 * p + k] - points[3 * vertices[0] + k]));
    for (const p of vertices) expect(span(positions, p)).toBeCloseTo(span(scene.positions, p), 4);
    expect(positions[3 * vertices.at(-1) + 1]).toBeLessThan(0.3);
  });

  test("a lower maxStrain is met", async () => {
    const scene = { ...grid(15, 15, level(1)), pinned: [0, 14] };
    const { result, positions } = await drape(scene, { maxStrain: 0.001 });
    expect(result.maxStrain).toBeCloseTo(distortion(scene, positions).edge, 4);
    expect(result.maxStrain).toBeLessThan(0.001);
  });

  test("pins out of reach, or too few iterations, are reported, and the pins are still met", async () => {
    const sheet = { ...grid(11, 11, level(1)), pinned: [0, 10] };
    const pulled = {
      ...sheet,
      targets: [
        [-0.7, 1, -0.5],
        [0.7, 1, -0.5],
      ],
    };
    for (const [scene, maxIterations] of [
      [pulled, 200],
      [sheet, 1],
      [sheet, 5],
    ]) {
      const { result, positions } = await drape(scene, { maxIterations });
      expect(result).toMatchObject({ converged: false, iterations: maxIterations });
      expect(positions.every(Number.isFinite)).toBe(true);
      expect(pinError(scene, positions)).toBeLessThan(1e-6);
    }
  });
});

describe("in a ClothWorld", () => {
  function createWorld(definition = {}, place = level(1)) {
    const world = new ClothWorld();
    onTestFinished(() => world.dispose());
    const { positions, indices } = grid(11, 11, place);
    return { world, indices, cloth: world.addCloth({ positions, indices, ...definition }) };
  }

  test("it hangs along the world's gravity from pins that were moved, 10 km out", async () => {
    const { world, cloth } = createWorld({ pin: [0, 110] }, (u, v) => [10_000 + u, 1, v]);
    world.gravity = [0, 9.81, 0];
    for (const vertex of [0, 110]) cloth.movePin(vertex, 10_000, 3, vertex / 110);
    expect((await cloth.drape()).converged).toBe(true);
    expect([...cloth.positions.subarray(0, 3)]).toEqual([10_000, 3, 0]);
    expect(cloth.positions[3 * 65 + 1]).toBeCloseTo(4, 1);
    const draped = cloth.positions.slice();
    for (let frame = 0; frame < 30; frame++) world.step(1 / 60);
    expect(separation(draped, cloth.positions).mean).toBeLessThan(0.02);
  });

  test("one cloth lies on another that it collides with", async () => {
    const { world, cloth, indices } = createWorld({ clothCollision: true });
    world.addCollider({ shape: "sphere", radius: 0.3, position: [0, 0.6, 0] });
    const small = grid(9, 9, (u, v) => [0.4 * u - 0.2, 1.1, 0.4 * v - 0.2]);
    const napkin = world.addCloth({ positions: small.positions, indices: small.indices, clothCollision: true });
    await cloth.drape();
    await napkin.drape();
    const both = joinMeshes({ positions: cloth.positions, indices }, { ...small, positions: napkin.positions });
    expect(countIntersections(both.positions, both.indices)).toBe(0);
    const gap = napkin.positions[3 * 40 + 1] - cloth.positions[3 * 60 + 1];
    expect(gap).toBeGreaterThan(0);
    expect(gap).toBeLessThan(0.03);
  });

  test("steps in the meantime do not change the result", async () => {
    const [alone, disturbed] = [createWorld({ pin: [0, 5] }), createWorld({ pin: [0, 5] })];
    await alone.cloth.drape();
    await disturbed.cloth.drape({ onProgress: (fraction) => fraction < 1 && disturbed.world.step(1 / 60) });
    expect(disturbed.cloth.positions).toEqual(alone.cloth.positions);
  });

  test("a cancelled drape frees its memory, and the cloth goes on bit for bit", async () => {
    const [twin, { world, cloth }] = [createWorld({ pin: [0, 10] }), createWorld({ pin: [0, 10] })];
    const cancel = () => {
      const controller = new AbortController();
      const onProgress = (fraction) => fraction > 0.1 && controller.abort(new Error("enough"));
      return expect(cloth.drape({ signal: controller.signal, onProgress })).rejects.toThrow("enough");
    };
    for (const each of [world, twin.world]) each.step(0.1);
    await cancel();
    const bytes = heapBytesInUse();
    await cancel();
    expect(heapBytesInUse()).toBe(bytes);
    for (const each of [world, twin.world]) each.step(0.1);
    expect(cloth.positions).toEqual(twin.cloth.positions);
  });

  test("what cannot be done is refused, and leaves the cloth as it was", async () => {
    const { world, cloth } = createWorld();
    const before = cloth.positions.slice();
    await expect(cloth.drape({ maxStrain: 0 })).rejects.toThrow(/maxStrain/);
    await expect(cloth.drape({ maxIterations: 2.5 })).rejects.toThrow(/whole number/);
    await expect(cloth.drape({ freeze: true })).rejects.toThrow(/freeze/);
    await expect(cloth.drape()).rejects.toThrow(/nothing to hold/);
    world.addCollider({ shape: "sphere", radius: 0.2, position: [5, 0, 0] });
    await expect(cloth.drape()).rejects.toThrow(/nothing to hold/);
    expect(cloth.positions).toEqual(before);

    cloth.pin([0]);
    const refusals = [];
    const onProgress = () => {
      refusals.push(cloth.drape().catch(({ message }) => message));
      cloth.dispose();
    };
    await expect(cloth.drape({ onProgress })).rejects.toThrow(/removed/);
    expect(await refusals[0]).toMatch(/already/);
    await expect(cloth.drape()).rejects.toThrow(/disposed/);
  });
});
