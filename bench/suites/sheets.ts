// Hanging sheets with default settings, beside Jolt's cheapest setting that holds 1%: strain, cost and the swing kept.
import { oursMs, runOurs, warmUp } from "../ours.js";
import { JOLT_AT_ONE_PERCENT, fraction, percent, runPeer, table } from "../tools.js";

export default async function () {
  warmUp();
  const rows = [];
  for (const [name, level, shearCompliance] of JOLT_AT_ONE_PERCENT) {
    const ours = runOurs(name, {});
    const jolt = await runPeer("jolt", name, level, { shearCompliance });
    const ms = oursMs(name, {});
    const misses = [
      !(ours.maxStrain.worst < 0.01) && "strain",
      ms > jolt.frameMs / 20 && "cost",
      !(ours.swingKept! >= jolt.swingKept!) && "swing",
    ].filter(Boolean);
    rows.push({
      Scene: name,
      "Worst edge": percent(ours.maxStrain.worst),
      "Swing kept": percent(ours.swingKept!, 3),
      ms,
      "Jolt substeps": level,
      "Its worst edge": percent(jolt.maxStrain.worst),
      "Its swing kept": percent(jolt.swingKept!, 3),
      "Jolt ms": jolt.frameMs,
      Ratio: fraction(ms / jolt.frameMs),
      Misses: misses.join(", "),
    });
  }
  table("Default settings against Jolt SIMD (targets: under 1%, 1/20 of its cost, as much of the swing)", rows);
}
