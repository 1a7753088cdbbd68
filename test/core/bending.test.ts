import { describe, expect, test } from "vitest";
import { FABRICS } from "../../src/simulation/fabrics.js";
import { grid, range, simulate } from "../support/simulation.js";

/** The chord's angle of an inextensible strip that overhangs by twice its bending length, from the exact solution. */
const DROOP = 41.49;
const WIDTH = 7;
const noise = (i) => ((Math.sin(12.9898 * i) * 43758.5453) % 1) / 2;

/** A strip of `cells` rows with two pinned rows behind it. `move` shifts a vertex, and `flip` turns a quad's diagonal. */
function strip(cells, move = (x, z) => [x, z], flip = () => false) {
  const scene = grid(WIDTH, cells + 2, (u, v) => [u, 0, v], range(2 * WIDTH));
  for (const i of range(WIDTH * (cells + 2))) {
    const row = Math.floor(i / WIDTH) - 1;
    const [x, z] = move(i % WIDTH, row, row > 0 && row < cells ? i : 0);
    scene.positions.set([x / cells, 0, z / cells], 3 * i);
  }
  for (let at = 0; at < scene.indices.length; at += 6) {
    const [a, b, c, , , d] = scene.indices.subarray(at);
    if (flip(a, Math.floor(a / WIDTH))) scene.indices.set([a, b, d, a, d, c], at);
  }
  return { ...scene, tip: WIDTH * (cells + 2) - 4 };
}

/** A strip whose threads run at 45° to it. */
function biasStrip(cells) {
  const rows = 2 * Math.round(0.7 * cells);
  const [ids, positions, indices, pinned] = [new Map(), [], [], []];
  const vertex = (x, z) => {
    if (!ids.has(`${x} ${z}`)) {
      if (z <= 0) pinned.push(ids.size);
      ids.set(`${x} ${z}`, ids.size);
      positions.push(x / rows, 0, z / rows);
    }
    return ids.get(`${x} ${z}`);
  };
  for (let z = -1; z < rows; z++)
    for (let x = 1 + (z & 1); x < 12; x += 2) {
      const [left, right] = [vertex(x - 1, z), vertex(x + 1, z)];
      indices.push(vertex(x, z - 1), left, right, right, left, vertex(x, z + 1));
    }
  return { positions: Float32Array.from(positions), indices: Uint32Array.from(indices), pinned, tip: vertex(6, rows) };
}

const MESHES = {
  square: (cells) => strip(cells),
  "criss-cross": (cells) => strip(cells, undefined, (a) => a % 2 === 0),
  oblong: (cells) => strip(cells, (x, z) => [2.5 * x, z]),
  graded: (cells) => strip(cells, (x, z) => [x, z > 0 ? cells * (z / cells) ** 1.3 : z]),
  equilateral: (cells) =>
    strip(
      cells,
      (x, z) => [1.1547 * (x + (z & 1 ? 0 : 0.5)), z],
      (_, row) => row % 2 === 1,
    ),
  irregular: (cells) =>
    strip(
      cells,
      (x, z, i) => [x + 0.6 * noise(i), z + 0.6 * noise(7 * i)],
      (a) => noise(3 * a) > 0,
    ),
  bias: biasStrip,
};

function droop(scene, { density, bend }, options = {}) {
  const length = 2 * Math.cbrt(bend / (9.81 * density));
  const positions = scene.positions.map((value) => value * length);
  const { run, positions: now } = simulate(
    { ...scene, positions },
    { fabric: { density, bend, shear: 2000 }, ...options },
  );
  let angle = 0;
  run(1.5);
  run(1, () => (angle += (Math.atan2(-now()[3 * scene.tip + 1], now()[3 * scene.tip + 2]) * 180) / Math.PI / 60));
  return angle;
}

describe("Peirce's cantilever", () => {
  const board = { density: 0.2, bend: 6.6e-3 };

  test.each(Object.keys(MESHES))("droops as it should on a %s mesh", (name) => {
    for (const [fabric, cells] of [
      [FABRICS.leather, 8],
      [board, 7],
      [board, 15],
    ])
      expect(Math.abs(droop(MESHES[name](cells), fabric) - DROOP)).toBeLessThan(4);
  });

  // These reach the held pass, several passes in a substep, and the plate.
  test.each([2, 4, 8, 24])("droops as it should at %d substeps", (substeps) => {
    for (const [fabric, cells] of [
      [FABRICS.cotton, 4],
      [FABRICS.leather, 8],
      [FABRICS.leather, 16],
    ])
      expect(Math.abs(droop(strip(cells), fabric, { substeps }) - DROOP)).toBeLessThan(cells === 4 ? 4.5 : 2.5);
  });

  test("droops as it should in the elastic mode", () => {
    for (const cells of [6, 15])
      expect(Math.abs(droop(strip(cells), board, { mode: "elastic" }) - DROOP)).toBeLessThan(2);
  });
});

test("on a game's mesh, stiffer presets spread wider over a stand", () => {
  const n = 25;
  const scene = grid(n, n, (u, v) => [0.6 * (u - 0.5), 0, 0.6 * (v - 0.5)]);
  const radius = (points, p) => Math.hypot(points[3 * p], points[3 * p + 2]);
  const pinned = range(n * n).filter((p) => radius(scene.positions, p) < 0.1);
  const spreads = ["silk", "cotton", "denim", "parchment"].map((fabric) => {
    const end = simulate({ ...scene, pinned }, { fabric }).run(3);
    return range(n * n).reduce((sum, p) => sum + radius(end, p) ** 2, 0);
  });
  // Silk and cotton both fold finer than these cells, so they differ least.
  [1.03, 1.25, 2].forEach((least, i) => expect(spreads[i + 1] / spreads[i]).toBeGreaterThan(least));
});
