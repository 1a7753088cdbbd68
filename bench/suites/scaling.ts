// Time and memory for each particle, as cloths get more and as one gets larger.
import { ClothComponent, createFlag } from "../../src/index.js";
import { heapBytesInUse, scratch } from "../../src/kernels/heap.js";
import { createHost } from "../../scenes/babylon.js";
import { collectGarbage } from "../../scenes/metrics.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { medianMs, table } from "../tools.js";

const SUBSTEPS = 8;

/** Kernel memory, typed arrays and objects. */
async function bytesInUse() {
  await collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapBytesInUse() + heapUsed + arrayBuffers;
}

async function run(count: number, side: number, areClones: boolean, passes: number | "auto") {
  const { engine, scene, system } = createHost();
  const create = (i: number) =>
    createFlag("flag", { width: side / 20 + i / 100, height: side / 20, columns: side, rows: side }, scene);
  const first = create(0);
  const meshes = Array.from({ length: count }, (_, i) => (i === 0 ? first : areClones ? first.clone() : create(i)));
  system.wind.set(3, 0, 1);
  for (const mesh of meshes) mesh.addBehavior(new ClothComponent({ pin: "top", substeps: SUBSTEPS, passes }));
  const particles = count * side * side;
  const ms = medianMs(() => system.step(FRAME_TIME), { frames: 60, warmUp: 60 });
  // What disposal frees, which leaves out code that was compiled meanwhile.
  const attached = await bytesInUse();
  for (const cloth of [...system.cloths]) cloth.dispose();
  const bytes = attached - (await bytesInUse());
  engine.dispose();
  return { nanoseconds: (1e6 * ms) / particles / SUBSTEPS, bytes: Math.round(bytes / particles) };
}

async function row(count: number, side: number, areClones = true) {
  const { nanoseconds, bytes } = await run(count, side, areClones, "auto");
  return {
    Cloths: `${count} ${areClones ? "clones" : "unlike"}`,
    "Particles each": side * side,
    "ns a particle and substep": nanoseconds,
    "With `passes: 1`": (await run(count, side, areClones, 1)).nanoseconds,
    "Bytes a particle": bytes,
  };
}

export default async function () {
  const rows = [];
  // The first runs compile the code.
  for (const side of [20, 32, 20]) await row(20, side);
  for (const count of [10, 100, 1000]) rows.push(await row(count, 20));
  // As many particles in each row, so that the heap's own noise counts as little in all.
  for (const side of [32, 100, 317]) rows.push(await row(Math.round(1e5 / side ** 2), side, false));
  rows.push(await row(1000, 6));
  table(`Whole frames at ${SUBSTEPS} substeps`, rows);
  console.log(
    `\nShared working memory: ${Math.round(scratch(0).bytes / 317 ** 2)} bytes a particle of the largest cloth.`,
  );
}
