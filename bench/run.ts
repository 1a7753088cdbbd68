// Usage: npm run bench [-- SUITE... --baseline COMMIT]. A suite is a file in suites/; with no name, all of them run.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { RELEASE } from "./builds.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    baseline: { type: "string", default: RELEASE },
    // The wardrobe's filters.
    outfit: { type: "string" },
    clip: { type: "string" },
    trials: { type: "boolean" },
  },
});

/** What each suite is given. */
export type Flags = typeof values;

const all = readdirSync(new URL("suites", import.meta.url)).map((file) => file.replace(/\.ts$/, ""));
const chosen = positionals.length > 0 ? positionals : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${all.join(", ")}.`);

console.log(`Node ${process.version}, ${cpus()[0].model}`);
for (const name of chosen) await (await import(`./suites/${name}.js`)).default(values);
process.exit(0); // Jolt's SIMD build keeps an idle worker pool alive.
