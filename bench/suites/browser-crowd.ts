// What cloth adds to the main thread's frame in Chromium, for glTF mannequins who sprint in capes of 391 particles.
import { percentile } from "../../scenes/metrics.js";
import { MODELS, NO_MODELS } from "../../scenes/models.js";
import { NO_BROWSER, findBrowser, launchBrowser, serveModule } from "../../scripts/browser.js";
import { withBuilds } from "../builds.js";
import { type Plan, runTrials } from "../crowd/trial.js";
import type { Flags } from "../run.js";
import { table } from "../tools.js";

const BUDGET = 4;
const NEAR = { from: 8, to: 30 };
const FAR = { from: 30, to: 30 };
const SPREAD = { from: 3, to: 60 };
const FULL = { levelOfDetail: false };
/** Slow frames need fewer. */
const SLOW = { warmUp: 45, frames: 8, pairs: 5 };
const FAST = { warmUp: 110, frames: 21, pairs: 7 };

const RELEASE: Plan = { ...NEAR, ...SLOW, warmUp: 30, frames: 5, system: FULL };
const HUNDRED = {
  "Full detail": { ...NEAR, ...SLOW, system: FULL },
  "At 30 m": { ...FAR, ...FAST, system: {} },
  "3 to 60 m": { ...SPREAD, ...FAST, warmUp: 60, pairs: 3, system: {} },
  [`3 to 60 m, ${BUDGET} ms budget`]: { ...SPREAD, ...FAST, system: { frameBudget: BUDGET } },
  Asleep: { ...NEAR, ...FAST, warmUp: 20, pairs: 3, standing: true, system: FULL },
  "Full detail, a worker": { ...NEAR, ...FAST, system: { ...FULL, workers: 1 } },
  "3 to 60 m, a worker": { ...SPREAD, ...FAST, system: { workers: 1 } },
} satisfies Record<string, Plan>;
const THOUSAND = {
  "Full detail": { ...NEAR, warmUp: 8, frames: 2, pairs: 2, system: FULL },
  "At 30 m": { ...FAR, warmUp: 80, frames: 3, pairs: 3, system: {} },
} satisfies Record<string, Plan>;

const share = (ms: number, of: number) => (ms > 0 ? `1/${(of / ms).toFixed(1)}` : "none");

export default async function ({ baseline }: Flags) {
  if (!MODELS || !findBrowser())
    return console.log(`The crowd in Chromium is left out: ${MODELS ? NO_BROWSER : NO_MODELS}.`);
  const server = await withBuilds(baseline, (ours, theirs) =>
    serveModule(`import * as ours from ${JSON.stringify(ours)};
      import * as baseline from ${JSON.stringify(theirs)};
      import { createRig } from "./bench/crowd/page.ts";
      Object.assign(window, { createRig, builds: { ours, baseline } });`),
  );
  const browser = await launchBrowser();
  try {
    const run = (build: "ours" | "baseline", count: number, plans: Record<string, Plan>) =>
      runTrials(browser, server.url, { build, count }, plans);
    const [release] = (await run("baseline", 100, { [`Full detail, ${baseline}`]: RELEASE })).results;
    const hundred = await run("ours", 100, HUNDRED);
    const [full] = hundred.results;
    table(
      `100 capes in Chromium ${browser.version()}: milliseconds added to the main thread's frame`,
      [release, ...hundred.results].map(({ name, ms, frames, frameTime, moving, coarse }) => ({
        Scene: name,
        Added: ms,
        "Of the baseline": share(ms, release.ms),
        "Of full detail": share(ms, full.ms),
        "95th percentile": percentile(frames, 0.95),
        "`frameTime`": frameTime,
        Moving: moving,
        Coarse: coarse,
      })),
    );
    const thousand = await run("ours", 1000, THOUSAND);
    table(
      "For each cape",
      thousand.results.map(({ name, ms, kilobytes, coarse }) => {
        const few = hundred.results.find((each) => each.name === name)!;
        return {
          Scene: name,
          "µs of 100": 10 * few.ms,
          "µs of 1,000": ms,
          "kB of 100": few.kilobytes,
          "kB of 1,000": kilobytes,
          "Coarse of 1,000": coarse,
        };
      }),
    );
    const { nanoseconds, edges } = hundred.bareKernel;
    table("Nanoseconds for each thread edge in a substep, at full detail", [
      {
        "Bare distance kernel": nanoseconds,
        "The step": (1e6 * full.stepTime) / full.substeps / edges,
        "All that is added": (1e6 * full.ms) / full.substeps / edges,
      },
    ]);
    console.log(`\nWorkers left after the scene is disposed: ${hundred.workersLeft}`);
  } finally {
    await browser.close();
    server.close();
  }
}
