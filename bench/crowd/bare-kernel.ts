// Runs in the browser.
import { colour, inFours } from "../../src/cooking/colouring.js";

/** Nanoseconds for each edge in a pass of bench/peers/distance-kernel.ts over a grid's threads, and their number. */
export function timeBareKernel(wasm: number[], columns: number, rows: number) {
  const memory = new WebAssembly.Memory({ initial: 4 });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(wasm)), { env: { memory } });
  const solveEdges = exports.solveEdges as (groups: number, count: number) => void;
  const [f32, u32] = [new Float32Array(memory.buffer), new Uint32Array(memory.buffer)];
  const count = columns * rows;
  const edges: number[][] = [];
  for (let p = 0; p < count; p++) {
    f32.set([p % columns, Math.floor(p / columns), Math.sin(p) / 10, 1], 4 * p);
    if (p % columns > 0) edges.push([p - 1, p]);
    if (p >= columns) edges.push([p - columns, p]);
  }
  const lanes = inFours(colour(edges.length, count, (e) => edges[e]));
  const groups = 4 * (count + 1);
  lanes.forEach((e, i) => {
    const at = groups + 12 * (i >> 2) + (i & 3);
    for (const end of [0, 1]) u32[at + 4 * end] = 16 * (e < 0 ? count : edges[e][end]);
    f32[at + 8] = 1;
  });
  const passes = 2000;
  const times = Array.from({ length: 15 }, () => {
    const start = performance.now();
    for (let pass = 0; pass < passes; pass++) solveEdges(4 * groups, lanes.length / 4);
    return performance.now() - start;
  });
  return { nanoseconds: (1e6 * Math.min(...times)) / passes / edges.length, edges: edges.length };
}
