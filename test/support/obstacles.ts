import { onTestFinished } from "vitest";
import { arrange } from "../../scenes/layers.js";
import { Obstacle } from "../../src/collision/obstacle.js";
import { Surface } from "../../src/collision/surface.js";
import { pointsOf, shapeDistance, toLocal } from "../reference/obstacles.js";
import { grid, largestMove, range, simulate } from "./simulation.js";

/** `simulate`, for a scene that may have a floor and a starting pose. */
export const simulateLayers = (scene, options?) => arrange(simulate(scene, options), scene);

/** Adds an obstacle to a simulation's world. */
export function place({ world }, shape, position = [0, 0, 0], rotation = [0, 0, 0, 1]) {
  const obstacle = new Obstacle(shape);
  obstacle.pose.set([...position, ...rotation]);
  world.obstacles.add(obstacle);
  return obstacle;
}

export function meshShape({ positions, indices }, solid?) {
  const surface = new Surface(positions, Uint32Array.from(indices));
  onTestFinished(() => surface.dispose());
  return { kind: "mesh", surface, solid };
}

/** A level square, centred over the origin. */
export const square = (count, size, height, pinned = []) =>
  grid(count, count, (u, v) => [size * (u - 0.5), height, size * (v - 0.5)], pinned);

/** A 1 m square in the xy plane, hanging from y = 0. */
export const curtain = (count) => grid(count, count, (u, v) => [u - 0.5, -v, 0], range(count));

/** The least signed distance of any vertex from a primitive obstacle. */
export const clearance = (positions, { shape, pose }) =>
  Math.min(...pointsOf(positions).map((p) => shapeDistance(shape, toLocal(pose, p))));

/** A closed surface of revolution about y, from [radius, height] pairs that start and end on the axis. */
export const lathe = (profile, segments) =>
  grid(segments + 1, profile.length, (u, v) => {
    const [radius, y] = profile[Math.round(v * (profile.length - 1))];
    const angle = 2 * Math.PI * (u + 0.5 / segments);
    return [radius * Math.cos(angle), y, radius * Math.sin(angle)];
  });

export const torus = (major, minor, segments, sides) =>
  lathe(
    range(sides + 1).map((i) => [
      major + minor * Math.cos((2 * Math.PI * i) / sides),
      minor * Math.sin((2 * Math.PI * i) / sides),
    ]),
    segments,
  );

/** A closed box, by its half sizes. */
export function block(x, y, z) {
  const { positions, indices } = lathe(
    [
      [0, y],
      [Math.SQRT2, y],
      [Math.SQRT2, -y],
      [0, -y],
    ],
    4,
  );
  return { positions: positions.map((value, i) => value * [x, 1, z][i % 3]), indices };
}

/** Runs some frames. Returns the top speed of any vertex as drawn, in m/s. */
export const speedOver = (simulation, frames = 10) => {
  let before = simulation.positions().slice();
  let fastest = 0;
  simulation.run(frames / 60, () => {
    fastest = Math.max(fastest, 60 * largestMove(before, simulation.positions()));
    before = simulation.positions().slice();
  });
  return fastest;
};
