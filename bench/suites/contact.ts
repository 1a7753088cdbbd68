// Cloth on obstacles beside Jolt, with the worst edge under 1%. Contact is chaotic, so the cape runs at several frictions.
import type { Measurement } from "../../scenes/metrics.js";
import type { SceneName } from "../../scenes/standard.js";
import { oursMs, runOurs, warmUp } from "../ours.js";
import { LEVELS, type Row, cheapestJolt, fraction, percent, table } from "../tools.js";

const LIMIT = 0.01;
const MOST_SUBSTEPS = 64;
/** `target` is our share of Jolt's cost. */
const CASES: { name: SceneName; frictions: number[]; target: number }[] = [
  { name: "cape", frictions: [0.3, 0.4, 0.5, 0.6, 0.7], target: 1 / 40 },
  { name: "drape", frictions: [0.5], target: 1 / 25 },
];

const holdsStrain = ({ maxStrain }: Measurement) => maxStrain.worst < LIMIT;
/** Strain must not be avoided by letting cloth into an obstacle. */
const staysOut = ({ penetration }: Measurement) => penetration! <= 0.001;

/** One setting must serve every friction, so that no row is a lucky draw. If none stays out, the fewest that hold the strain. */
function fewestSubsteps(name: SceneName, frictions: number[]) {
  let unstrained: number | undefined;
  for (const substeps of LEVELS.filter((level) => level <= MOST_SUBSTEPS)) {
    const runs: Measurement[] = [];
    if (!frictions.every((friction, i) => holdsStrain((runs[i] = runOurs(name, { substeps, friction }))))) continue;
    if (runs.every(staysOut)) return substeps;
    unstrained ??= substeps;
  }
  return unstrained ?? MOST_SUBSTEPS;
}

export default async function () {
  warmUp();
  const [tuned, byDefault] = [[], []] as Row[][];
  for (const { name, frictions, target } of CASES) {
    const fewest = fewestSubsteps(name, frictions);
    for (const friction of frictions) {
      const jolt = await cheapestJolt(name, LIMIT, { friction });
      const row = (substeps: number | "auto") => {
        const ours = runOurs(name, { substeps, friction });
        const ms = oursMs(name, { substeps, friction });
        return {
          Scene: name,
          Friction: friction,
          Substeps: substeps,
          "Worst edge": percent(ours.maxStrain.worst),
          "Deepest vertex, mm": (1000 * ours.penetration!).toFixed(1),
          ms,
          "Jolt substeps": jolt.level,
          "Jolt ms": jolt.frameMs,
          Ratio: fraction(ms / jolt.frameMs),
          Misses: [!holdsStrain(ours) && "strain", !staysOut(ours) && "depth", ms > target * jolt.frameMs && "cost"]
            .filter(Boolean)
            .join(", "),
        };
      };
      tuned.push(row(fewest));
      byDefault.push(row("auto"));
    }
  }
  table("Contact against Jolt SIMD, at the fewest substeps that hold 1% (targets: cape 1/40, drape 1/25)", tuned);
  table("The same with default substeps", byDefault);
}
