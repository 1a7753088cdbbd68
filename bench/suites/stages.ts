// Where a frame goes, from a sampling profile in Node and in Chromium; and the solver beside a bare distance kernel.
import { Session } from "node:inspector/promises";
import { join } from "node:path";
import { NO_BROWSER, bundle, findBrowser, launchBrowser, openPage, serve } from "../../scripts/browser.js";
import { assemble } from "../../scripts/build-kernels.js";
import { realtimeKernels } from "../../src/kernels/generated/realtime.js";
import { Block, heapMemory, scratch } from "../../src/kernels/heap.js";
import { colour, inFours } from "../../src/cooking/colouring.js";
import { threadBundles } from "../../src/cooking/thread-bundles.js";
import { PROFILED, play } from "../profiled.js";
import { FRAME_TIME, WARP_AND_WEFT, gridPairs, scenes } from "../../scenes/standard.js";
import { createSimulation } from "../../scenes/simulation.js";
import { medianMs, table } from "../tools.js";

const ROOT = join(import.meta.dirname, "../..");
/** A sample belongs to the innermost call on its stack whose "file function" matches. */
const STAGES = {
  "Read, skin": /system\.ts _advance$/,
  Solver: /simulation\/world\.ts/,
  "Air, bend": / holdForces$/,
  "Contact, limits": /src\/collision\//,
  "Normals, mesh": /system\.ts _write$/,
  Upload: / upload$/,
};

function shares({ nodes, samples, timeDeltas }, frames, fileOf) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const mark = (node, outer) => {
    const call = `${fileOf(node.callFrame)} ${node.callFrame.functionName}`;
    const inFrame = outer || /system\.ts/.test(call);
    node.stage = (inFrame && Object.keys(STAGES).find((stage) => STAGES[stage].test(call))) || outer;
    for (const child of node.children ?? []) mark(byId.get(child), node.stage);
  };
  mark(nodes[0]);
  const times = Object.fromEntries(Object.keys(STAGES).map((stage) => [stage, 0]));
  samples.forEach((id, i) => byId.get(id).stage && (times[byId.get(id).stage] += timeDeltas[i]));
  const total = Object.values(times).reduce((sum, time) => sum + time);
  const cells = Object.entries(times).map(([stage, time]) => [stage, `${Math.round((100 * time) / total)}%`]);
  return { ms: total / 1000 / frames, ...Object.fromEntries(cells) };
}

/** `send` speaks the DevTools protocol. */
async function profile(host, send, run, fileOf) {
  await send("Profiler.enable");
  await send("Profiler.setSamplingInterval", { interval: 250 });
  const rows = [];
  for (const name of Object.keys(PROFILED)) {
    await run(name, 500);
    await send("Profiler.start");
    const frames = await run(name, 1000);
    rows.push({ Scene: name, Host: host, ...shares((await send("Profiler.stop")).profile, frames, fileOf) });
  }
  return rows;
}

async function inChromium() {
  const contents = `import { Engine } from "@babylonjs/core/Engines/engine.js";
    import { play } from "./bench/profiled.js";
    window.play = (name, milliseconds) => play(name, milliseconds, () => new Engine(document.createElement("canvas")));`;
  const script = await bundle(undefined, { entryPoints: undefined, stdin: { contents, resolveDir: ROOT } });
  // The bundle names each file in a comment above its code.
  let file;
  const fileByLine = script.split("\n").map((line) => (file = /^\/\/ (\S+)$/.exec(line)?.[1] ?? file));
  const fileOf = ({ url, lineNumber }) => (url.endsWith("main.js") ? fileByLine[lineNumber] : url);
  const files = {
    "/": { type: "text/html", body: '<script type="module" src="main.js"></script>' },
    "/main.js": { type: "text/javascript", body: script },
  };
  const server = await serve((path) => files[path]);
  const browser = await launchBrowser();
  try {
    const { page } = await openPage(browser, server.url);
    const session = await page.context().newCDPSession(page);
    const run = (...args) => page.evaluate((given) => window.play(...given), args);
    return await profile("Chromium", (...args) => session.send(...args), run, fileOf);
  } finally {
    await browser.close();
    server.close();
  }
}

async function againstBareKernel(name) {
  const wasm = (await assemble("bench/peers/distance-kernel.ts", ROOT))["k.wasm"];
  const { solveEdges } = new WebAssembly.Instance(new WebAssembly.Module(wasm), { env: { memory: heapMemory() } })
    .exports;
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
  const nanoseconds = (pass) => (1e6 * medianMs(() => Array.from({ length: 50 }, pass), { frames: 30 })) / 50 / edges;
  const whole = (1e6 * medianMs(() => step(FRAME_TIME))) / substeps / edges;
  const row = {
    Scene: name,
    "Bare kernel": nanoseconds(() => solveEdges(groups.ptr, lanes.length / 4)),
    "Thread pass": nanoseconds(() =>
      realtimeKernels().solveSoftThreads(position.ptr, threads.data.ptr, threads.count, work(), 0),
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
  const rows = await profile(
    "Node",
    (...args) => session.post(...args),
    play,
    ({ url }) => url,
  );
  session.disconnect();
  if (findBrowser()) rows.push(...(await inChromium()));
  else console.log(`Chromium is left out: ${NO_BROWSER}.`);
  table("Stages of a frame, with default settings", rows);
  table("Nanoseconds an edge", [await againstBareKernel("curtain100")]);
}
