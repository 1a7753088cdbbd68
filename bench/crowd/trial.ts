// Times one crowd in a page of its own.
import type { Browser } from "playwright-core";
import { percentile } from "../../scenes/metrics.js";
import { openPage } from "../../scripts/browser.js";
import type { Trial } from "./page.js";

export interface Plan extends Trial {
  build: "ours" | "baseline";
  /** Frames before the timing, in each timed block, and how many pairs of blocks. */
  warmUp: number;
  frames: number;
  pairs: number;
}

/** `ms` is what cloth adds to the main thread's processor time in a frame: the median over pairs of blocks. */
export async function runTrial(browser: Browser, url: string, plan: Plan, profile?: (json: object) => void) {
  const { page, errors } = await openPage(browser, url);
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const threadMs = async () => {
    const { metrics } = await session.send("Performance.getMetrics");
    return 1000 * metrics.find(({ name }) => name === "ThreadTime")!.value;
  };
  const bytes = async () => {
    await session.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize } = await session.send("Runtime.getHeapUsage");
    return usedSize + backingStorageSize + (await page.evaluate<number>("rig.kernelBytes()"));
  };
  const run = async (frames: number, withCloth: boolean) => {
    const start = await threadMs();
    const times = await page.evaluate<number[]>(`rig.run(${frames}, ${withCloth})`);
    return { times, ms: ((await threadMs()) - start) / frames };
  };
  await page.evaluate(
    `createRig(builds.${plan.build}, ${JSON.stringify(plan)}).then((rig) => void (window.rig = rig))`,
  );
  await run(plan.frames, false);
  const bare = await bytes();
  await page.evaluate("rig.dress()");
  await run(plan.warmUp, true);
  const kilobytes = ((await bytes()) - bare) / 1000 / plan.count;
  const added: number[] = [];
  const frames: number[] = [];
  const plainMs: number[] = [];
  for (let pair = 0; pair < plan.pairs; pair++) {
    // The first frame after a switch pays for the switch.
    const [, plain] = [await run(1, false), await run(plan.frames, false)];
    const [, dressed] = [await run(1, true), await run(plan.frames, true)];
    added.push(dressed.ms - plain.ms);
    plainMs.push(plain.ms);
    frames.push(...dressed.times.map((ms) => ms - percentile(plain.times, 0.5)));
  }
  if (profile) {
    await session.send("Profiler.enable");
    await session.send("Profiler.setSamplingInterval", { interval: 200 });
    await session.send("Profiler.start");
    await run(200, true);
    profile((await session.send("Profiler.stop")).profile);
  }
  const counts = await page.evaluate<Record<"moving" | "coarse" | "onGpu" | "stepTime" | "frameTime", number>>("rig.count()");
  await page.close();
  if (errors.length > 0) throw new Error(errors.join("\n"));
  return { ms: percentile(added, 0.5), plainMs: percentile(plainMs, 0.5), frames, kilobytes, ...counts };
}
