import fc from "fast-check";
import { expect, test } from "vitest";
import { plateKernels } from "../../src/kernels/generated/plate.js";
import { projectionKernels } from "../../src/kernels/generated/projection.js";
import { Arena } from "../../src/kernels/heap.js";
import { threadBundles } from "../../src/cooking/thread-bundles.js";
import { NewtonStep } from "../../src/solvers/inextensible/newton-step.js";
import { Planes } from "../../src/solvers/inextensible/planes.js";
import { findPlate } from "../../src/solvers/common/plate.js";
import { hingeGroups } from "../../src/solvers/common/groups.js";
import { forEachEdge } from "../../src/solvers/common/rest-length-blend.js";
import { plateEnergy, projectionMoves } from "../reference/projection.js";
import { grid, range, simulate } from "../support/simulation.js";
import { drawnStrain, noise, scatteredGrid } from "../support/strain.js";

const curved = (u, v) => [0.3 * u, 0.06 * Math.sin(3 * u) + 0.03 * v * v, 0.25 * v];
const xyz = (floats, count) => range(count).flatMap((p) => [...floats.subarray(4 * p, 4 * p + 3)]);
const largest = (values) => Math.max(...values.map(Math.abs));
const meshes = fc.constantFrom(grid, scatteredGrid);

test("a global step is the least move that meets the edges and contacts (seed 3)", () => {
  const property = fc.property(meshes, fc.nat(), (mesh, seed) => {
    const { cloth } = simulate(mesh(6, 5, curved, [0, 1, 5]));
    const { position, count } = cloth.particles;
    const bundles = cloth.sheet.derive(threadBundles);
    const [step, planes, arena] = [new NewtonStep(cloth), new Planes(), new Arena()];
    const measures = arena.vectors(1);
    noise(seed, 3 * count).forEach((value, i) => (position.f32[i + Math.floor(i / 3)] += 0.001 * value));
    const contacts = [-0.001, 0, 0.002].map((gap, i) => ({ p: 9 + 7 * i, normal: [0.6, 0.8, 0], gap }));
    contacts.forEach(({ p, normal, gap }, i) => {
      planes.data.f32.set([...normal, gap], 8 * planes.count++);
      planes.data.u32[8 * i + 4] = 16 * p;
    });
    const edges = [];
    forEachEdge(bundles, (a, b, at) => edges.push({ a, b, rest: Math.abs(bundles.data.f32[at]) }));
    const particles = range(count).map((p) => ({
      x: xyz(position.f32, count).slice(3 * p, 3 * p + 3),
      w: position.f32[4 * p + 3],
    }));
    const aim = { target: 0.002, compliance: 0.001, band: 0.001 };

    step.solve(position, bundles.data, planes, aim);
    const expected = projectionMoves(particles, edges, contacts, aim);
    expect(largest(xyz(step.moves.f32, count).map((value, i) => value - expected[i]))).toBeLessThan(
      0.003 * largest(expected),
    );
    projectionKernels().measureStrain(measures.ptr, position.ptr, bundles.data.ptr, bundles.count, 0);
    cloth.drawn.f32.set(position.f32);
    expect(measures.f32[1]).toBeCloseTo(drawnStrain(cloth), 6);
    for (const part of [step, planes, arena]) part.dispose();
  });
  fc.assert(property, { seed: 3, numRuns: 12 });
});

test.each([
  ["grid", grid],
  ["scattered mesh", scatteredGrid],
])("bending forces on a curved %s do the work of a plate", (_, mesh) => {
  // Two cylinders of one arc length, so that the sheet bends without stretching.
  const roll = (curvature) => (u, v) => [
    Math.sin(0.3 * curvature * u) / curvature,
    (1 - Math.cos(0.3 * curvature * u)) / curvature,
    0.25 * v,
  ];
  const scene = mesh(9, 7, roll(3));
  const bent = mesh(9, 7, roll(4)).positions;
  const { sheet, particles } = simulate(scene).cloth;
  const hinges = sheet.derive(hingeGroups);
  const arena = new Arena();
  const [forces, folds] = [arena.vectors(particles.padded), arena.vectors(hinges.count)];
  const couplings = arena.copy(findPlate(sheet, new Uint32Array()).couplings);
  const triples = (values) => range(values.length / 3).map((i) => [...values.subarray(3 * i, 3 * i + 3)]);
  triples(bent).forEach((point, p) => particles.position.f32.set(point, 4 * p));
  const { ptr } = particles.position;
  plateKernels().sumBending(
    forces.ptr,
    ptr,
    particles.padded,
    hinges.data.ptr,
    couplings.ptr,
    hinges.count,
    folds.ptr,
    1,
  );

  const work = xyz(forces.f32, sheet.count).reduce(
    (sum, force, i) => sum + (force * (scene.positions[i] - bent[i])) / 2,
    0,
  );
  const energy = plateEnergy(triples(scene.positions), triples(bent), triples(scene.indices));
  expect(work / energy).toBeCloseTo(1, 1);
  // The curvature changes by 1, and half a cell at each free end does not bend.
  expect(energy / ((0.3 * 0.25) / 2)).toBeCloseTo(7 / 8, 1);
  arena.dispose();
});
