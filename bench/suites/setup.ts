// What it costs to make a mesh cloth, from addBehavior to the end of the first step, and to write it in each frame.
import { ClothComponent } from "../../src/index.js";
import { Figure } from "../../scenes/figure/figure.js";
import { merge, slab, surface, tube } from "../../test/support/shapes.js";
import { createHost, createMesh } from "../../scenes/babylon.js";
import { percentile } from "../../scenes/metrics.js";
import { cpuMs, medianMs, peer, table } from "../tools.js";

const range = (count) => Array.from({ length: count }, (_, i) => i);
const skirt = (columns, rows) =>
  tube(
    columns,
    rows,
    (_, v) => 0.17 + 0.2 * v,
    (_, v) => 1.05 - 0.8 * v,
  );

/** The median of some runs, after one to warm up. `prepare` returns what to time, which returns how to clean up. */
async function medianOf(runs, prepare) {
  const times = [];
  for (let run = 0; run <= runs; run++) {
    const work = await prepare();
    const start = cpuMs();
    const cleanUp = work();
    times.push(cpuMs() - start);
    cleanUp();
  }
  return percentile(times.slice(1), 0.5);
}

/** `build(scene)` returns the mesh and its options. */
async function ours(build, runs) {
  const row = {};
  row.ms = await medianOf(runs, async () => {
    const { engine, scene, system } = createHost();
    const [mesh, options] = await build(scene, system);
    row.vertices = mesh.getTotalVertices();
    return () => {
      const cloth = new ClothComponent({ pin: "top", ...options });
      mesh.addBehavior(cloth, true);
      system.step(1e-4);
      return () => {
        row.particles = cloth.stats.particles;
        engine.dispose();
      };
    };
  });
  return {
    vertices: row.vertices,
    particles: row.particles,
    ms: row.ms,
    "µs a vertex": (1000 * row.ms) / row.vertices,
  };
}

async function jolt({ positions, indices }, columns) {
  const { create } = await peer("jolt");
  const scene = {
    positions: new Float32Array(positions),
    indices,
    pinned: range(columns),
    vertexMass: 1e-4,
    friction: 0.5,
    thickness: 0.005,
  };
  return medianOf(3, () => () => create(scene, { tethers: "GeodesicDistance" }).dispose);
}

async function setUp() {
  const shape = skirt(101, 50);
  const plain = (data, options) => (scene) => [createMesh(scene, data), options];
  const worn = (isClone) => (scene, system) => {
    const character = new Figure(scene).root;
    const mesh = createMesh(scene, shape);
    if (!isClone) return [mesh, { character }];
    const [copy, other] = [mesh.clone(), new Figure(scene).root];
    mesh.addBehavior(new ClothComponent({ pin: "top", character }), true);
    system.step(1e-4);
    return [copy, { character: other }];
  };
  const cases = [
    ["skirt", plain(shape)],
    ["skirt on a figure: weights, capsules and limits too", worn(false)],
    ["a clone of that", worn(true)],
    ["solidified", plain(slab(49, 0.01))],
    ["dense skirt", plain(skirt(201, 100))],
    ["denser skirt", plain(skirt(341, 170))],
    ["denser skirt, exact", plain(skirt(341, 170), { simulationMesh: "exact" })],
  ];
  if (process.env.CLOTH_TEST_MODELS) cases.push(["SheenCloth", loadSheen]);
  // The first rows include the threads on which V8 compiles the set-up code. Jolt's comes compiled.
  cases.push(["skirt again, with the code compiled", plain(shape)], ["on a figure again", worn(false)]);
  const rows = [];
  for (const [mesh, build] of cases) rows.push({ mesh, ...(await ours(build, /dense|Sheen/.test(mesh) ? 3 : 7)) });
  const peerMs = await jolt(shape, 101);
  const compared = rows.map((row) => ({
    ...row,
    "Jolt ms": row.vertices === 5050 ? peerMs : "",
    ratio: row.vertices === 5050 ? row.ms / peerMs : "",
  }));
  table("Set-up, median ms of CPU (Jolt: constraints, geodesic tethers and body for the bare skirt)", compared);
}

async function loadSheen(scene) {
  const { loadModel } = await import("../../test/support/models.js");
  return [(await loadModel(scene, "garments/SheenCloth/SheenCloth.gltf")).meshes[1], {}];
}

function write() {
  const cases = [
    ["32 × 32", surface(32, 32)],
    ["100 × 100", surface(100, 100)],
    ["32 × 32, two sides", merge(surface(32, 32), surface(32, 32))],
    ["32 × 32, solidified", slab(32, 0.01)],
    ["100 × 100 on a coarser sheet", surface(100, 100), { simulationMesh: 1000 }],
  ];
  const rows = cases.map(([name, shape, options]) => {
    const { engine, scene, system } = createHost();
    const mesh = createMesh(scene, shape);
    const cloth = new ClothComponent({ pin: "top", ...options });
    mesh.addBehavior(cloth, true);
    system.wind.z = 2;
    for (let frame = 0; frame < 10; frame++) system.step(1 / 60);
    const { binding, cloth: simulation } = cloth._attachment;
    const µs = 20 * medianMs(() => range(50).forEach(() => binding.write(simulation)), { frames: 30, warmUp: 60 });
    const row = { mesh: name, vertices: mesh.getTotalVertices(), particles: cloth.stats.particles, µs };
    engine.dispose();
    return row;
  });
  table("Writing positions, normals and bounds, median µs of CPU", rows);
}

export default async function setup() {
  write();
  await setUp();
}
