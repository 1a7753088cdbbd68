// Where a frame goes, from a sampling profile in Node and in Chromium; and the solver beside a bare distance kernel.
import type { Profiler, Runtime } from "node:inspector";
import { Session } from "node:inspector/promises";
import { join } from "node:path";
import { NO_BROWSER, findBrowser, launchBrowser, openPage, serveModule } from "../../scripts/browser.js";
import { assemble } from "../../scripts/build-kernels.js";
import { realtimeKernels } from "../../src/kernels/generated/realtime.js";
import { Block, heapMemory, scratch } from "../../src/kernels/heap.js";
import { colour, inFours } from "../../src/cooking/colouring.js";
import { threadBundles } from "../../src/cooking/thread-bundles.js";
import { PROFILED, play } from "../profiled.js";
import { FRAME_TIME, WARP_AND_WEFT, gridPairs } from "../../scenes/grid.js";
import { type SceneName, scenes } from "../../scenes/standard.js";
import { createSimulation } from "../../scenes/simulation.js";
import { medianMs, table } from "../tools.js";

const ROOT = join(import.meta.dirname, "../..");
/** A sample belongs to the innermost call on its stack whose "file function" matches. */
const STAGES: Record<string, RegExp> = {
  "Read, skin": /frame-loop\.ts advance$/,
  Solver: /simulation\/world\.ts/,
  "Air, bend": / holdForces$/,
  "Contact, limits": /src\/collision\/|character\/limits\.ts/,
  "Normals, mesh": /frame-loop\.ts write$/,
  Upload: / upload$/,
};

const sampled = new Set<string>();

type FileOf = (frame: Runtime.CallFrame) => string;
type Play = (name: string, milliseconds: number) => number | Promise<number>;
/** Speaks the DevTools protocol. */
type Send = (method: string, parameters?: object) => Promise<unknown>;

function shares({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile, frames: number, fileOf: FileOf) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const stageOf = new Map<number, string | undefined>();
  const mark = ({ id, callFrame, children = [] }: Profiler.ProfileNode, outer?: string) => {
    const call = `${fileOf(callFrame)} ${callFrame.functionName}`;
    const inFrame = outer || /frame-loop\.ts/.test(call);
    const stage = (inFrame && Object.keys(STAGES).find((name) => STAGES[name].test(call))) || outer;
    stageOf.set(id, stage);
    for (const child of children) mark(byId.get(child)!, stage);
  };
  mark(nodes[0]);
  const times = Object.fromEntries(Object.keys(STAGES).map((stage) => [stage, 0]));
  samples.forEach((id, i) => {
    const stage = stageOf.get(id);
    if (!stage) return;
    times[stage] += timeDeltas[i];
    sampled.add(stage);
  });
  const total = Object.values(times).reduce((sum, time) => sum + time);
  const cells = Object.entries(times).map(([stage, time]) => [stage, `${Math.round((100 * time) / total)}%`]);
  return { ms: total / 1000 / frames, ...Object.fromEntries(cells) };
}

async function profile(host: string, send: Send, run: Play, fileOf: FileOf) {
  await send("Profiler.enable");
  await send("Profiler.setSamplingInterval", { interval: 250 });
  const rows = [];
  for (const name of Object.keys(PROFILED)) {
    await run(name, 500);
    await send("Profiler.start");
    const frames = await run(name, 1000);
    const stopped = (await send("Profiler.stop")) as Profiler.StopReturnType;
    rows.push({ Scene: name, Host: host, ...shares(stopped.profile, frames, fileOf) });
  }
  return rows;
}

async function inChromium() {
  const contents = `import { Engine } from "@babylonjs/core/Engines/engine.js";
    import { play } from "./bench/profiled.js";
    window.play = (name, milliseconds) => play(name, milliseconds, () => new Engine(document.createElement("canvas")));`;
  const server = await serveModule(contents);
  // The bundle names each file in a comment above its code.
  let file = "";
  const fileByLine = server.script.split("\n").map((line) => (file = /^\/\/ (\S+)$/.exec(line)?.[1] ?? file));
  const fileOf: FileOf = ({ url, lineNumber }) => (url.endsWith("main.js") ? fileByLine[lineNumber] : url);
  const browser = await launchBrowser();
  try {
    const { page } = await openPage(browser, server.url);
    const session = await page.context().newCDPSession(page);
    const run = (name: string, milliseconds: number) =>
      page.evaluate<number>(`play(${JSON.stringify(name)}, ${milliseconds})`);
    return await profile("Chromium", session.send.bind(session) as Send, run, fileOf);
  } finally {
    await browser.close();
    server.close();
  }
}

async function againstBareKernel(name: SceneName) {
  const wasm = (await assemble("bench/peers/distance-kernel.ts", ROOT))["k.wasm"];
  const { solveEdges } = new WebAssembly.Instance(new WebAssembly.Module(wasm), { env: { memory: heapMemory() } })
    .exports as { solveEdges(groups: number, count: number): void };
  const scene = scenes[name]();
  const substeps = 16;
  const { cloth, step, dispose } = createSimulation(scene, { substeps, passes: 1 });
  const { position, count } = cloth.particles;
  const pairs = gridPairs(scene, WARP_AND_WEFT);
  const edges = pairs.length / 2;
  const lanes = inFours(colour(edges, count, (e) => pairs.subarray(2 * e, 2 * e + 2)));
  const groups = new Block(12 * lanes.length);
  lanes.forEach((e, i) => {
    const at = 12 * (i >> 2) + (i & 3);
    for (const end of [0, 1]) groups.u32[at + 4 * end] = position.ptr + 16 * (e < 0 ? count : pairs[2 * e + end]);
    groups.f32[at + 8] = 1 / (scene.columns - 1);
  });
  const threads = cloth.sheet.derive(threadBundles);
  const work = () => scratch(threads.workBytes).ptr;
  const nanoseconds = (pass: () => void) =>
    (1e6 * medianMs(() => Array.from({ length: 50 }, pass), { frames: 30 })) / 50 / edges;
  const whole = (1e6 * medianMs(() => step(FRAME_TIME))) / substeps / edges;
  const row = {
    Scene: name,
    "Bare kernel": nanoseconds(() => solveEdges(groups.ptr, lanes.length / 4)),
    "Thread pass": nanoseconds(() =>
      realtimeKernels().solveThreads(position.ptr, threads.data.ptr, threads.count, work()),
    ),
    "Whole substep": whole,
  };
  groups.free();
  dispose();
  return row;
}

export default async function () {
  const session = new Session();
  session.connect();
  const rows = await profile("Node", session.post.bind(session) as Send, play, ({ url }) => url);
  session.disconnect();
  if (findBrowser()) rows.push(...(await inChromium()));
  else console.log(`Chromium is left out: ${NO_BROWSER}.`);
  const lost = Object.keys(STAGES).find((stage) => !sampled.has(stage));
  if (lost) throw new Error(`No sample matches the stage "${lost}". If its code was renamed, update STAGES.`);
  table("Stages of a frame, with default settings", rows);
  table("Nanoseconds an edge", [await againstBareKernel("curtain100")]);
}
