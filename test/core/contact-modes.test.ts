import { describe, expect, it } from "vitest";
import { foldedSheet } from "../../scenes/layers.js";
import { MODES } from "../../src/simulation/settings.js";
import { meshDistance, pierces, pointAt, pointsOf, rotate, trianglesOf, turn } from "../reference/obstacles.js";
import { countIntersections } from "../../scenes/intersections.js";
import { clearance, curtain, meshShape, place, simulateLayers, square, torus } from "../support/obstacles.js";
import { VACUUM, grid, largestMove, range, simulate } from "../support/simulation.js";

const THICKNESS = 0.005;

describe.each(MODES)("in %s, cloth", (mode) => {
  it("rests at its thickness on a sphere and on a concave mesh", () => {
    const onBall = simulate(square(11, 0.5, 0.21), { mode, friction: 0.9 });
    const ball = place(onBall, { kind: "sphere", radius: 0.2 });
    expect(Math.abs(clearance(onBall.run(1), ball) - THICKNESS)).toBeLessThan(0.002);

    const onRing = simulate(square(11, 0.5, 0.07), { mode, friction: 0.9 });
    const ring = torus(0.15, 0.06, 12, 8);
    place(onRing, meshShape(ring));
    const triangles = trianglesOf(ring.positions, ring.indices);
    const gaps = pointsOf(onRing.run(1)).map((p) => meshDistance(triangles, p));
    expect(Math.abs(Math.min(...gaps) - THICKNESS)).toBeLessThan(0.002);
  });

  it.each([1, 10])("is carried by a thin rod at %i m/s", (speed) => {
    // Their few, long substeps cannot pass so sharp a blow along the cloth.
    const substeps = speed > 1 && (mode === "elastic" || mode === "developable") ? 16 : "auto";
    const scene = curtain(16);
    const simulation = simulate(scene, { mode, substeps });
    const rod = { kind: "capsule", halfLength: 1, radius: 0.005, topRadius: 0.005 };
    const { pose } = place(simulation, rod, [0, -0.5, -0.05], turn([0, 0, 1], Math.PI / 2));
    simulation.run(1 / 60);
    while (pose[2] < 0.5) {
      pose[2] += speed / 60;
      const positions = simulation.run(1 / 60);
      const triangles = trianglesOf(positions, scene.indices);
      expect(triangles.filter((triangle) => pierces([-1, -0.5, pose[2]], [1, -0.5, pose[2]], triangle))).toEqual([]);
      expect(Math.max(...range(16).map((row) => positions[3 * (16 * row + 8) + 2]))).toBeGreaterThan(pose[2] - 0.01);
    }
  });

  it("holds a degree below the friction angle, and slides a degree above", () => {
    const [below, above] = [-1, 1].map((degrees) => {
      const rotation = turn([0, 0, 1], Math.atan(0.5) + (degrees * Math.PI) / 180);
      const scene = grid(6, 6, (u, v) => rotate(rotation, [0.3 * u, THICKNESS, 0.3 * v]));
      const simulation = simulate(scene, { mode, fabric: VACUUM, friction: 0.5 });
      place(simulation, { kind: "plane" }, [0, 0, 0], rotation);
      return largestMove(scene.positions, simulation.run(1));
    });
    expect(below).toBeLessThan(0.002);
    expect(above).toBeGreaterThan(0.06);
  });

  it("recovers from a pinch", () => {
    const scene = curtain(10);
    const simulation = simulate(scene, { mode });
    const jaws = [-1, 1].map((side) => place(simulation, { kind: "sphere", radius: 0.15 }, [0, -0.5, 0.3 * side]));
    simulation.run(1, (frame) => {
      const opening = 0.3 - 0.2 * Math.min(1, frame / 20, (59 - frame) / 20);
      jaws.forEach(({ pose }, i) => (pose[2] = (2 * i - 1) * opening));
    });
    // Cloth that was squeezed out may have landed on a jaw.
    for (const jaw of jaws) simulation.world.obstacles.remove(jaw);
    expect(largestMove(scene.positions, simulation.run(4))).toBeLessThan(0.1);
    expect(simulation.cloth.stats.maxStrain).toBeLessThan(0.01);
    expect(simulation.cloth.recoveries).toBe(0);
  });

  it("slips off a pole that it is looped round, once it is pulled far enough", () => {
    // A band of 16 by 4 vertices, closed into a ring.
    const band = grid(17, 4, (u, v) => [0.15 * Math.cos(2 * Math.PI * u), 0.15 * v, 0.15 * Math.sin(2 * Math.PI * u)]);
    const kept = range(68).filter((v) => v % 17 < 16);
    const positions = Float32Array.from(kept.flatMap((v) => pointAt(band.positions, v)));
    const indices = band.indices.map((v) => 16 * Math.floor(v / 17) + ((v % 17) % 16));
    const pinned = [0, 16, 32, 48];
    const pinsAt = (time) => pinned.flatMap((_, row) => [0.15 + Math.min(1.5 * time, 2.4), 0.05 * row, 0]);
    const simulation = simulate({ positions, indices, pinned, pinsAt }, { mode });
    place(simulation, { kind: "capsule", halfLength: 5, radius: 0.05, topRadius: 0.05 });
    expect(Math.min(...pointsOf(simulation.run(0.1)).map(([x]) => x))).toBeLessThan(-0.05);
    expect(Math.min(...pointsOf(simulation.run(2.4)).map(([x]) => x))).toBeGreaterThan(1.5);
    expect(simulation.cloth.stats.maxStrain).toBeLessThan(0.07);
  });

  it("keeps its own layers apart", () => {
    const scene = foldedSheet(10);
    const simulation = simulateLayers(scene, { mode, selfCollision: true });
    expect(countIntersections(simulation.run(1.5), scene.indices)).toBe(0);
  });
});
