// The elastic mode: Kang and Cho's plausibility test, Hooke's law, and cost against size and against plain TypeScript.
import { plainWeights } from "../../src/solvers/elastic/passes.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { lattice } from "../../scenes/lattices.js";
import { createSimulation } from "../../scenes/simulation.js";
import { type Check, loadedStrip, plausibility, springPair, worst } from "../../scenes/springs.js";
import { medianMs, table } from "../tools.js";
import type { FabricOption } from "../../src/index.js";

const SURROUNDINGS = {
  "Air and damping": {},
  Air: { damping: 0 },
  Neither: { damping: 0, drag: 0, lift: 0 },
};

function plausibilityRow(name: string, passes: number | "auto", { fine, coarse }: Record<"fine" | "coarse", Check[]>) {
  return {
    With: name,
    Passes: passes,
    "Largest E, 1/150 s": worst(fine).error.toFixed(4),
    "Least S, 1/150 s": worst(fine).similarity.toFixed(4),
    "Least S, 1/30 s": worst(coarse).similarity.toFixed(4),
  };
}

/** The particles are 3 cm apart at every size, so that each needs the same substeps and passes. */
function cost(n: number) {
  const pinned = Array.from({ length: n }, (_, v) => v);
  const scene = lattice(n, n, (u, v) => [0.03 * n * u, 0, 0.03 * n * v], { pinned });
  const run = { frames: Math.ceil(6000 / n), warmUp: Math.ceil(1000 / n) };
  const [simd, plain] = (["kernels", "plain"] as const).map((version) => {
    const pair = springPair(scene, { kilograms: 2e-4 * n * n, weights: plainWeights(3) });
    const ms = medianMs(() => pair[version].step(FRAME_TIME / 4), run);
    pair.dispose();
    return (1e6 * ms) / (n * n);
  });
  const simulation = createSimulation(scene, { mode: "elastic", fabric: "jersey" });
  const ms = medianMs(() => simulation.step(FRAME_TIME), run);
  const { substeps } = simulation.cloth.stats;
  simulation.dispose();
  return {
    Particles: n * n,
    "Jersey, ms a frame": ms,
    Substeps: substeps,
    "µs a particle": (1000 * ms) / (n * n),
    "Step of 3 passes, ns a particle": simd,
    "Plain TypeScript, ns": plain,
    "Share of plain": simd / plain,
  };
}

export default async function () {
  const rows = Object.entries(SURROUNDINGS).flatMap(([name, fabric]) => {
    const measure = plausibility(fabric);
    return (["auto", 1] as const).map((passes) => plausibilityRow(name, passes, measure(passes)));
  });
  const paper = { fine: [{ error: 0.03951, similarity: 0.991465 }], coarse: [{ error: NaN, similarity: 0.980214 }] };
  table("Elastic: the paper's plausibility test", [...rows, plausibilityRow("The paper's tables", 1, paper)]);

  const loads: [FabricOption, number][] = [
    ["jersey", 0],
    ["jersey", 0.02],
    ["jersey", 0.05],
    ["jersey", 0.2],
    [{ preset: "jersey", shear: 1 }, 0.2],
    ["wool", 0.5],
    ["cotton", 2],
  ];
  table(
    "Elastic: a loaded strip",
    loads.map(([fabric, load]) => {
      const { extension, hooke } = loadedStrip(fabric, load);
      return {
        Fabric: JSON.stringify(fabric),
        "Load, kg": load,
        "Extension, mm": 1000 * extension,
        "Hooke's law, mm": 1000 * hooke,
      };
    }),
  );

  cost(32); // To warm up.
  table("Elastic: cost against size", [32, 100, 317].map(cost));
}
