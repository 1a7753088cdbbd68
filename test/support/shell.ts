import { shellKernels } from "../../src/kernels/generated/shell.js";
import { Arena } from "../../src/kernels/heap.js";
import { Sheet } from "../../src/cooking/sheet.js";
import { shellElements } from "../../src/solvers/shell/elements.js";
import { ShellEnergy } from "../../src/solvers/shell/energy.js";
import { Ties } from "../../src/solvers/shell/ties.js";
import { grid, range, simulate } from "./simulation.js";

export const shell = (scene, options = {}) => simulate(scene, { mode: "shell", ...options });

export function weightless(scene, options) {
  const simulation = shell(scene, options);
  simulation.world.weather.gravity.fill(0);
  return simulation;
}

/** Seeded numbers from −0.5 to 0.5. */
export const noise = (seed) => () => (seed = (seed * 48271) % 2147483647) / 2147483647 - 0.5;

/** A level 1 m square of n × n quads, pinned all round. */
export function plate(n) {
  const rim = range((n + 1) ** 2).filter((p) => (p % (n + 1)) % n === 0 || Math.floor(p / (n + 1)) % n === 0);
  return grid(n + 1, n + 1, (u, v) => [u - 0.5, 0, v - 0.5], rim);
}

/** The same with random diagonals, and with the vertices between rim and centre moved by up to `jitter` of a quad. */
export function unevenGrid(n, seed, jitter = 0.2) {
  const mesh = plate(n);
  const random = noise(seed);
  for (const quad of range(n * n).filter(() => random() < 0)) {
    const [a, c, b, , , d] = mesh.indices.subarray(6 * quad);
    mesh.indices.set([a, c, d, a, d, b], 6 * quad);
  }
  for (const p of range((n + 1) ** 2).filter((p) => !mesh.pinned.includes(p) && 2 * p !== n * (n + 2))) {
    for (const k of [0, 2]) mesh.positions[3 * p + k] += (2 * jitter * random()) / n;
  }
  return mesh;
}

/** The product's elements at rest, with a tie of no stiffness on each limit point. The caller disposes of `arena`. */
export function bareShell({ positions, indices }, kernels = shellKernels()) {
  const arena = new Arena();
  const sheet = new Sheet(positions, indices);
  const elements = shellElements(sheet, arena);
  const energy = new ShellEnergy(elements, kernels, arena);
  const ties = new Ties(elements.limits, arena);
  const points = arena.vectors(sheet.count);
  energy.ties = [ties];
  const place = (xyz) => {
    xyz.forEach((value, i) => (points.f32[i + Math.floor(i / 3)] = value));
    kernels.fitControls(elements.limits.terms.ptr, sheet.count, points.ptr, energy.controls.ptr);
  };
  const limitPoints = () => {
    kernels.interpolate(elements.limits.terms.ptr, sheet.count, energy.controls.ptr, points.ptr);
    return points.f32.filter((_, i) => i % 4 < 3);
  };
  place(positions);
  return { arena, sheet, elements, energy, ties, place, limitPoints };
}
