import { describe, expect, it } from "vitest";
import { scenes } from "../../scenes/standard.js";
import { measure } from "../../scenes/metrics.js";
import { createSimulation } from "../../scenes/simulation.js";
import {
  isInside,
  meshDistance,
  minimum,
  mix,
  pierces,
  pointAt,
  pointsOf,
  rotate,
  shapeDistance,
  toLocal,
  triangleDistance,
  trianglesOf,
  turn,
} from "../reference/obstacles.js";
import { block, clearance, curtain, lathe, meshShape, place, speedOver, square, torus } from "../support/obstacles.js";
import { VACUUM, centreOf, grid, largestMove, range, simulate } from "../support/simulation.js";

const THICKNESS = 0.005;
const ALONG_X = turn([0, 0, 1], Math.PI / 2);
const capsule = (halfLength, radius, topRadius = radius) => ({ kind: "capsule", halfLength, radius, topRadius });
const box = (halfX, halfY, halfZ) => ({ kind: "box", halfX, halfY, halfZ });

describe("cloth at rest", () => {
  it.each([
    ["sphere", { kind: "sphere", radius: 0.2 }, [0, 0, 0, 1]],
    ["tapered capsule", capsule(0.3, 0.12, 0.17), turn([0.2, 0, 1], 1.5)],
    ["cylinder", { kind: "cylinder", halfLength: 0.1, radius: 0.2 }, turn([1, 0, 1], 0.15)],
    ["box", box(0.2, 0.1, 0.15), turn([0.2, 1, 0.1], 0.6)],
    ["plane", { kind: "plane" }, turn([1, 0, 0], 0.2)],
  ])("keeps its thickness from a %s, also 10 km away", (_, shape, rotation) => {
    for (const away of [0, 10_000]) {
      const scene = square(18, 0.7, 0.23);
      const simulation = simulate(scene, { friction: 0.9 });
      simulation.cloth.space.teleport(away, 0, -away);
      const obstacle = place(simulation, shape, [away, 0, -away], rotation);
      simulation.run(2);
      const { drawn, origin } = simulation.cloth;
      const positions = Array.from(scene.positions, (_, i) => drawn.f32[i + Math.floor(i / 3)] + origin[i % 3]);
      expect(Math.abs(clearance(positions, obstacle) - THICKNESS)).toBeLessThan(0.0005);
    }
  });

  it.each(["box", "mesh"])("is not cut by the edges and corners of a %s, and falls asleep on it", (kind) => {
    const scene = square(16, 0.9, 0.12);
    const shape = box(0.25, 0.1, 0.2);
    const simulation = simulate(scene, { canSleep: true });
    const { pose } = place(
      simulation,
      kind === "box" ? shape : meshShape(block(0.25, 0.1, 0.2)),
      [0, 0, 0],
      turn([0, 1, 0], 0.4),
    );
    const positions = simulation.run(12);
    const triangles = trianglesOf(positions, scene.indices).map((corners) => corners.map((p) => toLocal(pose, p)));
    const edges = triangles.flatMap((t) =>
      t.map((p, k) => minimum((s) => shapeDistance(shape, mix(p, t[(k + 1) % 3], s)))),
    );
    expect(Math.min(...edges)).toBeGreaterThan(THICKNESS - 0.002);
    for (const x of [-0.25, 0.25]) {
      for (const z of [-0.2, 0.2]) expect(meshDistance(triangles, [x, 0.1, z])).toBeGreaterThan(THICKNESS - 0.002);
    }
    expect(simulation.cloth.stats.asleep).toBe(true);
  });

  it.each([
    [
      "an open bowl",
      lathe(
        range(7).map((i) => [0.05 * i, 0.01 * i * i - 0.3]),
        12,
      ),
    ],
    ["a groove", grid(3, 2, (u, v) => [u - 0.5, 1.2 * Math.abs(u - 0.5) - 0.3, 2 * v - 1])],
    ["a torus", torus(0.15, 0.06, 12, 8)],
  ])("settles into %s", (_, mesh) => {
    const simulation = simulate(square(13, 0.4, 0.1), { friction: 0.3 });
    place(simulation, meshShape(mesh));
    const triangles = trianglesOf(mesh.positions, mesh.indices);
    const gaps = pointsOf(simulation.run(4)).map((p) => meshDistance(triangles, p));
    expect(Math.abs(Math.min(...gaps) - THICKNESS)).toBeLessThan(0.001);
    expect(speedOver(simulation)).toBeLessThan(0.02);
  });

  it.each([12, 18])("with %i vertices across is not pierced by the corners of a table", (count) => {
    for (const shape of [box(0.31, 0.02, 0.23), meshShape(block(0.31, 0.02, 0.23))]) {
      const scene = grid(count, count + 2, (u, v) => [u - 0.5, 0.05, v - 0.5]);
      const simulation = simulate(scene);
      place(simulation, shape);
      const triangles = trianglesOf(simulation.run(2), scene.indices);
      for (const corner of [-0.31, 0.31].flatMap((x) => [-0.23, 0.23].map((z) => [x, 0.02, z]))) {
        expect(triangles.filter((triangle) => pierces(corner, mix(corner, [0, 0, 0], 0.2), triangle))).toEqual([]);
        expect(meshDistance(triangles, corner)).toBeGreaterThan(THICKNESS - 0.002);
      }
    }
  });

  it("lies still on a ground box 2 km wide", () => {
    const simulation = simulate(square(8, 0.5, 0.05), { canSleep: true });
    const rotation = turn([1, 3, 0], 0.3);
    const ground = place(simulation, box(1000, 1, 1000), rotate(rotation, [700, -1, -400]), rotation);
    expect(Math.abs(clearance(simulation.run(2), ground) - THICKNESS)).toBeLessThan(1e-4);
    expect(simulation.cloth.stats.asleep).toBe(true);
  });

  it("does not shake with a thickness above its edge length", () => {
    const simulation = simulate(square(20, 0.5, 0.2), { thickness: 0.06 });
    const obstacle = place(simulation, box(0.12, 0.1, 0.12));
    expect(clearance(simulation.run(5), obstacle)).toBeCloseTo(0.06, 3);
    expect(speedOver(simulation)).toBeLessThan(0.02);
  });
});

describe("thin and fast obstacles", () => {
  const rod = () =>
    meshShape(
      lathe(
        [
          [0, 1],
          [0.006, 1],
          [0.006, -1],
          [0, -1],
        ],
        12,
      ),
    );
  const cases = [1, 10].flatMap((speed) => [
    ["capsule", speed, 0, () => capsule(1, 0.005)],
    ["slanted capsule", speed, 0.35, () => capsule(1, 0.005)],
    ["cylinder", speed, 0.1, () => ({ kind: "cylinder", halfLength: 1, radius: 0.005 })],
    ["blade", speed, 0.1, () => box(0.002, 1, 0.02)],
    ["mesh rod", speed, 0.1, rod],
  ]);
  it.each(cases)("a %s at %i m/s carries a curtain along and never passes through", (_, speed, slant, shape) => {
    const scene = curtain(16);
    const simulation = simulate(scene);
    const rotation = turn([0, 0, 1], Math.PI / 2 + slant);
    const { pose } = place(simulation, shape(), [0, -0.5, -0.2], rotation);
    let furthest = 0;
    while (pose[2] < 1.1) {
      pose[2] += speed / 60;
      simulation.step(1 / 60);
      const positions = simulation.positions();
      const [from, to] = [-1, 1].map((y) => rotate(rotation, [0, y, 0]).map((value, k) => value + pose[k]));
      expect(trianglesOf(positions, scene.indices).filter((triangle) => pierces(from, to, triangle))).toEqual([]);
      furthest = Math.max(furthest, Math.min(...range(16).map((i) => positions[3 * (240 + i) + 2])));
    }
    expect(furthest).toBeGreaterThan(0.4);
  });

  it.each([2, 20])("a ball smaller than a cell, at %i m/s, does not get through", (speed) => {
    const scene = curtain(10);
    const simulation = simulate(scene);
    const { pose } = place(simulation, { kind: "sphere", radius: 0.01 }, [0.02, -0.48, -0.35]);
    while (pose[2] < 0.2) {
      pose[2] += speed / 60;
      simulation.step(1 / 60);
    }
    const triangles = trianglesOf(simulation.positions(), scene.indices);
    expect(triangles.filter((triangle) => pierces([...pose], [pose[0], pose[1], -1], triangle))).toEqual([]);
    expect(Math.min(...triangles.map((triangle) => triangleDistance([...pose], triangle)))).toBeGreaterThan(0.01);
  });

  it("cloth thrown at 30 m/s stops at a single triangle", () => {
    const simulation = simulate(square(6, 0.3, 1), { fabric: VACUUM });
    place(simulation, meshShape({ positions: [-5, 0, -3, 5, 0, -3, 0, 0, 5], indices: [0, 1, 2] }));
    for (let p = 0; p < 36; p++) simulation.cloth.particles.velocity.f32[4 * p + 1] = -30;
    simulation.cloth.bounds.f32[8] = 30;
    for (const [, y] of pointsOf(simulation.run(0.3))) expect(y).toBeCloseTo(THICKNESS, 3);
  });

  it("an obstacle that is put far away does not sweep the cloth with it", () => {
    const simulation = simulate(curtain(8));
    const { pose } = place(simulation, { kind: "sphere", radius: 0.2 }, [0, -0.5, -0.3]);
    const before = simulation.run(0.1);
    pose[2] = 4;
    expect(largestMove(before, simulation.run(0.2))).toBeLessThan(0.001);
  });
});

describe("friction", () => {
  /** How far a square slides down a slope in a second. */
  const slide = (degrees, shape, friction, staticFriction?, speed = 0) => {
    const rotation = turn([0, 0, 1], (degrees * Math.PI) / 180);
    const scene = grid(6, 6, (u, v) => rotate(rotation, [0.3 * u, THICKNESS, 0.3 * v]));
    const simulation = simulate(scene, { fabric: VACUUM, friction });
    place(simulation, shape, [0, 0, 0], rotation).staticFriction = staticFriction;
    for (let p = 0; p < 36; p++) simulation.cloth.particles.velocity.f32.set(rotate(rotation, [-speed, 0, 0]), 4 * p);
    return largestMove(scene.positions, simulation.run(1));
  };
  const angleOf = (friction) => (180 / Math.PI) * Math.atan(friction);

  it.each([0.2, 0.5, 1])("%f holds half a degree below its angle and slides half a degree above", (friction) => {
    for (const shape of [{ kind: "plane" }, meshShape(square(30, 3, 0))]) {
      expect(slide(angleOf(friction) - 0.5, shape, friction)).toBeLessThan(0.001);
      expect(slide(angleOf(friction) + 0.5, shape, friction)).toBeGreaterThan(0.03);
    }
  });

  it("slides at g (sin − μ cos)", () => {
    const expected = (9.81 * (Math.sin(Math.PI / 6) - 0.3 * Math.cos(Math.PI / 6))) / 2;
    expect(slide(30, { kind: "plane" }, 0.3) / expected).toBeCloseTo(1, 2);
  });

  it("holds by the static coefficient, and once moving slides by the kinetic one", () => {
    expect(slide(30, { kind: "plane" }, 0.3, 0.7)).toBeLessThan(0.001);
    expect(slide(30, { kind: "plane" }, 0.3, 0.7, 0.1)).toBeGreaterThan(1);
  });

  it.each([
    [0.5, 1],
    [0, 0],
  ])("of %f turns cloth by %f of a turntable's angle", (friction, share) => {
    const scene = square(8, 0.4, 0.05 + THICKNESS);
    const simulation = simulate(scene, { fabric: VACUUM, friction });
    const { pose } = place(simulation, { kind: "cylinder", halfLength: 0.05, radius: 0.5 });
    let angle = 0;
    for (let frame = 1; frame <= 120; frame++) {
      pose.set(turn([0, 1, 0], (angle += Math.min(frame / 30, 1) / 30)), 3);
      simulation.step(1 / 60);
    }
    const expected = pointsOf(scene.positions).flatMap((p) => rotate(turn([0, 1, 0], share * angle), p));
    expect(largestMove(expected, simulation.positions())).toBeLessThan(0.002);
  });
});

describe("cloth in a tight spot", () => {
  it.each(["capsule", "mesh"])("comes out of a %s that it starts in, with no speed", (kind) => {
    const simulation = simulate(square(10, 0.15, 0.12), { fabric: VACUUM });
    const mesh = block(0.5, 0.2, 0.5);
    simulation.world.weather.gravity.fill(0);
    const obstacle = place(
      simulation,
      kind === "mesh" ? meshShape(mesh, true) : capsule(0.4, 0.2),
      [0, 0, 0],
      kind === "mesh" ? undefined : ALONG_X,
    );
    const positions = simulation.run(0.5);
    // With no damping it goes on quivering, but it must not drift.
    expect(largestMove(centreOf(positions), centreOf(simulation.run(0.2))) / 0.2).toBeLessThan(0.1);
    if (kind === "mesh") expect(centreOf(positions)[1]).toBeCloseTo(0.2 + THICKNESS, 3);
    else expect(clearance(positions, obstacle)).toBeGreaterThan(THICKNESS - 1e-4);
  });

  it("stays in a closed mesh that it starts in, as in a room", () => {
    const simulation = simulate(square(6, 0.3, 0.4));
    const room = block(1, 0.5, 1);
    place(simulation, meshShape(room));
    const points = pointsOf(simulation.run(2));
    expect(points.every((p) => isInside(trianglesOf(room.positions, room.indices), p))).toBe(true);
    expect(points[0][1]).toBeCloseTo(-0.5 + THICKNESS, 3);
  });

  it("hangs calm and unstretched from pins on the axis of a pole", () => {
    const simulation = simulate(
      grid(
        24,
        16,
        (u, v) => [0.6 * u, -0.4 * v, 0.01 * u],
        range(16).map((row) => 24 * row),
      ),
    );
    place(simulation, capsule(2, 0.06));
    simulation.run(8);
    expect(simulation.cloth.stats.maxStrain).toBeLessThan(0.02);
    expect(speedOver(simulation)).toBeLessThan(0.05);
  });

  it.each([
    ["spheres", { kind: "sphere", radius: 0.15 }, 3],
    // Their offset edges pull on the cloth like shears, and it snaps back when they open.
    ["boxes", box(0.15, 0.15, 0.15), 5],
  ])("recovers from a pinch between two %s that overlap by 10 cm", (_, shape, topSpeed) => {
    const scene = curtain(16);
    const simulation = simulate(scene);
    const jaws = [-1, 1].map((side) => place(simulation, shape, [0.01 * side, -0.5, 0.3 * side]));
    let fastest = 0;
    for (let frame = 0; frame <= 120; frame++) {
      jaws.forEach(
        ({ pose }, i) => (pose[2] = (2 * i - 1) * (0.3 - 0.2 * Math.min(1, frame / 40, (120 - frame) / 40))),
      );
      fastest = Math.max(fastest, speedOver(simulation, 1));
    }
    expect(fastest).toBeLessThan(topSpeed);
    expect(largestMove(scene.positions, simulation.run(5))).toBeLessThan(0.03);
    expect(simulation.cloth.stats.maxStrain).toBeLessThan(0.005);
    expect(simulation.cloth.recoveries).toBe(0);
  });

  // The runner's arms pass 1 cm through its hips, so cloth that is caught between them is 5 mm inside both.
  it.each([8, 9, 10, 11, 12])("a cape at %i substeps is not dragged into the limbs that pinch it", (substeps) => {
    expect(measure(createSimulation, scenes.cape(), { substeps }).penetration).toBeLessThan(0.0065);
  });

  it.each([
    ["cape", 32],
    ["drape", 16],
  ])("the %s scene at %i substeps stays under 1% of strain and out of its obstacles", (name, substeps) => {
    const { penetration, maxStrain } = measure(createSimulation, scenes[name](), { substeps });
    expect(penetration).toBeLessThan(0.001);
    expect(maxStrain.worst).toBeLessThan(0.01);
  });
});

describe("frames", () => {
  it("wake a sleeping cloth when a close obstacle moves or goes, and not for one further off", () => {
    const simulation = simulate(square(6, 0.3, 0.01), { canSleep: true });
    const floor = place(simulation, { kind: "plane" });
    const ball = place(simulation, { kind: "sphere", radius: 0.1 }, [0, 0.3, 0]);
    const sleepsAfter = (change) => {
      simulation.run(1.5);
      expect(simulation.cloth.stats.asleep).toBe(true);
      change();
      simulation.step(1 / 60);
      return simulation.cloth.stats.asleep;
    };
    expect(sleepsAfter(() => (ball.pose[0] += 0.01))).toBe(true);
    expect(sleepsAfter(() => (floor.pose[1] += 0.001))).toBe(false);
    expect(sleepsAfter(() => (floor.enabled = false))).toBe(false);
  });

  it("carry an obstacle's last pose with the cloth", () => {
    const [still, carried] = [0, 0.3].map((stride) => {
      const simulation = simulate(square(10, 0.4, 0.16), { fabric: VACUUM });
      const { pose } = place(simulation, { kind: "sphere", radius: 0.15 });
      for (let frame = 0; frame < 10; frame++) {
        simulation.cloth.space.carry([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, stride, 0, 0, 0]);
        pose[0] += stride;
        simulation.step(1 / 60);
      }
      return simulation.positions().map((value, i) => (i % 3 ? value : value - pose[0]));
    });
    expect(largestMove(still, carried)).toBeLessThan(0.003);
  });

  it.each([30, 144])("at %i a second let a lift carry cloth alike", (rate) => {
    const simulation = simulate(square(5, 0.3, THICKNESS), { fabric: VACUUM });
    const { pose } = place(simulation, box(1, 0.1, 1), [0, -0.1, 0]);
    for (let frame = 1; frame <= rate; frame++) {
      pose.set([0.5 * (frame / rate) ** 2, 2 * (frame / rate) ** 2 - 0.1, 0]);
      simulation.step(1 / rate);
    }
    expect(largestMove(pointAt(simulation.positions(), 12), [0.5, 2 + THICKNESS, 0])).toBeLessThan(0.002);
  });
});
