import { expect, onTestFinished, test } from "vitest";
import { ClothWorld } from "../../src/core/index.js";
import { centreOf, grid, largestMove, range } from "../support/simulation.js";

function create(place, options = {}) {
  const world = new ClothWorld();
  onTestFinished(() => world.dispose());
  const { positions, indices } = grid(10, 10, place);
  const cloth = world.addCloth({ positions, indices, ...options });
  return { world, cloth, start: positions, run: (frames) => range(frames).forEach(() => world.step(1 / 60)) };
}

test("a curtain blows out in the wind, far from the origin, and resets", () => {
  const { world, cloth, start, run } = create((u, v) => [1000 + u, -v, 0], { pin: range(10) });
  expect([...cloth.normals.subarray(0, 3)]).toEqual([expect.closeTo(0), expect.closeTo(0), expect.closeTo(1)]);
  world.wind = [0, 0, 6];
  run(120);
  expect(centreOf(cloth.positions)[2]).toBeGreaterThan(0.3);
  expect(largestMove(cloth.positions.subarray(0, 30), start)).toBe(0);
  expect(cloth.stats.maxStrain).toBeLessThan(0.01);
  cloth.reset();
  expect(largestMove(cloth.positions, start)).toBe(0);
});

test("pins are moved and released", () => {
  const { world, cloth, run } = create((u, v) => [u, -v, 0], { pin: [0] });
  for (let frame = 1; frame <= 120; frame++) {
    cloth.movePin(0, frame / 20, 0, 0);
    world.step(1 / 60);
  }
  expect(cloth.positions[0]).toBeCloseTo(6, 5);
  cloth.release([0]);
  run(60);
  expect(cloth.positions[1]).toBeLessThan(-1);
  expect(() => cloth.movePin(0, 0, 0, 0)).toThrow(/not pinned/);
});

test.each([
  [{ shape: "plane", position: [0, -0.2, 0] }, -0.2],
  [{ shape: "box", size: [0.4, 3, 3], position: [0, -0.5, 0], rotation: [0, 0, 1, 1] }, -0.3],
  [{ shape: "sphere", radius: 20, position: [0, -20.1, 0] }, -0.1],
  [{ shape: "cylinder", radius: 2, length: 1, position: [0, -0.75, 0] }, -0.25],
  [{ shape: "capsule", radius: 1, topRadius: 20, length: 40, position: [0, -40.1, 0] }, -0.1],
])("a sheet lands on %j", (definition, top) => {
  const { world, cloth, run } = create((u, v) => [0.2 * u - 0.1, 0, 0.2 * v - 0.1]);
  const collider = world.addCollider(definition);
  run(90);
  expect(centreOf(cloth.positions)[1]).toBeCloseTo(top + 0.005, 2);
  collider.dispose();
  run(30);
  expect(centreOf(cloth.positions)[1]).toBeLessThan(top - 0.2);
});

test("bad input names its cause", () => {
  const { world, cloth } = create((u, v) => [u, v, 0]);
  const positions = [0, 0, 0, 1, 0, 0, 0, 1, 0];
  expect(() => world.addCloth({ positions, pin: [3] })).toThrow(/0 to 2/);
  expect(() => world.addCloth({ positions, pins: [0] })).toThrow(/Unknown option "pins"/);
  expect(() => world.addCloth({})).toThrow(/positions must be/);
  expect(() => world.addCollider({ shape: "sphere", radius: -1 })).toThrow(/radius/);
  expect(() => cloth.configure({ mode: "soft" })).toThrow(/mode must be/);
  world.wind = [NaN, 0, 0];
  expect(() => world.step(1 / 60)).toThrow(/wind must be 3 finite numbers/);
  cloth.dispose();
  expect(() => cloth.reset()).toThrow(/disposed/);
});
