// The inextensible mode: the limit that it holds on every scene, and its whole frame's cost beside Jolt's at 0.1%.
import { createBabylon } from "../babylon.js";
import { measure } from "../metrics.js";
import { scenes } from "../scenes.js";
import { cheapestJolt, percent, table } from "../tools.js";

const run = (name, maxStrain) => measure(createBabylon, scenes[name](), { mode: "inextensible", maxStrain });

export default async function () {
  for (const name of ["cape", "hang32"]) run(name, 0.001);
  const rows = Object.keys(scenes).map((name) => {
    const results = [0.1, 0.01, 0.001].map((limit) => run(name, limit));
    const cell = ({ maxStrain, frameMs }) => `${percent(maxStrain.worst)}, ${frameMs.toPrecision(2)} ms`;
    return {
      Scene: name,
      "At 10%": cell(results[0]),
      "At 1%": cell(results[1]),
      "At 0.1%": cell(results[2]),
      "Deepest vertex, mm": 1000 * Math.max(...results.map(({ penetration }) => penetration ?? 0)),
    };
  });
  table("Inextensible: the worst edge in any frame, and a frame's cost", rows);

  const against = [];
  for (const name of ["hang32", "curtain32", "cape"]) {
    const ours = run(name, 0.001);
    const jolt = await cheapestJolt(name, 0.001);
    against.push({
      Scene: name,
      ms: ours.frameMs,
      "Jolt substeps": jolt.level,
      "Jolt ms": jolt.frameMs,
      Ratio: `1/${(jolt.frameMs / ours.frameMs).toFixed(0)}`,
    });
  }
  table("Inextensible against Jolt SIMD, at 0.1%", against);
}
