import { describe, expect, it, onTestFinished } from "vitest";
import { addLayer, capeOverSkirt, foldedSheet, ribbon, skirt } from "../../scenes/layers.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { resolveSettings } from "../../src/simulation/settings.js";
import { pointsOf } from "../reference/obstacles.js";
import { countIntersections, joinMeshes } from "../../scenes/intersections.js";
import { curtain, simulateLayers, speedOver, square } from "../support/obstacles.js";
import { VACUUM, centreOf, largestMove } from "../support/simulation.js";

/** Slower than this is still, in m/s. It is also the speed below which cloth sleeps. */
const STILL = 0.003;

describe("self collision", () => {
  it.each([
    ["a 2 m ribbon dropped in a heap", ribbon(), 0.005],
    ["a sheet folded over a ball", foldedSheet(20), 0.005],
    ["a ribbon thicker than its edges are long", ribbon(), 0.03],
    ["a sheet thicker than its edges are long", foldedSheet(20), 0.06],
  ])("leaves %s uncut and still", (_, scene, thickness) => {
    const simulation = simulateLayers(scene, { selfCollision: true, thickness, canSleep: true });
    for (let i = 0; i < 16 && !simulation.cloth.stats.asleep; i++)
      expect(countIntersections(simulation.run(0.5), scene.indices)).toBe(0);
    expect(simulation.cloth.stats.asleep).toBe(true);
    simulation.cloth.configure(resolveSettings({ canSleep: false }, simulation.cloth.settings));
    expect(speedOver(simulation)).toBeLessThan(STILL);
  });

  it("does not move flat cloth, however thick", () => {
    const scene = square(12, 0.2, 0);
    const simulation = simulateLayers(scene, { selfCollision: true, thickness: 0.1 });
    simulation.world.weather.gravity.fill(0);
    expect(largestMove(scene.positions, simulation.run(0.5))).toBeLessThan(1e-5);
  });

  it("undoes the heap that a ribbon makes without it", () => {
    const scene = ribbon({ columns: 4, rows: 61 });
    const simulation = simulateLayers(scene);
    expect(countIntersections(simulation.run(2), scene.indices)).toBeGreaterThan(100);
    simulation.cloth.configure(resolveSettings({ selfCollision: true }, simulation.cloth.settings));
    expect(countIntersections(simulation.run(3), scene.indices)).toBe(0);
  });

  it("untangles a curtain that starts as a knot, and lets at least half of such curtains hang flat", () => {
    const scene = curtain(16);
    const flat = [1, 2, 3, 4, 5, 6, 7, 8].filter((seed) => {
      const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
      const pose = scene.positions.map((value, i) => (i < 48 ? value : 0.6 * value + 0.2 * random()));
      expect(countIntersections(pose, scene.indices)).toBeGreaterThan(1000);
      const positions = simulateLayers({ ...scene, pose }, { selfCollision: true }).run(4);
      expect(countIntersections(positions, scene.indices)).toBe(0);
      // In the others, friction holds a tuck in the hem.
      return largestMove(scene.positions, positions) < 0.1;
    });
    expect(flat.length).toBeGreaterThanOrEqual(4);
  });

  it("gives its memory back when it is turned off", () => {
    const simulation = simulateLayers(ribbon({ columns: 3, rows: 30 }));
    const usedAfter = (selfCollision) => {
      simulation.cloth.configure(resolveSettings({ selfCollision }, simulation.cloth.settings));
      simulation.cloth.reset(simulation.cloth.sheet.rest, 3);
      simulation.run(1);
      return heapBytesInUse();
    };
    const [on, off, , offAgain] = [true, false, true, false].map(usedAfter);
    expect(off).toBeLessThan(on);
    expect(offAgain).toBe(off);
  });
});

describe("collision between cloths", () => {
  function layer(under, over, options = {}, overOptions = {}) {
    const simulation = simulateLayers(under, { clothCollision: true, ...options });
    const top = addLayer(simulation, over, overOptions);
    onTestFinished(() => top.cloth.dispose());
    const cuts = () => {
      const meshes = [
        { positions: simulation.positions(), indices: under.indices },
        { positions: top.positions(), indices: over.indices },
      ];
      const [both, ...own] = [joinMeshes(...meshes), ...meshes].map((m) => countIntersections(m.positions, m.indices));
      return both - own[0] - own[1];
    };
    return { ...simulation, top, cuts };
  }

  it.each([{}, { substeps: 20 }, { mode: "inextensible" }])("keeps a falling cape with %j over a skirt", (options) => {
    const { run, cuts } = layer(skirt(), capeOverSkirt(1.2), {}, options);
    for (let i = 0; i < 5; i++) {
      run(0.3);
      expect(cuts()).toBe(0);
    }
  });

  it("needs both cloths to ask for it", () => {
    const { run, top } = layer(square(6, 0.5, 0), square(6, 0.3, 0.1), { fabric: VACUUM }, { clothCollision: false });
    top.cloth.particles.velocity.f32.forEach((_, i, all) => i % 4 === 1 && (all[i] = -1));
    expect(centreOf(run(0.3))[1] - centreOf(top.positions())[1]).toBeCloseTo(0.2, 2);
  });

  it("frees a cape that starts through a skirt", () => {
    const { run, cuts } = layer(skirt(), capeOverSkirt(0));
    expect(cuts()).toBeGreaterThan(20);
    run(1.5);
    expect(cuts()).toBe(0);
  });

  it("rests one cloth a thickness above another, and drops it when that one goes", () => {
    const { run, top, cloth } = layer({ ...square(12, 0.5, 0.01), floor: true }, square(9, 0.3, 0.2), {
      canSleep: true,
    });
    const heights = () => pointsOf(top.positions()).map((p) => p[1]);
    run(2);
    expect(top.cloth.stats.asleep).toBe(true);
    for (const y of heights()) expect(y).toBeCloseTo(0.01, 3);
    cloth.dispose();
    for (let frame = 0; frame < 20; frame++) top.cloth.world.step(1 / 60);
    for (const y of heights()) expect(y).toBeCloseTo(0.005, 3);
  });

  it.each([8, 20])("conserves momentum between cloths at 8 and %i substeps", (substeps) => {
    const options = { fabric: VACUUM, substeps: 8 };
    const { run, top, cloth, world } = layer(square(8, 0.4, 0), square(7, 0.3, 0.1), options, { substeps });
    world.weather.gravity.fill(0);
    for (let p = 0; p < 49; p++) top.cloth.particles.velocity.f32[4 * p + 1] = -1;
    const momentum = ({ mass, particles }) =>
      mass.reduce((sum, part, p) => sum + part * particles.velocity.f32[4 * p + 1], 0);
    const before = momentum(top.cloth);
    run(0.3);
    expect(momentum(cloth) / before).toBeGreaterThan(0.5);
    expect((momentum(cloth) + momentum(top.cloth)) / before).toBeCloseTo(1, 1);
  });
});
