// Usage: npm run bench [-- SUITE...]. A suite is a file in suites/; with no name, all of them run.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";

const all = readdirSync(new URL("suites", import.meta.url)).map((file) => file.replace(/\.ts$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
const unknown = chosen.find((name) => !all.includes(name));
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${all.join(", ")}.`);

console.log(`Node ${process.version}, ${cpus()[0].model}`);
for (const name of chosen) await (await import(`./suites/${name}.js`)).default();
process.exit(0); // Jolt's SIMD build keeps an idle worker pool alive.
