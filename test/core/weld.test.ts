import fc from "fast-check";
import { expect, test } from "vitest";
import { findEdges, nextCorner } from "../../src/cooking/edges.js";
import { nearestAmong } from "../../src/cooking/nearest.js";
import { squaredGap } from "../../src/cooking/points.js";
import { distance, triangleArea } from "../../src/cooking/sheet.js";
import { MAX_VERTICES, weld } from "../../src/cooking/weld.js";
import { surface } from "../../scenes/grid.js";
import { merge, moved, reversed, tube, unwelded } from "../../scenes/shapes.js";

const triples = (list) => Array.from({ length: list.length / 3 }, (_, t) => Array.from(list.slice(3 * t, 3 * t + 3)));

test("a grid comes back as it was, in its own order", () => {
  const { positions, indices } = surface(7, 5);
  const welded = weld(positions, indices);
  expect(welded.rest).toEqual(new Float32Array(positions));
  expect(welded.triangles).toEqual(new Uint32Array(indices));
});

test("splitting, doubling, turning, rounding and scaling a tube's triangles leaves the same sheet (seed 3)", () => {
  const size = fc.integer({ min: 4, max: 9 });
  const scale = fc.constantFrom(1e-4, 1, 3e3);
  const property = fc.property(
    size,
    size,
    scale,
    fc.array(fc.nat()),
    fc.boolean(),
    fc.boolean(),
    (columns, rows, scale, turned, twoSided, indexed) => {
      let mesh = unwelded(tube(columns, rows));
      const count = mesh.indices.length / 3;
      for (const t of turned)
        mesh.indices.splice(3 * (t % count), 3, ...mesh.indices.slice(3 * (t % count), 3 * (t % count) + 3).reverse());
      if (twoSided) mesh = merge(mesh, reversed(mesh));
      if (!indexed) mesh = unwelded(mesh);
      const positions = mesh.positions.map((value, i) => scale * (value + 5 + 2e-6 * Math.sin(i)));
      const { rest, triangles, particleOf } = weld(positions, indexed ? mesh.indices : null);
      expect([rest.length / 3, triangles.length / 3]).toEqual([(columns - 1) * rows, count]);
      expect(particleOf.every((p, v) => squaredGap(rest, p, positions, v) < (1e-4 * scale) ** 2)).toBe(true);
      // Wound one way, no edge is walked twice in one direction.
      expect(new Set(Array.from(triangles, (p, corner) => `${p} ${triangles[nextCorner(corner)]}`)).size).toBe(
        3 * count,
      );
    },
  );
  fc.assert(property, { seed: 3 });
});

test("any soup of triangles gives a sound sheet or says that it has none (seed 4)", () => {
  const coordinate = fc.integer({ min: 0, max: 2 });
  const points = fc.array(fc.tuple(coordinate, coordinate, coordinate), { minLength: 3, maxLength: 14 });
  const faces = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat()), { minLength: 1, maxLength: 40, size: "max" });
  const property = fc.property(points, faces, (points, faces) => {
    const positions = points.flat();
    const indices = faces.flat().map((v) => v % points.length);
    const nameOf = (from, corners) =>
      corners
        .map((v) => from.slice(3 * v, 3 * v + 3).join())
        .sort()
        .join(" ");
    const sound = triples(indices).filter(([a, b, c]) => triangleArea(positions, a, b, c) > 0);
    if (sound.length === 0) return void expect(() => weld(positions, indices)).toThrow(/no triangles/);
    const { rest, triangles, particleOf, vertexOf } = weld(positions, indices);
    const expected = [...new Set(sound.map((corners) => nameOf(positions, corners)))];
    expect(triples(triangles).map((corners) => nameOf(rest, corners))).toEqual(expected);
    expect(new Set(triangles).size).toBe(rest.length / 3);
    expect(vertexOf.every((v, p) => particleOf[v] === p)).toBe(true);
    const { ends } = findEdges({ triangles, count: vertexOf.length });
    expect(ends.every((p, end) => distance(rest, p, ends[end ^ 1]) >= 1)).toBe(true);
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});

test("two layers a millimetre apart, and a fine grid far from the origin, are not welded", () => {
  const layers = merge(
    surface(10, 10),
    moved(surface(10, 10), (x, y) => [x, y, 0.001]),
  );
  expect(weld(layers.positions, layers.indices).vertexOf.length).toBe(200);
  const far = moved(surface(50, 50), (x, y, z) => [x + 1e4, y, z]);
  expect(weld(new Float32Array(far.positions), far.indices).vertexOf.length).toBe(2500);
});

test.each([
  [[], null, /no triangles/],
  [[0, 0, 0, 1, 0, 0, 0, 1], null, /8 coordinates/],
  [[0, 0, 0, 1, 0, 0, 0, 1, NaN], null, /vertex 2 holds NaN/],
  [[0, 0, 0, 1, 0, 0, 0, 1, 0], [0, 1, 3], /index 3, which is out of range/],
  [[0, 0, 0, 1, 0, 0, 0, 1, 0], [0, 1, 2, 0], /three indices/],
  [{ length: 3 * MAX_VERTICES + 3 }, null, /limit is 1500000/],
])("bad arrays get an error that names the cause: %#", (positions, indices, message) => {
  expect(() => weld(positions, indices)).toThrow(message);
});

test("the k-d tree finds what a search of every point finds (seed 6)", () => {
  const point = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 3, maxLength: 3 });
  const property = fc.property(fc.array(point, { minLength: 2, maxLength: 80, size: "max" }), point, (list, from) => {
    const points = list.flat();
    const gaps = list.map((_, p) => (p % 2 ? squaredGap(points, p, from, 0) : Infinity));
    expect(gaps[nearestAmong(points)(from, 0, Infinity, (p) => p % 2 === 1)]).toBe(Math.min(...gaps));
  });
  fc.assert(property, { seed: 6 });
});
