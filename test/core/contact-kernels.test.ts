import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createSimulation } from "../../scenes/simulation.js";
import { Surface } from "../../src/collision/surface.js";
import { Block, heapBytesInUse } from "../../src/kernels/heap.js";
import {
  dot,
  isInside,
  meshDistance,
  norm,
  pointsOf,
  shapeDistance,
  sub,
  toLocal,
  trianglesOf,
  turn,
} from "../reference/obstacles.js";
import { block, place, square, torus } from "../support/obstacles.js";
import { VACUUM, grid, simulate } from "../support/simulation.js";

const SEED = 41;
const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);
const size = between(0.02, 0.6);
const point = fc.tuple(between(-0.3, 0.3), between(-0.3, 0.3), between(-0.3, 0.3));
const rotation = fc.tuple(point, between(0, 6)).map(([[x, y, z], angle]) => turn([x, y, z + 0.0005], angle));
const primitive = fc.oneof(
  fc.record({ kind: fc.constant("sphere"), radius: size }),
  fc.record({ kind: fc.constant("capsule"), halfLength: size, radius: size, topRadius: size }),
  fc.record({ kind: fc.constant("cylinder"), halfLength: size, radius: size }),
  fc.record({ kind: fc.constant("box"), halfX: size, halfY: size, halfZ: size }),
  fc.record({ kind: fc.constant("plane") }),
);

/** A twisted sheet whose 63 particles fill no whole number of clusters. */
const probes = () => grid(9, 7, (u, v) => [u - 0.513, 0.6 * Math.sin(5 * u + 3 * v), v - 0.507]);

/** Each particle, with the normal and distance that the kernels give it. */
function measure(shape, position, quaternion, reach = 5) {
  const scene = probes();
  const simulation = createSimulation(scene);
  const { contacts } = simulation.cloth;
  const { pose } = place(simulation, shape, position, quaternion);
  simulation.world.obstacles.beginFrame();
  contacts.beginFrame(1);
  contacts.find({ seconds: 0, from: 1, to: 1, time: 1 });
  const out = contacts.solids.measure(contacts.neighbourhood.items[0], reach);
  const results = pointsOf(scene.positions).map((p, i) => {
    return { p, pose, normal: [...out.subarray(4 * i, 4 * i + 3)], distance: out[4 * i + 3] };
  });
  simulation.dispose();
  return results;
}

describe(`distances, seed ${SEED}`, () => {
  it("match the plain ones for every primitive, and the normal leads to the surface", () => {
    fc.assert(
      fc.property(primitive, point, rotation, between(0.05, 2), (shape, position, quaternion, reach) => {
        for (const { p, pose, normal, distance } of measure(shape, position, quaternion, reach)) {
          const exact = shapeDistance(shape, toLocal(pose, p));
          expect(Math.abs(distance - Math.min(exact, reach))).toBeLessThan(1e-4);
          if (exact > reach - 1e-4) continue;
          const foot = p.map((value, k) => value - distance * normal[k]);
          expect(Math.abs(shapeDistance(shape, toLocal(pose, foot)))).toBeLessThan(2e-4);
        }
      }),
      { seed: SEED, numRuns: 40 },
    );
  });

  it("match a search of every triangle, on any soup", () => {
    const index = fc.nat(11);
    const triangles = fc.array(fc.tuple(index, index, index), { minLength: 1, maxLength: 40, size: "max" });
    fc.assert(
      fc.property(
        fc.array(point, { minLength: 12, maxLength: 12 }),
        triangles,
        rotation,
        (points, indices, quaternion) => {
          const surface = new Surface(points.flat(), Uint32Array.from(indices.flat()));
          const plain = trianglesOf(points.flat(), indices.flat());
          for (const { p, pose, distance } of measure({ kind: "mesh", surface, solid: false }, [0, 0, 0], quaternion)) {
            expect(Math.abs(distance - meshDistance(plain, toLocal(pose, p)))).toBeLessThan(1e-3);
          }
          surface.dispose();
        },
      ),
      { seed: SEED, numRuns: 30 },
    );
  });

  it.each([1, -1])("are negative inside a closed concave mesh of winding %i", (winding) => {
    const { positions, indices } = torus(0.35, 0.25, 9, 7);
    const surface = new Surface(positions, winding > 0 ? indices : indices.toReversed());
    const plain = trianglesOf(positions, indices);
    let inside = 0;
    fc.assert(
      fc.property(point, rotation, (position, quaternion) => {
        for (const { p, pose, distance } of measure({ kind: "mesh", surface, solid: true }, position, quaternion)) {
          expect(distance < 0).toBe(isInside(plain, toLocal(pose, p)));
          if (distance < 0) inside++;
        }
      }),
      { seed: SEED, numRuns: 8 },
    );
    expect(inside).toBeGreaterThan(30);
    surface.dispose();
  });
});

it("tells closed meshes from open and two-sided ones", () => {
  const describeMesh = (positions, indices) => {
    const surface = new Surface(positions, Uint32Array.from(indices));
    surface.dispose();
    return surface.closed && surface.outward !== 0;
  };
  const { positions, indices } = torus(1, 0.3, 24, 12);
  expect(describeMesh(positions, indices)).toBe(true);
  expect(describeMesh(block(1, 2, 3).positions, block(1, 2, 3).indices)).toBe(true);
  expect(describeMesh(positions, indices.subarray(3))).toBe(false);
  expect(describeMesh(positions, [...indices, ...indices.toReversed()])).toBe(false);
});

it.each([1, 4])("obeys Coulomb's law on a plane when applied %i times in a substep", (times) => {
  fc.assert(
    fc.property(point, between(0, 1), between(0, 1), (move, friction, extra) => {
      const simulation = createSimulation(square(3, 0.2, 0.005), { friction });
      const { contacts, particles } = simulation.cloth;
      place(simulation, { kind: "plane" }).staticFriction = friction + extra;
      const step = move.map((value) => value / 100);
      for (let i = 0; i < 4 * particles.count; i++) particles.position.f32[i] += step[i % 4] ?? 0;
      simulation.world.obstacles.beginFrame();
      contacts.beginFrame(0.002);
      for (let i = 0; i < times; i++) contacts.apply({ seconds: 0.002, from: 1, to: 1, time: 1 });

      const push = Math.max(-step[1], 0);
      const slip = Math.hypot(step[0], step[2]);
      const kept = slip <= (friction + extra) * push ? 0 : 1 - (friction * push) / slip;
      const moved = sub(particles.position.f32, particles.previous.f32);
      expect(norm(sub(moved, [kept * step[0], step[1] + push, kept * step[2]]))).toBeLessThan(1e-6);
      simulation.dispose();
    }),
    { seed: SEED, numRuns: 40 },
  );
});

it("lists planes that the resolved particles lie on", () => {
  const simulation = simulate(square(8, 0.3, 0.21), { fabric: VACUUM });
  const { contacts, particles } = simulation.cloth;
  place(simulation, { kind: "sphere", radius: 0.2 });
  simulation.run(0.3);
  const planes = new Block(32 * 200);
  const heights = Array.from({ length: contacts.readPlanes(planes) }, (_, i) => {
    const position = particles.position.f32.subarray(planes.u32[8 * i + 4] / 4);
    return dot(planes.f32.subarray(8 * i), position) - planes.f32[8 * i + 3];
  });
  expect(Math.abs(Math.min(...heights))).toBeLessThan(1e-5);
  planes.free();
});

it("gives back all its memory", () => {
  const cycle = () => {
    const simulation = createSimulation(square(8, 0.5, 0.11, [27]));
    const { positions, indices } = block(0.1, 0.11, 0.1);
    const surface = new Surface(positions, indices);
    place(simulation, { kind: "mesh", surface });
    for (let frame = 0; frame < 10; frame++) simulation.step(1 / 60);
    simulation.dispose();
    surface.dispose();
    return heapBytesInUse();
  };
  expect(cycle()).toBe(cycle());
});
