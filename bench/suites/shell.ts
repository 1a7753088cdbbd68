// The shell mode on the sleeves of Thomaszewski et al., against the same solver on plain TypeScript kernels.
import { features } from "../../src/simulation/features.js";
import { ShellSolver } from "../../src/solvers/shell/solver.js";
import { plainKernels } from "../../test/reference/shell.js";
import { FRAME_TIME, type GridScene } from "../../scenes/grid.js";
import { createSimulation } from "../../scenes/simulation.js";
import { countFolds, sleeve, sleeveFabric, TWIST } from "../../scenes/sleeve.js";
import { cpuMs, table } from "../tools.js";
import type { FabricOption } from "../../src/index.js";

/** Seconds for a simulated second of the compressed 2,542-vertex sleeve, on a 2.2 GHz Athlon 64 (§5). */
const PAPER_SECONDS = 245;
const SIZES: [around: number, rings: number][] = [
  [26, 19],
  [62, 41],
];

/** Runs a weightless sleeve for one simulated second. */
function run(scene: GridScene, fabric: FabricOption, kernels?: typeof plainKernels) {
  const product = features.shell;
  features.shell = (host) => new ShellSolver(host, kernels);
  const begun = cpuMs();
  const simulation = createSimulation(scene, { mode: "shell", fabric });
  features.shell = product;
  simulation.world.weather.gravity.fill(0);
  const start = cpuMs();
  for (let frame = 0; frame < 60; frame++) simulation.step(FRAME_TIME);
  const times = { seconds: (cpuMs() - start) / 1000, setUp: start - begun };
  const result = { ...times, ...simulation.cloth.stats, folds: countFolds(scene, simulation.positions()) };
  simulation.dispose();
  return result;
}

function compare(size: (typeof SIZES)[number]) {
  const scene = sleeve(...size, { shorten: 0.08 });
  const [simd, plain] = [undefined, plainKernels].map((kernels) => run(scene, sleeveFabric(0.001), kernels));
  return {
    Vertices: simd.particles,
    Substeps: simd.substeps,
    "Set-up, ms": simd.setUp,
    "ms a frame": (1000 * simd.seconds) / 60,
    "s a simulated s": simd.seconds,
    "Plain TypeScript, s": plain.seconds,
    "Share of plain": simd.seconds / plain.seconds,
    "Paper, s (2006 machine)": simd.particles === 2542 ? PAPER_SECONDS : "",
  };
}

function twist(millimetres: number) {
  const runs = SIZES.map((size) => run(sleeve(...size, TWIST), sleeveFabric(millimetres / 1000)));
  return {
    "Thickness, mm": millimetres,
    ...Object.fromEntries(runs.map(({ particles, folds }) => [`Folds, ${particles} vertices`, folds])),
    ...Object.fromEntries(runs.map(({ particles, seconds }) => [`ms a frame, ${particles}`, (1000 * seconds) / 60])),
  };
}

export default async function () {
  compare([16, 10]); // To warm up.
  table("Shell: the paper's sleeve, compressed by 8% in a second", SIZES.map(compare));
  table("Shell: the same sleeve, twisted", [1, 2, 5, 12].map(twist));
}
