import { expect, onTestFinished, test } from "vitest";
import { meshKernels } from "../../src/kernels/generated/mesh.js";
import { Arena } from "../../src/kernels/heap.js";
import { buildStencil } from "../../src/cooking/stencil.js";
import * as plain from "../reference/mesh.js";

const COUNT = 13;
const list = (make, count = COUNT) => Array.from({ length: count }, (_, i) => make(i));
const vector = (seed) => list((k) => Math.sin(seed * (k + 1.7) + k), 3);
const vectors = (seed, count = COUNT) => list((i) => vector(seed + 3.1 * i), count);
const near = (values) => values.flat(2).map((value) => expect.closeTo(value, 4));
const boundsOf = (points) => [Math.min, Math.max].map((pick) => list((k) => pick(...points.map((p) => p[k])), 3));

const [points, normals] = [vectors(1), vectors(2).map(plain.unit)];
const matrices = list((i) => vectors(50 * i + 3, 4));
const rows = list((v) => list((i) => [(v + i) % COUNT, (i + 1) / ((((v % 8) + 1) * ((v % 8) + 2)) / 2)], (v % 8) + 1));

function setUp() {
  const arena = new Arena();
  onTestFinished(() => arena.dispose());
  const pack = (items) => arena.copy(new Float32Array(items.flatMap((item) => [...item, -1]))).ptr;
  const { start, index, weight } = buildStencil(COUNT, (v, add) => rows[v].forEach(([i, share]) => add(i, share)));
  const outputs = list(() => arena.vectors(4 * COUNT), 4);
  const read = (i, count, stride = 4) =>
    list((item) => Array.from(outputs[i].f32.subarray(stride * item, stride * item + 3)), count).flat();
  const words = (values) => arena.copy(new Uint32Array(values)).ptr;
  return {
    kernels: meshKernels(),
    pack,
    words,
    read,
    out: outputs.map(({ ptr }) => ptr),
    stencil: [start, index, weight].map((array) => arena.copy(array).ptr),
  };
}

test("skinning, with 1 to 8 influences, with none, and of a subset", () => {
  const { kernels, pack, words, read, out, stencil } = setUp();
  const [map, bones] = [pack(matrices[0]), pack(matrices.flat())];
  const skinned = points.map((p, v) => plain.move(matrices[0], plain.move(plain.mixMatrices(rows[v], matrices), p)));
  kernels.skinPoints(out[0], pack(points), 0, COUNT, map, ...stencil, bones);
  expect(read(0, COUNT)).toEqual(near(skinned));
  kernels.skinPoints(out[0], pack(points), words([7, 2]), 2, map, ...stencil, bones);
  expect(read(0, 2)).toEqual(near([skinned[7], skinned[2]]));
  kernels.skinPoints(out[0], pack(points), 0, COUNT, map, 0, 0, 0, 0);
  expect(read(0, COUNT)).toEqual(near(points.map((p) => plain.move(matrices[0], p))));
  kernels.mixMatrices(out[1], COUNT, ...stencil, bones);
  expect(read(1, 4 * COUNT)).toEqual(near(rows.map((row) => plain.mixMatrices(row, matrices))));
});

test("placing and blending particles, and drawing the vertices that they own", () => {
  const { kernels, pack, words, read, out } = setUp();
  const placed = points.map((p) => plain.move(matrices[1], p));
  kernels.placePoints(out[0], out[1], pack(points), COUNT, pack(matrices[1]), 1);
  kernels.placePoints(out[0], out[1], pack(normals), COUNT, pack(matrices[2]), 0.3);
  expect(read(0, COUNT)).toEqual(near(placed.map((p, i) => plain.move(matrices[2], plain.lerp(p, normals[i], 0.3)))));
  kernels.drawOwned(out[0], out[1], out[2], 3, words([4, 2 ** 31 + 9, 0]), pack(points), pack(normals));
  const drawn = [points[4], points[9], points[0]];
  expect(read(0, 3, 3)).toEqual(near(drawn));
  expect(read(1, 3, 3)).toEqual(near([normals[4], normals[9].map((value) => -value), normals[0]]));
  expect(read(2, 2)).toEqual(near(boundsOf(drawn)));
});

test.each([1, -2.5])("turning frames at a scale of %f", (size) => {
  const { kernels, pack, words, read, out } = setUp();
  const [now, normalsNow] = [vectors(7), vectors(8).map(plain.unit)];
  const guides = list((p) => (p + 5) % COUNT);
  kernels.measureFrames(out[0], COUNT, words(guides), pack(points), pack(normals));
  kernels.turnFrames(out[1], COUNT, words(guides), pack(now), pack(normalsNow), out[0], size);
  const expected = guides.map((q, p) =>
    plain.turnBetween(
      plain.frame(points[p], points[q], normals[p]),
      plain.frame(now[p], now[q], normalsNow[p]),
      size,
      now[p],
    ),
  );
  expect(read(1, 4 * COUNT)).toEqual(near(expected));
});

test("drawing vertices through a mix of matrices", () => {
  const { kernels, pack, read, out, stencil } = setUp();
  const tangents = vectors(9);
  kernels.drawEmbedded(
    ...out,
    COUNT,
    pack(points.flatMap((p, v) => [p, normals[v], tangents[v]])),
    ...stencil,
    pack(matrices.flat()),
  );
  const mixed = rows.map((row) => plain.mixMatrices(row, matrices));
  const drawn = points.map((p, v) => plain.move(mixed[v], p));
  expect(read(0, COUNT, 3)).toEqual(near(drawn));
  expect(read(1, COUNT, 3)).toEqual(near(normals.map((n, v) => plain.unit(plain.turn(mixed[v], n)))));
  expect(read(2, COUNT)).toEqual(near(tangents.map((t, v) => plain.unit(plain.turn(mixed[v], t)))));
  expect(read(3, 2)).toEqual(near(boundsOf(drawn)));
});
