// Times one crowd, in a page of its own, in several set-ups.
import { join } from "node:path";
import type { Browser } from "playwright-core";
import { percentile } from "../../scenes/metrics.js";
import { openPage } from "../../scripts/browser.js";
import { assemble } from "../../scripts/build-kernels.js";
import type { Rig, Trial } from "./page.js";

export interface Plan extends Trial {
  /** Frames before the timing, in each timed block, and how many pairs of blocks. */
  warmUp: number;
  frames: number;
  pairs: number;
}

/** A standing crowd is given this many frames to fall asleep. */
const SETTLING = 900;
const PROFILED = 100;

/**
 * `ms` is what cloth adds to the main thread's processor time in a frame: the median over pairs of blocks. `frames` is what it
 * adds to each frame by the clock. Kernel memory never shrinks, so `kilobytes` holds only while each plan needs more.
 */
export async function runTrials(
  browser: Browser,
  url: string,
  { build, count }: { build: "ours" | "baseline"; count: number },
  plans: Record<string, Plan>,
  profile?: (json: object, withCloth: boolean) => void,
) {
  const { page, errors } = await openPage(browser, url);
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const call = <Name extends keyof Rig>(name: Name, ...values: Parameters<Rig[Name]>) =>
    page.evaluate<Awaited<ReturnType<Rig[Name]>>>(`rig.${name}(...${JSON.stringify(values)})`);
  const threadMs = async () => {
    const { metrics } = await session.send("Performance.getMetrics");
    return 1000 * metrics.find(({ name }) => name === "ThreadTime")!.value;
  };
  const bytes = async () => {
    await session.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize } = await session.send("Runtime.getHeapUsage");
    return usedSize + backingStorageSize + (await call("kernelBytes"));
  };
  const run = async (frames: number, withCloth: boolean) => {
    // The first frame after a switch pays for the switch.
    await call("run", 1, withCloth);
    const start = await threadMs();
    const times = await call("run", frames, withCloth);
    return { times, ms: ((await threadMs()) - start) / frames };
  };
  await page.evaluate(`createRig(builds.${build}, ${count}).then((rig) => void (window.rig = rig))`);
  await run(Math.ceil(2000 / count), false);
  const bare = await bytes();
  const results = [];
  for (const [name, plan] of Object.entries(plans)) {
    await call("dress", plan);
    await run(plan.warmUp, true);
    for (let frame = 0; plan.standing && frame < SETTLING && (await call("count")).moving > 0; frame += 60)
      await run(60, true);
    const kilobytes = ((await bytes()) - bare) / 1000 / count;
    const added: number[] = [];
    const frames: number[] = [];
    for (let pair = 0; pair < plan.pairs; pair++) {
      const [plain, dressed] = [await run(plan.frames, false), await run(plan.frames, true)];
      added.push(dressed.ms - plain.ms);
      frames.push(...dressed.times.map((ms) => ms - percentile(plain.times, 0.5)));
    }
    results.push({ name, ms: percentile(added, 0.5), frames, kilobytes, ...(await call("count")) });
    if (!profile) continue;
    await session.send("Profiler.enable");
    await session.send("Profiler.setSamplingInterval", { interval: 200 });
    for (const withCloth of [false, true]) {
      await session.send("Profiler.start");
      await run(PROFILED, withCloth);
      profile((await session.send("Profiler.stop")).profile, withCloth);
    }
  }
  const wasm = (await assemble("bench/peers/distance-kernel.ts", join(import.meta.dirname, "../..")))["k.wasm"];
  const bareKernel = await call("timeBareKernel", [...wasm]);
  // Babylon takes long to dispose of a large crowd.
  if (page.workers().length > 0) await call("dispose");
  for (let wait = 0; wait < 50 && page.workers().length > 0; wait++) await page.waitForTimeout(100);
  const workersLeft = page.workers().length;
  await page.close();
  if (errors.length > 0) throw new Error(errors.join("\n"));
  return { results, bareKernel, workersLeft };
}
