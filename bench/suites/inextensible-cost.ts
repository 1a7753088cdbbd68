// The inextensible mode's whole frame beside Jolt's cheapest run that holds the same 0.1%.
import { oursMs } from "../ours.js";
import { cheapestJolt, fraction, table } from "../tools.js";

export default async function () {
  const rows = [];
  for (const name of ["hang32", "curtain32", "cape"] as const) {
    const ours = oursMs(name, { mode: "inextensible", maxStrain: 0.001 });
    const jolt = await cheapestJolt(name, 0.001);
    rows.push({
      Scene: name,
      ms: ours,
      "Jolt substeps": jolt.level,
      "Jolt ms": jolt.frameMs,
      Ratio: fraction(ours / jolt.frameMs),
    });
  }
  table("Inextensible against Jolt SIMD, at 0.1%", rows);
}
