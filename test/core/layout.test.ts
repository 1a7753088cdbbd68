import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findEdges } from "../../src/cooking/edges.js";
import { POSED, RIDING, SIMULATED, layOut } from "../../src/cooking/layout.js";
import { squaredGap } from "../../src/cooking/points.js";
import { findSide } from "../../src/cooking/sides.js";
import { applyStencil } from "../../src/cooking/stencil.js";
import { buildSimulationMesh } from "../../src/cooking/simulation-mesh.js";
import { findWeave } from "../../src/cooking/weave.js";
import { weld } from "../../src/cooking/weld.js";
import { surface } from "../../scenes/grid.js";
import { merge, moved, pointAt, slab, stud, tube, unwelded } from "../../scenes/shapes.js";

const IDENTITY = Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1);
const range = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);

function lay({ positions, indices }, design = {}) {
  return buildSimulationMesh({
    positions: new Float32Array(positions),
    indices: new Uint32Array(indices),
    vertexStarts: [0, positions.length / 3],
    toMetres: IDENTITY,
    looks: () => new Uint32Array(positions.length / 3),
    toLocal: IDENTITY,
    chosen: undefined,
    neighbours: [],
    limbs: false,
    trinkets: true,
    simulated: "auto",
    worn: false,
    ...design,
  });
}

const areaOf = ({ area }) => area.reduce((sum, share) => sum + share);
const quadShare = (sheet) =>
  findWeave(sheet).paired.reduce((sum, paired) => sum + paired) / (sheet.triangles.length / 3);

/** The furthest that a vertex is from its place in the sheet. */
function largestOffset({ embedding, points, positions }) {
  const feet = applyStencil(embedding, points, 3);
  return Math.sqrt(
    range(positions.length / 3).reduce((most, v) => Math.max(most, squaredGap(feet, v, positions, v)), 0),
  );
}

function borderEdges(positions, indices) {
  const { triangles, vertexOf } = weld(positions, indices);
  return findEdges({ triangles, count: vertexOf.length }).faces.filter((face) => face < 0).length;
}

test("the plain layout gives every vertex a particle, and agrees with the tailored one", () => {
  const shape = tube(9, 5);
  const [plain, tailored] = [layOut({ ...shape, vertexStarts: [0, 45] }, IDENTITY), lay(shape, { simulated: "exact" })];
  expect([plain.sheet.rest, plain.ownerOf]).toEqual([tailored.sheet.rest, tailored.ownerOf]);
  const stray = {
    positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 2, 0, 0, 5, 5, 5],
    indices: [0, 1, 2, 3, 1, 0],
    vertexStarts: [0, 5],
  };
  expect(Array.from(layOut(stray, IDENTITY).ownerOf)).toEqual([0, 1, 2, 1, 0]);
});

describe("refining", () => {
  test("happens by itself only to a very coarse garment", () => {
    expect(lay(surface(2, 2)).sheet.count).toBe(4);
    expect(lay(surface(7, 8)).sheet.count).toBe(56);
    expect(lay(surface(10, 10), { worn: true }).sheet.count).toBe(100);
    expect(lay(surface(7, 8), { worn: true, simulated: "exact" }).sheet.count).toBe(56);
    expect(lay(surface(7, 8), { worn: true }).sheet.count).toBe(25 * 29);
  });

  test("keeps the old vertices first, gives quads, and rounds a tube", () => {
    const shape = tube(
      13,
      5,
      () => 0.3,
      (_, v) => -0.6 * v,
    );
    const { positions, sheet } = lay(shape, { simulated: 800 });
    expect(shape.positions.every((value, i) => Math.fround(value) === positions[i])).toBe(true);
    expect(quadShare(sheet)).toBe(1);
    // The middle of a straight edge would be 10 mm inside the circle.
    const errors = range(positions.length / 3).map((v) =>
      Math.abs(Math.hypot(positions[3 * v], positions[3 * v + 2]) - 0.3),
    );
    expect(Math.max(...errors)).toBeLessThan(0.003);
  });

  test("opens no crack at a seam, or beside any chosen part (seed 8)", () => {
    const property = fc.property(
      fc.array(fc.integer({ min: 0, max: 35 }), { minLength: 1 }),
      fc.boolean(),
      (vertices, flat) => {
        const closed = tube(9, 6, (_, v) => Math.sin(Math.PI * v) * Number(v < 1));
        const shape = flat ? unwelded(closed) : closed;
        const isChosen = (v) =>
          vertices.some((other) => squaredGap(closed.positions, other + 9, shape.positions, v) < 1e-12);
        const chosen = Uint8Array.from(range(shape.positions.length / 3), isChosen);
        const { positions, refinements, held, sheet } = lay(shape, { simulated: 150, chosen, trinkets: false });
        expect(borderEdges(positions, refinements[0].indices)).toBe(0);
        expect(held.length).toBeLessThan(sheet.count);
      },
    );
    fc.assert(property, { seed: 8, numRuns: 30 });
  });
});

describe("coarsening", () => {
  test("leaves a large grid alone, and turns a dense tube into fewer quads of the same size", () => {
    expect(lay(surface(100, 100)).sheet.count).toBe(10_000);
    const dense = tube(141, 80);
    const layout = lay(dense);
    expect(layout.sheet.count).toBeGreaterThan(1500);
    expect(layout.sheet.count).toBeLessThan(4000);
    expect(quadShare(layout.sheet)).toBeGreaterThan(0.97);
    expect(areaOf(layout.sheet)).toBeCloseTo(0.6 * Math.PI, 2);
    expect(largestOffset(layout)).toBeLessThan(0.001);
  });

  test("covers a sheet of any size, whatever its triangles' order (seed 9)", () => {
    const size = fc.integer({ min: 12, max: 40 });
    const property = fc.property(
      size,
      size,
      fc.integer({ min: 2, max: 4 }),
      fc.nat(1000),
      (columns, rows, stride, turn) => {
        const { positions, indices } = surface(columns, rows, (u, v) => [(u * columns) / 40, (-v * rows) / 40, 0]);
        const start = (3 * turn) % indices.length;
        const shape = unwelded({ positions, indices: [...indices.slice(start), ...indices.slice(0, start)] });
        const layout = lay(shape, { simulated: (columns * rows) / stride ** 2 });
        expect(layout.sheet.count).toBeLessThan((2 * columns * rows) / stride ** 2);
        expect(areaOf(layout.sheet)).toBeCloseTo((columns * rows) / 1600, 4);
        expect(quadShare(layout.sheet)).toBeGreaterThan(0.9);
        expect(largestOffset(layout)).toBeLessThan(1e-5);
      },
    );
    fc.assert(property, { seed: 9, numRuns: 25 });
  });

  test("ties each vertex to its own fold, however close the next one is", () => {
    const folded = surface(120, 20, (u, v) => [Math.abs(3 * u - 1.49), -0.5 * v, 0.004 * u]);
    const { embedding, vertexOf } = lay(folded, { simulated: 150 });
    for (let v = 0; v < 2400; v++) {
      const columns = Array.from(
        embedding.index.subarray(embedding.start[v], embedding.start[v + 1]),
        (p) => vertexOf[p] % 120,
      );
      expect(Math.max(...columns.map((column) => Math.abs(column - (v % 120))))).toBeLessThan(12);
    }
  });
});

describe("pieces", () => {
  test.each([0.002, 0.02, 0.06])("a slab %f thick becomes one sheet through its middle", (thickness) => {
    const layout = lay(slab(9, thickness));
    expect(layout.sheet.count).toBe(81);
    expect(Math.max(...layout.points.filter((_, i) => i % 3 === 2).map(Math.abs))).toBeLessThan(1e-6);
    expect(largestOffset(layout)).toBeCloseTo(thickness / 2, 5);
  });

  test("a solidified skirt becomes one tube, and a cushion and a plain tube stay as they are", () => {
    const wall = (radius) => tube(25, 9, () => radius);
    const rim = (y) =>
      tube(
        25,
        2,
        (_, v) => 0.3 + 0.01 * v,
        () => y,
      );
    const { sheet, points } = lay(merge(wall(0.3), wall(0.31), rim(0), rim(-1)));
    expect(sheet.count).toBe(24 * 9);
    expect(Math.hypot(points[300], points[302])).toBeCloseTo(0.305, 3);
    expect(lay(slab(9, 0.4)).sheet.count).toBe(162);
    expect(lay(tube(9, 60, () => 0.01)).sheet.count).toBe(480);
  });

  test("a button rides, a far one stays, and legs under a skinned skirt are not cloth", () => {
    const leg = (x) =>
      moved(
        tube(9, 6, () => 0.06),
        (a, y, z) => [a + x, 0.8 * y - 0.3, z],
      );
    const parts = [
      tube(
        17,
        6,
        (_, v) => 0.2 + 0.1 * v,
        (_, v) => -0.6 * v,
      ),
      stud(0.24, -0.1, 0),
      stud(3, 0, 0),
      leg(-0.1),
      leg(0.1),
    ];
    const rolesOf = (design) => {
      const { roles } = lay(merge(...parts), design);
      return parts.map((_, i) => roles[merge(...parts.slice(0, i)).positions.length / 3 + 6]);
    };
    expect(rolesOf({ limbs: true })).toEqual([SIMULATED, RIDING, POSED, POSED, POSED]);
    expect(rolesOf({})).toEqual([SIMULATED, RIDING, POSED, SIMULATED, SIMULATED]);
    expect(rolesOf({ trinkets: false })).toEqual(Array(5).fill(SIMULATED));
  });
});

describe("sides", () => {
  const AXES = [1, 0, 0, 0, 1, 0, 0, 0, 1];
  function sideOf(shape, side, up = [0, 1, 0], simulated = "exact") {
    const { sheet, vertexOf } = lay(shape, { simulated });
    return Array.from(findSide(sheet, side, up, AXES), (p) => vertexOf[p]);
  }
  const column = (first) => range(6).map((row) => 8 * row + first);

  test("of a sheet are its four edges, also when it is tilted or lies flat (seed 10)", () => {
    const property = fc.property(fc.integer({ min: -40, max: 40 }), fc.integer({ min: 0, max: 90 }), (roll, pitch) => {
      const [a, b] = [roll, pitch].map((degrees) => (degrees * Math.PI) / 180);
      const up = [Math.sin(a) * Math.cos(b), Math.cos(a) * Math.cos(b), Math.sin(b)];
      const sides = ["top", "bottom", "left", "right"].map((side) => sideOf(surface(8, 6), side, up));
      expect(sides).toEqual([range(8), range(8, 40), column(0), column(7)]);
    });
    fc.assert(property, { seed: 10, numRuns: 40 });
  });

  test("of a ground are +z and −x, and of a sheet in the yz plane are +y and −z", () => {
    for (const shape of [surface(8, 6, (u, v) => [u, 0, -v]), surface(8, 6, (u, v) => [0, -v, u])]) {
      expect([sideOf(shape, "top"), sideOf(shape, "left")]).toEqual([range(8), column(0)]);
    }
    expect(
      sideOf(
        surface(8, 6, (u, v) => [0.02 * u, -3 * v, 0]),
        "left",
      ),
    ).toEqual(column(0));
  });

  test.each([
    ["an uneven waist", tube(25, 8, undefined, (u, v) => -v + 0.15 * (1 - v) * Math.sin(4 * Math.PI * u)), 24],
    [
      "a nearly flat skirt",
      tube(
        25,
        8,
        (_, v) => 0.1 + v,
        (_, v) => -0.1 * v,
      ),
      24,
    ],
    [
      "a flat circle skirt",
      tube(
        25,
        8,
        (_, v) => 0.1 + v,
        () => 0,
      ),
      24,
    ],
    [
      "a curved collar",
      surface(13, 9, (u, v) => [
        (0.2 + 0.3 * v) * Math.sin(3 * u - 1.5),
        -v - 0.1 * Math.sin(Math.PI * u),
        0.2 * Math.cos(3 * u - 1.5),
      ]),
      13,
    ],
    ["a V neck", surface(13, 9, (u, v) => [0.4 * u, -v - (1 - v) * Math.max(0, 0.25 - Math.abs(u - 0.5)), 0]), 13],
    ["a wavy curtain", surface(41, 9, (u, v) => [u, -v, 0.05 * Math.sin(25 * u)]), 41],
  ])("top is the whole first row of %s", (_, shape, count) => {
    expect(sideOf(shape, "top")).toEqual(range(count));
  });

  test("top takes each piece's own, a closed waist's cap, and a slab's edge", () => {
    expect(
      sideOf(
        merge(
          surface(4, 4),
          moved(surface(4, 4), (x, y, z) => [x + 2, y - 3, z]),
        ),
        "top",
      ),
    ).toEqual([...range(4), ...range(4, 16)]);
    const capped = tube(
      9,
      6,
      (_, v) => (v ? 0.2 + 0.1 * v : 0),
      (_, v) => Math.min(0, 0.2 - v),
    );
    expect(sideOf(capped, "top")).toEqual([0, ...range(8, 9)]);
    const thick = slab(9, 0.02);
    expect(sideOf(thick, "top", undefined, "auto").map((v) => pointAt(thick.positions, v)[1] + 0)).toEqual(
      Array(9).fill(0),
    );
  });
});
