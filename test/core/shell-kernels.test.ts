import fc from "fast-check";
import { expect, test } from "vitest";
import { shellKernels } from "../../src/kernels/generated/shell.js";
import { edgeStencil } from "../../src/cooking/loop-patch.js";
import { LoopMasks } from "../../src/cooking/loop.js";
import { Sheet } from "../../src/cooking/sheet.js";
import { subdivide } from "../reference/loop.js";
import { plainKernels } from "../reference/shell.js";
import { bareShell, noise, unevenGrid } from "../support/shell.js";
import { largestMove, range } from "../support/simulation.js";

const SEED = { seed: 2006, numRuns: 12 };
const MATERIAL = { stretch: 1000, bend: 0.5, poisson: 0.3 };

const domes = fc.record({ quads: fc.integer({ min: 1, max: 6 }), seed: fc.integer({ min: 1, max: 1e6 }) });
const turns = fc.tuple(...range(3).map(() => fc.integer({ min: -314, max: 314 }).map((n) => n / 100)));

/** A curved sheet with irregular vertices inside and along its border. */
function dome({ quads, seed }) {
  const mesh = unevenGrid(quads, seed);
  mesh.positions.forEach((x, i, all) => i % 3 === 0 && (all[i + 1] = 0.4 * (x * x + all[i + 2] ** 2)));
  return mesh;
}

function turned(positions, angles) {
  const out = Float64Array.from(positions);
  angles.forEach((angle, axis) => {
    for (let at = 0; at < out.length; at += 3) {
      const [i, j] = [at + axis, at + ((axis + 1) % 3)];
      [out[i], out[j]] = [
        Math.cos(angle) * out[i] - Math.sin(angle) * out[j],
        Math.sin(angle) * out[i] + Math.cos(angle) * out[j],
      ];
    }
  });
  return out.map((value) => value + 0.3);
}

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const expectClose = (actual, expected, share) =>
  expect(largest(actual.map((value, i) => value - expected[i]))).toBeLessThan(share * largest(expected));

/** Turned, strained by a few percent, relaxed at some other strain, and tied to where it was. */
function strained(shape, angles, kernels?) {
  const mesh = dome(shape);
  const shell = bareShell(mesh, kernels);
  const { energy, ties } = shell;
  const random = noise(shape.seed);
  energy.setMaterial(MATERIAL, 1);
  shell.place(turned(mesh.positions, angles));
  ties.targets.f32.set(energy.controls.f32);
  for (const i of range(4 * shell.sheet.count).filter((i) => i % 4 < 3)) {
    ties.stiffness.f32[i] = 100 + 100 * random();
    energy.controls.f32[i] += (0.1 * random()) / shape.quads;
  }
  energy.relaxed.f32.forEach((_, i, all) => (all[i] = i % 4 < 3 ? 0.1 * random() : 0));
  energy.evaluate();
  return shell;
}

test("limit points and tangents are those that repeated subdivision reaches", () => {
  const property = fc.property(domes, (shape) => {
    const mesh = dome({ ...shape, quads: Math.min(shape.quads, 3) });
    const masks = new LoopMasks(new Sheet(mesh.positions, mesh.indices));
    const side = mesh.columns;
    const points = range(side * side).map((p) => [...mesh.positions.subarray(3 * p, 3 * p + 3)]);
    const levels = [{ points, indices: [...mesh.indices] }];
    for (const level of range(4))
      levels.push(subdivide(levels[level], [0, side - 1, side * (side - 1), side * side - 1]));
    const fine = levels[4].points;
    for (const p of range(points.length)) {
      const limit = [0, 0, 0];
      masks.limitPoint(p, (point, weight) => points[point].forEach((x, k) => (limit[k] += weight * x)));
      expect(largestMove(limit, fine[p])).toBeLessThan(2e-3);
    }
    mesh.indices.forEach((a, corner) => {
      const b = mesh.indices[corner - (corner % 3) + ((corner + 1) % 3)];
      const middle = levels[1].between(a, b);
      const [back, ahead] = [a, b].map((end) => levels.slice(2).reduce((p, level) => level.between(middle, p), end));
      const stencil = [...edgeStencil(masks, corner)];
      const derivative = (which) =>
        range(3).map((k) => stencil.reduce((sum, [p, w]) => sum + w[which] * points[p][k], 0));
      expectClose(
        derivative(0),
        range(3).map((k) => 8 * (fine[ahead][k] - fine[back][k])),
        0.01,
      );
      const second = range(3).map((k) => 256 * (fine[ahead][k] + fine[back][k] - 2 * fine[middle][k]));
      expect(largestMove(derivative(2), second)).toBeLessThan(1e-6);
    });
  });
  fc.assert(property, { ...SEED, numRuns: 4 });
});

test("the fitted limit surface passes through the mesh's vertices", () => {
  const property = fc.property(domes, fc.boolean(), (shape, plain) => {
    const mesh = dome(shape);
    const { limitPoints, arena } = bareShell(mesh, plain ? plainKernels : shellKernels());
    expect(largestMove(limitPoints(), mesh.positions)).toBeLessThan(3e-7);
    arena.dispose();
  });
  fc.assert(property, SEED);
});

test("a rigid rotation gives no force", () => {
  const property = fc.property(domes, turns, (shape, angles) => {
    const mesh = dome(shape);
    const { energy, place, arena } = bareShell(mesh);
    energy.setMaterial(MATERIAL, 1);
    const forceAt = (scale) => {
      place(turned(mesh.positions, angles).map((value) => scale * value));
      energy.evaluate();
      return largest(energy.force.f32);
    };
    expect(forceAt(1)).toBeLessThan(1e-3 * forceAt(1.01));
    arena.dispose();
  });
  fc.assert(property, SEED);
});

test("the kernels give the energy, forces, matrix and solution of the plain version", () => {
  const property = fc.property(domes, turns, (shape, angles) => {
    const [simd, plain] = [shellKernels(), plainKernels].map((kernels) => {
      const { energy, arena, sheet } = strained(shape, angles, kernels);
      const move = arena.vectors(sheet.count);
      const force = energy.force.f32.slice();
      energy.assemble();
      const matrix = energy.linear.matrix.f32.slice();
      energy.linear.setTolerances(1, 1e-10);
      energy.linear.solve(move, energy.force);
      const result = { energy: [energy.value], force, matrix, move: move.f32.slice(), fall: [energy.linear.fall] };
      arena.dispose();
      return result;
    });
    for (const key in simd) expectClose(simd[key], plain[key], 3e-4);
  });
  fc.assert(property, SEED);
});

test("the force is the gradient of the energy", () => {
  const property = fc.property(domes, turns, (shape, angles) => {
    const { energy, arena } = strained(shape, angles);
    const force = energy.force.f32.slice();
    const gradient = force.map((_, i) => {
      const at = energy.controls.f32[i];
      const [above, below] = [1e-3, -1e-3, 0].map((nudge) => {
        energy.controls.f32[i] = at + (i % 4 < 3 ? nudge : 0);
        energy.evaluate();
        return energy.value;
      });
      return (below - above) / 2e-3;
    });
    expectClose(gradient, force, 1e-3);
    arena.dispose();
  });
  fc.assert(property, SEED);
});

test("under a small load, one linear solve leaves no force at any rotation", () => {
  const property = fc.property(domes, turns, (shape, angles) => {
    const mesh = dome(shape);
    const { energy, ties, place, sheet, arena } = bareShell(mesh);
    const pose = turned(mesh.positions, angles);
    const random = noise(shape.seed);
    energy.setMaterial(MATERIAL, 1);
    place(pose);
    ties.stiffness.f32.fill(1000);
    pose.forEach((value, i) => (ties.targets.f32[i + Math.floor(i / 3)] = value + 1e-3 * random()));
    energy.evaluate();
    const load = largest(energy.force.f32);
    const move = arena.vectors(sheet.count);
    energy.assemble();
    energy.linear.setTolerances(1, 1e-10);
    energy.linear.solve(move, energy.force);
    move.f32.forEach((value, i) => (energy.controls.f32[i] += value));
    energy.evaluate();
    expect(largest(energy.force.f32)).toBeLessThan(0.01 * load);
    arena.dispose();
  });
  fc.assert(property, SEED);
});
