// The real-time mode's whole frame beside Jolt's, each at its cheapest setting that keeps the worst edge under a limit.
import { runOurs, warmUp } from "../ours.js";
import { SCENE_NAMES } from "../../scenes/standard.js";
import { LEVELS, cheapestJolt, fraction, percent, table } from "../tools.js";
import type { Measurement } from "../../scenes/metrics.js";

const SHEETS = ["hang32", "hang64", "hang100", "curtain32", "curtain64", "curtain100"] as const;
const CASES = [
  ...SHEETS.map((name) => [name, 0.01] as const),
  ...(["cape", "drape"] as const).flatMap((name) => [0.05, 0.01].map((limit) => [name, limit] as const)),
];

export default async function () {
  warmUp();
  const rows = [];
  for (const [name, limit] of CASES) {
    const passes = (result: Measurement) => result.maxStrain.worst < limit && (result.penetration ?? 0) <= 0.001;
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
      Ratio: fraction(ours.frameMs / jolt.frameMs),
    });
  }
  table("Real time against Jolt SIMD", rows);
  table(
    "With default settings",
    SCENE_NAMES.map((name) => {
      const { maxStrain, meanStrain, frameMs } = runOurs(name, {});
      return { Scene: name, "Worst edge": percent(maxStrain.worst), Mean: percent(meanStrain.worst), ms: frameMs };
    }),
  );
}
