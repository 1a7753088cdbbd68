// The standard static tests of thin shells. Their answers are those of linear theory, so deflections are kept small.
import { describe, expect, test } from "vitest";
import { bareShell, plate, unevenGrid } from "../support/shell.js";
import { VACUUM, grid, range, simulate } from "../support/simulation.js";

/** Each vertex's displacement under `load(p, area)`, in newtons. `held(p)` lists the axes along which it cannot move. */
function deflect(mesh, { young, thickness, poisson }, held, load) {
  const { arena, sheet, energy, ties, limitPoints } = bareShell(mesh);
  const stretch = young * thickness;
  energy.setMaterial({ stretch, bend: (stretch * thickness ** 2) / (12 * (1 - poisson ** 2)), poisson }, 1);
  // A steady force is a very weak spring to a very distant target.
  const weak = 1e-12 * stretch;
  for (const p of range(sheet.count)) {
    load(p, sheet.area[p]).forEach((force, k) => {
      const fixed = held(p).includes(k);
      ties.stiffness.f32[4 * p + k] = fixed ? 100 * stretch : weak;
      ties.targets.f32[4 * p + k] = mesh.positions[3 * p + k] + (fixed ? 0 : force / weak);
    });
  }
  energy.linear.maxIterations = 400;
  energy.minimise();
  const moves = limitPoints().map((value, i) => value - mesh.positions[i]);
  arena.dispose();
  return moves;
}

/** The drop at the middle of a free edge, with n × n quads. */
function scordelisLo(n) {
  const scale = 0.005;
  const mesh = grid(n + 1, n + 1, (u, v) => {
    const angle = ((u - 0.5) * 80 * Math.PI) / 180;
    return [25 * Math.sin(angle), 25 * (Math.cos(angle) - 1), 50 * (v - 0.5)];
  });
  const middle = (n / 2) * (n + 1);
  const held = (p) => (p <= n || p >= n * (n + 1) ? [0, 1] : p === middle + n / 2 ? [2] : []);
  const material = { young: 4.32e8, thickness: 0.25, poisson: 0 };
  return -deflect(mesh, material, held, (_, area) => [0, -90 * scale * area, 0])[3 * middle + 1] / scale;
}

/** The deflection under a load, with 3n quads round the cylinder and n along it. */
function pinchedCylinder(n) {
  const around = 3 * n;
  const scale = 2000;
  const mesh = grid(around + 1, n + 1, (u, v) => {
    return [300 * Math.cos(2 * Math.PI * u), 300 * Math.sin(2 * Math.PI * u), 600 * (v - 0.5)];
  });
  mesh.positions = mesh.positions.filter((_, i) => Math.floor(i / 3) % (around + 1) < around);
  mesh.indices = mesh.indices.map((i) => Math.floor(i / (around + 1)) * around + ((i % (around + 1)) % around));
  const middle = (n / 2) * around;
  const held = (p) => (p < around || p >= n * around ? [0, 1] : p === middle ? [2] : []);
  const load = (p) => [p === middle ? -scale : p === middle + around / 2 ? scale : 0, 0, 0];
  return -deflect(mesh, { young: 3e6, thickness: 3, poisson: 0.3 }, held, load)[3 * middle] / scale;
}

/** The sag of a plate's centre under its own weight, in units of q a⁴ / D, from the whole simulation. */
function sag(mesh, clampPins) {
  const fabric = { ...VACUUM, density: 1, bend: 20, stretch: 1e4 };
  const positions = simulate(mesh, { mode: "shell", fabric, clampPins, substeps: 1 }).run(0.4);
  return (-positions[3 * ((mesh.columns ** 2) >> 1) + 1] * fabric.bend) / 9.81;
}

const SUPPORTED = 0.00406235;
const CLAMPED = 0.00126532;

test.each([
  ["simply supported plate", (n) => sag(plate(n), false), SUPPORTED, 0.02, [12, 24, 48]],
  ["clamped plate", (n) => sag(plate(n), true), CLAMPED, 0.02, [4, 8, 32]],
  ["Scordelis-Lo roof", scordelisLo, 0.3024, 0.05, [8, 16, 32]],
  ["pinched cylinder", pinchedCylinder, 1.8248e-5, 0.05, [8, 16, 32]],
])("the %s converges to its reference value", (name, solve, reference, limit, sizes) => {
  const errors = sizes.map((n) => Math.abs(solve(n) / reference - 1));
  expect(errors[1]).toBeLessThan(0.7 * errors[0]);
  expect(errors[2]).toBeLessThan(0.7 * errors[1]);
  expect(errors[2]).toBeLessThan(limit);
});

describe.each([1, 2, 3])("on uneven mesh %i", (seed) => {
  test.each([
    ["simply supported", false, SUPPORTED],
    ["clamped", true, CLAMPED],
  ])("a %s plate is within 5%", (_, clampPins, reference) => {
    expect(Math.abs(sag(unevenGrid(24, seed), clampPins) / reference - 1)).toBeLessThan(0.05);
  });
});
