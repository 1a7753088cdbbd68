// The real-time mode's whole frame beside Jolt's, each at its cheapest setting that keeps the worst edge under a limit.
import { runOurs } from "../ours.js";
import { scenes } from "../../scenes/standard.js";
import { LEVELS, cheapestJolt, percent, table } from "../tools.js";

const SHEETS = ["hang32", "hang64", "hang100", "curtain32", "curtain64", "curtain100"];
const CASES = [
  ...SHEETS.map((name) => [name, 0.01]),
  ...["cape", "drape"].flatMap((name) => [0.05, 0.01].map((limit) => [name, limit])),
];

export default async function () {
  for (let i = 0; i < 10; i++) for (const name of ["cape", "curtain32", "hang32"]) runOurs(name, { substeps: 4 });
  const rows = [];
  for (const [name, limit] of CASES) {
    const passes = (result) => result.maxStrain.worst < limit && !(result.penetration > 0.001);
    const substeps = LEVELS.find((level) => passes(runOurs(name, { substeps: level })));
    const ours = runOurs(name, { substeps });
    const jolt = await cheapestJolt(name, limit);
    rows.push({
      Scene: name,
      Limit: percent(limit),
      Substeps: substeps,
      "Worst edge": percent(ours.maxStrain.worst),
      ms: ours.frameMs,
      "Jolt substeps": jolt.level,
      "Jolt ms": jolt.frameMs,
      Ratio: `1/${(jolt.frameMs / ours.frameMs).toFixed(0)}`,
    });
  }
  table("Real time against Jolt SIMD", rows);
  table(
    "With default settings",
    Object.keys(scenes).map((name) => {
      const { maxStrain, meanStrain, frameMs } = runOurs(name, {});
      return { Scene: name, "Worst edge": percent(maxStrain.worst), Mean: percent(meanStrain.worst), ms: frameMs };
    }),
  );
}
