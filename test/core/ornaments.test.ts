import fc from "fast-check";
import { expect, test } from "vitest";
import { measure } from "../../scenes/metrics.js";
import { createOrnamented, patchDistortion, sidewaysDrift, thesisScene } from "../../scenes/ornaments.js";
import { MODES } from "../../src/simulation/settings.js";
import { grid, range, simulate } from "../support/simulation.js";
import { drawnStrain, noise } from "../support/strain.js";

const level = (u, v) => [u - 0.5, 0, v];
const block = (columns, left, top, width, height) =>
  range(width * height).map((i) => (top + Math.floor(i / width)) * columns + left + (i % width));

function ornament(scene, patches, mass, options) {
  const simulation = simulate(scene, options);
  simulation.cloth.setOrnaments(patches.map((patch) => ({ particles: Uint32Array.from(patch), mass })));
  return { ...simulation, distortion: () => patchDistortion({ ...scene, patches }, simulation.positions()) };
}

test.each([
  [2, 25, 7],
  [4, 25, 7],
  [2, 2, 2],
  [4, 12, 5],
])("the thesis's sheet on %i corners, with %i patches of side %i, holds 0.1%", (corners, count, size) => {
  const scene = { ...thesisScene(corners, count, size), frames: 60 };
  let simulation;
  const create = () => ({ ...(simulation = createOrnamented(scene, { mode: "inextensible" })), dispose() {} });
  expect(measure(create, scene).maxStrain.worst).toBeLessThan(0.001);
  const positions = simulation.positions();
  simulation.dispose();
  expect(patchDistortion(scene, positions)).toBeLessThan(1e-4);
  expect(sidewaysDrift(positions)).toBeLessThan(0.002);
});

test("matching gives back any patch's shape, in any pose, and keeps its momentum (seed 2)", () => {
  const size = fc.integer({ min: 1, max: 5 });
  const angle = fc.constantFrom(0, 1, Math.PI / 2, Math.PI, 4);
  const property = fc.property(size, size, fc.boolean(), angle, angle, fc.nat(), (width, height, flat, a, b, seed) => {
    const scene = grid(6, 6, (u, v) => [u, flat ? 0 : u * u - u * v, v]);
    const patch = block(6, 1, 0, width, height);
    const { cloth } = ornament(scene, [patch], 0.3);
    const points = cloth.particles.position.f32;
    const shake = noise(seed, 108);
    for (let at = 0; at < 144; at += 4) {
      const [x, y, z] = points.subarray(at, at + 3);
      const turned = y * Math.cos(a) - z * Math.sin(a);
      const pose = [
        x * Math.cos(b) - turned * Math.sin(b),
        x * Math.sin(b) + turned * Math.cos(b),
        y * Math.sin(a) + z * Math.cos(a),
      ];
      points.set(
        pose.map((value) => value + 0.005 * shake.pop()),
        at,
      );
    }
    const before = points.slice();
    cloth.ornaments.apply();

    const positions = points.filter((_, i) => i % 4 < 3);
    expect(patchDistortion({ ...scene, patches: [patch] }, positions)).toBeLessThan(1e-5);
    for (const [i, j] of [
      [0, 1],
      [1, 2],
      [2, 0],
    ]) {
      const moved = (p, k) => cloth.mass[p] * (points[4 * p + k] - before[4 * p + k]);
      const sum = (term) => Math.abs(patch.reduce((total, p) => total + term(p), 0));
      expect(sum((p) => moved(p, i))).toBeLessThan(1e-6);
      expect(sum((p) => points[4 * p + i] * moved(p, j) - points[4 * p + j] * moved(p, i))).toBeLessThan(1e-6);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test.each(MODES)("a plate, a rod and a stud stay rigid and on the cloth in %s", (mode) => {
  const scene = grid(12, 12, level, range(12));
  const patches = [block(12, 2, 3, 4, 4), block(12, 0, 11, 12, 1), [105]];
  const { cloth, run, distortion } = ornament(scene, patches, 0.02, { mode });
  let lowest = 0;
  run(0.8, () => {
    expect(distortion()).toBeLessThan(0.001);
    expect(drawnStrain(cloth)).toBeLessThan(mode === "inextensible" ? 0.001 : 0.1);
    lowest = Math.min(lowest, cloth.drawn.f32[4 * 138 + 1] + cloth.origin[1]);
  });
  expect(lowest).toBeLessThan(-0.9);
});

test.each(["realtime", "inextensible"])("in %s a patch with pins on one edge swings as a hinged plate", (mode) => {
  const fabric = { drag: 0, lift: 0, damping: 0 };
  const { run, positions } = ornament(grid(16, 16, level, range(16)), [range(256)], 1, { mode, fabric });
  let down = Infinity;
  run(0.6, (frame) => positions().at(-1) < 0 && (down = Math.min(down, frame + 1)));
  // A quarter swing from level takes K(½) √(2 l / 3 g) = 0.483 s, or 29 frames.
  expect(Math.abs(down - 29.5)).toBeLessThan(1);
});

test.each(["realtime", "inextensible"])("in %s a patch's mass pulls slack cloth towards it", (mode) => {
  const hammock = grid(
    21,
    5,
    (u, v) => [Math.cos(Math.PI * u) / 2, -Math.sin(Math.PI * u) / 2, 0.3 * v],
    [0, 20, 84, 104],
  );
  const [light, heavy] = [0, 2].map(
    (mass) => ornament(hammock, [block(21, 10, 0, 1, 5)], mass, { mode }).run(3)[3 * 52 + 1],
  );
  // A catenary of this length sags by 0.53 m, and two straight halves by 0.605 m.
  expect(light).toBeCloseTo(-0.53, 1);
  expect(heavy).toBeCloseTo(-0.605, 2);
});

test.each(["realtime", "inextensible"])(
  "in %s a heavy plate that lands on a ball stays rigid and outside it",
  (mode) => {
    const scene = {
      ...grid(20, 20, (u, v) => [u - 0.5, 0.6, v - 0.48]),
      collidersAt: () => [{ a: [0, 0, 0], b: [0, 0, 0], radius: 0.2 }],
    };
    const { cloth, run, positions, distortion } = ornament(scene, [block(20, 7, 7, 6, 6)], 0.5, { mode });
    run(1.2, () => {
      const points = positions();
      expect(Math.min(...range(400).map((p) => Math.hypot(...points.subarray(3 * p, 3 * p + 3))))).toBeGreaterThan(
        0.199,
      );
      expect(distortion()).toBeLessThan(0.001);
      if (mode === "inextensible") expect(drawnStrain(cloth)).toBeLessThan(0.001);
    });
  },
);

test("patches that share a vertex move as one", () => {
  const patches = [block(10, 1, 4, 3, 3), block(10, 6, 4, 3, 3), block(10, 3, 6, 4, 2)];
  const scene = grid(10, 10, level, [0, 9]);
  const { run } = ornament(scene, patches, 0.01, { mode: "inextensible" });
  expect(
    patchDistortion({ ...scene, patches: [patches.flat().filter((p, i, all) => all.indexOf(p) === i)] }, run(0.7)),
  ).toBeLessThan(1e-4);
});

test.each([
  ["at a pin", [0, 1, 2]],
  ["beside one", [1, 2, 7, 8]],
])("a developable sheet with a patch %s stays calm when pulled to three times its width", (_, patch) => {
  const pinsAt = (t) => [0, 0, 0, 1 + 2 * Math.min(t, 1), 0, 0];
  const scene = { ...grid(6, 6, (u, v) => [u, -v, 0], [0, 5]), pinsAt };
  const { cloth, run } = ornament(scene, [patch], 0.1, { mode: "developable" });
  run(2, () => expect(cloth.bounds.f32[8]).toBeLessThan(15));
  expect(cloth.bounds.f32[8]).toBeLessThan(3);
  expect(cloth.recoveries).toBe(0);
});
