import { expect, test } from "vitest";
import { flag, grid, range, simulate } from "../support/simulation.js";

test.each([
  [0.3, 0.2, 8],
  [1.5, 1, 4],
  [1.5, 1, 20],
  [6, 4, 8],
  [3, 0.4, 8],
  [0.6, 2, 8],
])("a flag of %d m by %d m in %d m/s flaps at 0.2 to 0.7 U / L", (length, height, speed) => {
  const scene = grid(18, 12, (u, v) => [length * u, -height * v, 0], flag(18, 12).pinned);
  const { world, run, positions } = simulate(scene, { fabric: "flag" });
  world.weather.wind.set([speed, 0, 0]);
  const tip = [];
  run(3);
  run(6, () => tip.push(positions()[3 * (18 * 7 - 1) + 2]));
  const mean = tip.reduce((a, b) => a + b) / tip.length;
  const part = (wave, f) => tip.reduce((sum, z, i) => sum + (z - mean) * wave((2 * Math.PI * f * i) / 60), 0);
  const power = range(400).map((i) => Math.hypot(part(Math.cos, i / 16), part(Math.sin, i / 16)));
  const strouhal = ((power.indexOf(Math.max(...power)) / 16) * length) / speed;
  expect(strouhal).toBeGreaterThan(0.2);
  expect(strouhal).toBeLessThan(0.7);
});

test.each(["realtime", "inextensible", "elastic", "developable"])("in %s a flat flag falls in still air", (mode) => {
  const end = simulate(flag(12), { mode, fabric: "flag" }).run(3);
  expect(Math.max(...end.filter((_, i) => i % 3 === 0))).toBeLessThan(0.8);
});

const HEM = 3 * 138;
function curtain(angle, density, wind) {
  const scene = grid(12, 12, (u, v) => [u, -v * Math.cos(angle), v * Math.sin(angle)], range(12));
  const simulation = simulate(scene, { fabric: { density } });
  Object.assign(simulation.world.weather, { gusts: 0, turbulence: 0 }).wind.set([0, 0, wind]);
  return simulation;
}

test("heavier cloth keeps more of its swing", () => {
  const kept = [0.2, 1, 10].map((density) => {
    const { run, positions } = curtain(0.17, density, 0);
    let furthest = 0;
    run(1.2);
    run(1.3, () => (furthest = Math.max(furthest, positions()[HEM + 2])));
    return furthest / Math.sin(0.17);
  });
  expect(kept[1]).toBeGreaterThan(2 * kept[0]);
  expect(kept[2]).toBeGreaterThan(0.85);
});

test.each([1, 10])("a curtain of %d kg/m² leans in a breeze as its drag says", (density) => {
  const { run, positions } = curtain(0, density, 2);
  let lean = 0;
  run(10);
  run(5, () => (lean += Math.atan2(positions()[HEM + 2], -positions()[HEM + 1]) / 300));
  expect(lean / Math.atan((0.6 * 1.2 * 4) / (density * 9.81))).toBeCloseTo(1.1, 0.5);
});
