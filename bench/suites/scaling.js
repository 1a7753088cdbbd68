// Time and memory for each particle, as cloths get more and as one gets larger.
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { ClothComponent, createFlag } from "../../src/index.js";
import { createHost } from "../babylon.js";
import { FRAME_TIME } from "../scenes.js";
import { medianMs, table } from "../tools.js";

const SUBSTEPS = 8;

/** Kernel memory, typed arrays and objects. */
async function bytesInUse() {
  for (let i = 0; i < 2; i++) {
    await new Promise((resolve) => setTimeout(resolve));
    globalThis.gc();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapBytesInUse() + heapUsed + arrayBuffers;
}

async function run(count, side) {
  const { engine, scene, system } = createHost();
  const first = createFlag("flag", { width: side / 20, height: side / 20, columns: side, rows: side }, scene);
  const meshes = Array.from({ length: count }, (_, i) => (i ? first.clone() : first));
  system.wind.set(3, 0, 1);
  const before = await bytesInUse();
  for (const mesh of meshes) mesh.addBehavior(new ClothComponent({ pin: "top", substeps: SUBSTEPS }));
  const particles = count * side * side;
  const frames = Math.max(20, Math.round(2e6 / particles));
  const ms = medianMs(() => system.step(FRAME_TIME), { frames, warmUp: frames });
  const bytes = (await bytesInUse()) - before;
  engine.dispose();
  return {
    Cloths: count,
    "Particles each": side * side,
    "ns a particle and substep": (1e6 * ms) / particles / SUBSTEPS,
    "Bytes a particle": Math.round(bytes / particles),
  };
}

export default async function () {
  const rows = [];
  // The first runs compile the code, and make the scratch memory that all cloth shares.
  for (const side of [20, 32, 20]) await run(10, side);
  for (const count of [10, 100, 1000]) rows.push(await run(count, 20));
  for (const side of [32, 100, 317]) rows.push(await run(1, side));
  for (const side of [4, 6, 10]) rows.push(await run(1000, side));
  table(`Whole frames at ${SUBSTEPS} substeps`, rows);
}
