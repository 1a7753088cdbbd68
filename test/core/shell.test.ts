import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sleeve, sleeveFabric } from "../../scenes/sleeve.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { distance } from "../../src/cooking/sheet.js";
import { noise, shell, unevenGrid, weightless } from "../support/shell.js";
import { VACUUM, centreOf, flag, grid, largestMove, range, simulate } from "../support/simulation.js";

const level = (n, pinned = []) => grid(n, n, (u, v) => [u - 0.5, 0, v - 0.5], pinned);
const mesh = (positions, indices) => ({
  positions: Float32Array.from(positions),
  indices: Uint32Array.from(indices),
  pinned: [0],
});
const setMode = (cloth, mode) => cloth.configure({ ...cloth.settings, mode });
const topSpeed = (cloth) => cloth.bounds.f32[8];

function energyOf({ particles, mass, origin }) {
  const [x, v] = [particles.position.f32, particles.velocity.f32];
  const specific = (at) => 9.81 * (x[at + 1] + origin[1]) + (v[at] ** 2 + v[at + 1] ** 2 + v[at + 2] ** 2) / 2;
  return mass.reduce((sum, m, p) => sum + m * specific(4 * p), 0);
}

describe("motion", () => {
  test("a free shell falls at g, however it is damped", () => {
    const { run } = shell(
      grid(10, 10, (u, v) => [u, -v, 0.3 * u * u]),
      { fabric: { ...VACUUM, damping: 100 } },
    );
    const [a, b, c] = range(3).map(() => centreOf(run(0.25))[1]);
    expect((a - 2 * b + c) / 0.0625 / -9.81).toBeCloseTo(1, 2);
  });

  test("a curtain swings through the vertical in 0.46 to 0.50 s", () => {
    const { run } = shell(
      grid(16, 16, (u, v) => [u, 0, v], range(16)),
      { fabric: VACUUM },
    );
    expect(centreOf(run(28 / 60))[2]).toBeGreaterThan(0);
    expect(centreOf(run(2 / 60))[2]).toBeLessThan(0);
  });

  test("a hanging strip creeps to Hooke's length, with the time constant damping / stretch", () => {
    const fabric = { ...VACUUM, density: 1, stretch: 1000, damping: 500, poisson: 0 };
    const { run } = shell(
      grid(4, 13, (u, v) => [0.25 * u, -v, 0], range(4)),
      { fabric },
    );
    const share = (seconds) => (-1 - run(seconds)[3 * 49 + 1]) / (9.81 / 2000);
    expect(share(0.5)).toBeCloseTo(1 - Math.exp(-1), 1);
    expect(Math.abs(share(3) - 1)).toBeLessThan(0.02);
  });

  test("a clamped strip bends as Peirce's cantilever, also after the clamp has rolled over", () => {
    const fabric = { density: 0.2, bend: (0.2 * 9.81) / 8, stretch: 1e4, poisson: 0 };
    const { cloth, run } = shell(
      grid(5, 21, (u, v) => [0.2 * u, 0, v], range(5)),
      { fabric, clampPins: true },
    );
    const tip = () => [...run(3).subarray(3 * 102 + 1, 3 * 102 + 3)];
    expect(largestMove([0, ...tip()], [0, -0.6406, 0.7244])).toBeLessThan(0.01);
    for (const angle of range(31).map((i) => (i * Math.PI) / 30)) {
      cloth.orientation.set([1, 0, 0, 0, Math.cos(angle), Math.sin(angle), 0, -Math.sin(angle), Math.cos(angle)]);
      run(1 / 30);
    }
    expect(largestMove([0, ...tip()], [0, -0.6406, -0.7244])).toBeLessThan(0.01);
  });

  test("a curved clamp turns with its pins", () => {
    const tube = sleeve(12, 5);
    const turn = (angle) => (x, y, z) => [
      x * Math.cos(angle) - y * Math.sin(angle),
      x * Math.sin(angle) + y * Math.cos(angle),
      z,
    ];
    const posed = (time, count) =>
      range(count).flatMap((p) => turn(3 * Math.min(time, 1))(...tube.positions.subarray(3 * p, 3 * p + 3)));
    const scene = { ...tube, pinned: range(12), pinsAt: (time) => posed(time, 12) };
    const { run } = weightless(scene, { fabric: sleeveFabric(0.05), clampPins: true });
    expect(largestMove(run(1.5), posed(1, 60))).toBeLessThan(1e-3);
  });

  test.each(["silk", "leather"])("%s stays whole in a hurricane", (fabric) => {
    const { cloth, world, run } = shell(flag(12, 9), { fabric });
    world.weather.wind.set([80, 10, 30]);
    run(2, () => expect(topSpeed(cloth)).toBeLessThan(200));
    expect(cloth.recoveries).toBe(0);
    expect(cloth.stats.meanStrain).toBeLessThan(0.2);
    expect(centreOf(run(0))[0]).toBeGreaterThan(0.5);
  });

  test("carrying a shell changes nothing but its place", () => {
    const [still, carried] = range(2).map(() => shell(level(8, [0, 7]), { fabric: VACUUM }));
    for (const { run } of [still, carried]) run(0.2);
    carried.cloth.space.carry([0, 0, 1, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0.25, 0, 0, 0]);
    carried.cloth.pins.targets.f32.set(carried.cloth.pins.lastTargets.f32);
    const expected = still.run(0.2).map((x, i, all) => [0.25 - all[i + 2], x, all[i - 2]][i % 3]);
    expect(largestMove(carried.run(0.2), expected)).toBeLessThan(2e-3);
  });
});

describe("swapping", () => {
  test.each([
    ["realtime", "shell"],
    ["shell", "realtime"],
  ])("from %s to %s in mid-swing makes no pop and adds no energy", (from, to) => {
    const { cloth, run } = simulate(level(14, [0, 13]), { mode: from, fabric: VACUUM });
    const [before, at] = [run(0.3), run(1 / 60)];
    const energy = energyOf(cloth);
    setMode(cloth, to);
    const coasted = at.map((x, i) => 2 * x - before[i]);
    expect(largestMove(run(1 / 60), coasted)).toBeLessThan(0.3 * largestMove(before, at));
    run(2, () => expect(energyOf(cloth)).toBeLessThan(energy + 0.005));
  });

  test("cloth that hangs sheared takes its new shape slowly", () => {
    const { cloth, run } = simulate(level(12, [0]), { fabric: "silk" });
    run(5);
    setMode(cloth, "shell");
    run(2, () => expect(topSpeed(cloth)).toBeLessThan(1));
    expect(cloth.stats.meanStrain).toBeLessThan(0.002);
  });

  test("a change of substep does not disturb a stressed shell", () => {
    const { cloth, run } = weightless(sleeve(12, 9, { twist: 0.1, seconds: 0.2 }), { fabric: sleeveFabric(0.01) });
    const settled = run(1);
    cloth.configure({ ...cloth.settings, substeps: 3 });
    expect(largestMove(run(0.1), settled)).toBeLessThan(1e-4);
  });
});

describe("shared stages", () => {
  test("leather dropped over a bar stays outside it, unstretched, and comes to rest", () => {
    const collidersAt = () => [{ a: [-1, -0.2, 0], b: [1, -0.2, 0], radius: 0.1 }];
    const { cloth, run } = shell(
      { ...grid(5, 21, (u, v) => [0.2 * u, 0, v - 0.52]), collidersAt },
      { fabric: "leather" },
    );
    const positions = run(8, () => expect(cloth.stats.maxStrain).toBeLessThan(0.05));
    const gaps = range(105).map((p) => Math.hypot(positions[3 * p + 1] + 0.2, positions[3 * p + 2]) - 0.1);
    expect(Math.min(...gaps)).toBeGreaterThan(0.0045);
    expect(Math.min(...gaps)).toBeLessThan(0.008);
    expect(cloth.stats.maxStrain).toBeLessThan(0.01);
    expect(topSpeed(cloth)).toBeLessThan(0.02);
  });

  test("an ornament stays rigid, and its weight pulls the shell down", () => {
    const patch = [39, 40, 41, 48, 49, 50];
    const [bare, laden] = [0, 0.5].map((mass) => {
      const scene = level(9, [0, 8, 72, 80]);
      const { cloth, run } = shell(scene);
      cloth.setOrnaments([{ particles: Uint32Array.from(patch), mass }]);
      const positions = run(1.5);
      for (const p of patch) expect(distance(positions, 39, p)).toBeCloseTo(distance(scene.positions, 39, p), 4);
      return positions[3 * 40 + 1];
    });
    expect(laden).toBeLessThan(1.2 * bare);
  });
});

describe("meshes", () => {
  const fan = (n) =>
    mesh(
      [0, 0, 0, ...range(n).flatMap((i) => [Math.cos((2 * Math.PI * i) / n), 0, Math.sin((2 * Math.PI * i) / n)])],
      range(n).flatMap((i) => [0, i + 1, ((i + 1) % n) + 1]),
    );
  const expectSound = (scene) => {
    const { cloth, world, run } = shell(scene);
    world.weather.gravity.fill(0);
    expect(largestMove(run(0.1), scene.positions)).toBeLessThan(1e-3);
    world.weather.gravity[1] = -9.81;
    world.weather.wind.set([10, 0, 3]);
    const positions = run(0.5);
    expect(cloth.recoveries).toBe(0);
    expect(topSpeed(cloth)).toBeLessThan(40);
    expect(largestMove(positions, scene.positions)).toBeGreaterThan(0.05);
    for (const p of range(positions.length / 3)) expect(distance(positions, 0, p)).toBeLessThan(2.5);
  };
  const CORNERS = [0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0];
  const STEPS = [0, 0.2, 0.2001, 0.4, 0.401, 0.402, 0.8, 1];

  test.each([
    ["one triangle", mesh(CORNERS.slice(0, 9), [0, 1, 2])],
    ["a closed tetrahedron", mesh(CORNERS, [0, 1, 2, 0, 3, 1, 1, 3, 2, 2, 3, 0])],
    ["three sheets on one edge", mesh([...CORNERS, 0, -1, 1], [0, 1, 2, 0, 1, 3, 0, 1, 4])],
    ["two sheets on one vertex", mesh([...CORNERS, -1, 0, 0], [0, 1, 2, 0, 3, 4])],
    ["a fan", fan(48)],
    ["slivers", grid(8, 8, (u, v) => [STEPS[Math.round(7 * u)], 0, STEPS[Math.round(7 * v)]], [0])],
    ["pleats", grid(13, 5, (u, v) => [0.5 * u, -v, 0.1 * (Math.round(12 * u) % 2)], [0])],
  ])("%s rests as it is made, and holds together in wind", (_, scene) => expectSound(scene));

  test("so do crumpled, tangled meshes with mixed winding", () => {
    const property = fc.property(fc.integer({ min: 2, max: 7 }), fc.integer({ min: 1, max: 1e6 }), (n, seed) => {
      const scene = { ...unevenGrid(n, seed, 0.8), pinned: [0] };
      const random = noise(seed);
      for (const p of range((n + 1) ** 2)) scene.positions[3 * p + 1] = ((seed % 3) * random()) / n;
      for (const t of range(2 * n * n)) if (random() < 0) scene.indices.subarray(3 * t, 3 * t + 3).reverse();
      expectSound(scene);
    });
    fc.assert(property, { seed: 2006, numRuns: 20 });
  });

  test.each([
    ["too many particles", level(142), /at most 20000 particles.*coarser mesh/],
    ["too large a fan", fan(200), /200 meet at \(0.000, 0.000, 0.000\). Remesh/],
  ])("a mesh with %s is refused, and goes on in its old mode", (_, scene, message) => {
    const { cloth } = simulate(scene);
    const bytes = heapBytesInUse();
    expect(() => setMode(cloth, "shell")).toThrow(message);
    expect(cloth.settings.mode).toBe("realtime");
    expect(heapBytesInUse()).toBe(bytes);
  });

  test("a shell gives its memory back", () => {
    const [first, second] = range(2).map(() => {
      const { run, dispose } = shell(flag(8), { clampPins: true });
      run(0.1);
      dispose();
      return heapBytesInUse();
    });
    expect(second).toBe(first);
  });
});
