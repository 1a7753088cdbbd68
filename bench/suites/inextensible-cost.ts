// The inextensible mode's whole frame beside Jolt's cheapest run that holds the same 0.1%.
import { percentile } from "../../scenes/metrics.js";
import { runOurs } from "../ours.js";
import { cheapestJolt, table } from "../tools.js";
import type { SceneName } from "../../scenes/standard.js";

const frameMs = (name: SceneName) => runOurs(name, { mode: "inextensible", maxStrain: 0.001 }).frameMs;

export default async function () {
  const rows = [];
  for (const name of ["hang32", "curtain32", "cape"] as const) {
    // A run is so short that one alone may be all warm-up.
    const ours = percentile([name, name, name].map(frameMs), 0.5);
    const jolt = await cheapestJolt(name, 0.001);
    rows.push({
      Scene: name,
      ms: ours,
      "Jolt substeps": jolt.level,
      "Jolt ms": jolt.frameMs,
      Ratio: `1/${(jolt.frameMs / ours).toFixed(0)}`,
    });
  }
  table("Inextensible against Jolt SIMD, at 0.1%", rows);
}
