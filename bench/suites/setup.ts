// What it costs to make a mesh cloth, from addBehavior to the end of the first step, and to write it in each frame.
import { ClothComponent, type ClothOptions, type ClothSystem } from "../../src/index.js";
import { Figure } from "../../scenes/figure/figure.js";
import { range, surface } from "../../scenes/grid.js";
import { type Shape, merge, slab, tube } from "../../scenes/shapes.js";
import { createHost, createMesh } from "../../scenes/babylon.js";
import { percentile } from "../../scenes/metrics.js";
import { cpuMs, peer, table, timeFrames } from "../tools.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { MODELS, loadModel } from "../../scenes/models.js";
import { scenes } from "../../scenes/standard.js";

type Built = [Mesh, ClothOptions?];
type Build = (scene: Scene, system: ClothSystem) => Built | Promise<Built>;
type Work = () => () => void;

const skirt = (columns: number, rows: number) =>
  tube(
    columns,
    rows,
    (_, v) => 0.17 + 0.2 * v,
    (_, v) => 1.05 - 0.8 * v,
  );

/** The median of some runs, after one to warm up. `prepare` returns what to time, which returns how to clean up. */
async function medianOf(runs: number, prepare: () => Work | Promise<Work>) {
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

async function ours(build: Build, runs: number) {
  const row = { ms: 0, vertices: 0, particles: 0 };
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

async function jolt({ positions, indices }: Shape, columns: number) {
  const { create } = await peer("jolt");
  const scene = {
    ...scenes.curtain32(),
    positions: new Float32Array(positions),
    indices: Uint32Array.from(indices),
    pinned: range(columns),
    vertexMass: 1e-4,
  };
  return medianOf(3, () => () => create(scene, { tethers: "GeodesicDistance" }).dispose);
}

async function setUp() {
  const shape = skirt(101, 50);
  const plain =
    (data: Shape, options?: ClothOptions): Build =>
    (scene) => [createMesh(scene, data), options];
  const worn =
    (isClone: boolean): Build =>
    (scene, system) => {
      const character = new Figure(scene).root;
      const mesh = createMesh(scene, shape);
      if (!isClone) return [mesh, { character }];
      const [copy, other] = [mesh.clone(), new Figure(scene).root];
      mesh.addBehavior(new ClothComponent({ pin: "top", character }), true);
      system.step(1e-4);
      return [copy, { character: other }];
    };
  const cases: [string, Build][] = [
    ["skirt", plain(shape)],
    ["skirt on a figure: weights, capsules and limits too", worn(false)],
    ["a clone of that", worn(true)],
    ["solidified", plain(slab(49, 0.01))],
    ["dense skirt", plain(skirt(201, 100))],
    ["denser skirt", plain(skirt(341, 170))],
    ["denser skirt, exact", plain(skirt(341, 170), { simulationMesh: "exact" })],
  ];
  if (MODELS) cases.push(["SheenCloth", loadSheen]);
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

async function loadSheen(scene: Scene): Promise<Built> {
  return [(await loadModel(scene, "garments/SheenCloth/SheenCloth.gltf")).meshes[1] as Mesh];
}

function write() {
  const cases: [string, Shape, ClothOptions?][] = [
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
    const { frame, simulation } = timeFrames(system, cloth, { frames: 200, warmUp: 200 });
    const µs = 1000 * (frame - simulation);
    const row = { mesh: name, vertices: mesh.getTotalVertices(), particles: cloth.stats.particles, µs };
    engine.dispose();
    return row;
  });
  table("A frame outside the simulation: reading, and writing positions, normals and bounds, mean µs", rows);
}

export default async function setup() {
  write();
  await setUp();
}
