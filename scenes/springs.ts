// The elastic mode's springs on their own, and Kang and Cho's test of them.
import { baseKernels } from "../src/kernels/generated/base.js";
import { Particles } from "../src/cooking/particles.js";
import { Sheet } from "../src/cooking/sheet.js";
import { SpringNetwork } from "../src/solvers/elastic/network.js";
import { plainWeights, squaredRates } from "../src/solvers/elastic/passes.js";
import { findSprings } from "../src/solvers/elastic/springs.js";
import { PlainSprings } from "../test/reference/elastic.js";
import { GRAVITY, type SheetScene } from "./grid.js";
import { lattice } from "./lattices.js";
import { createSimulation } from "./simulation.js";
import type { Solver } from "../src/solvers/solver.js";
import type { FabricOption } from "../src/index.js";
import type { SimulationOptions } from "../src/simulation/settings.js";

type Passes = number | "auto";

interface SpringOptions {
  kilograms?: number;
  /** Times a spring's rest length, in newtons. */
  stiffness?: number;
  /** The share of the stiffness that is left under compression. */
  give?: number;
  damping?: number;
  weights?: number[];
  start?: Float32Array;
}

/** The paper's E and S. */
export interface Check {
  error: number;
  similarity: number;
}

const pointsOf = ({ position, count }: Particles) => position.f32.subarray(0, 4 * count).filter((_, i) => i % 4 < 3);

/**
 * The kernels and the plain version on the same springs under gravity, each with `step(seconds)` and `positions()`.
 * The defaults are the paper's: 0.05 kg, k = 0.03 / l₀ and one pass.
 */
export function springPair(scene: SheetScene, options: SpringOptions = {}) {
  const { kilograms = 0.05, stiffness = 0.03, give = 1, damping = 0, weights = plainWeights(1) } = options;
  const sheet = new Sheet(scene.positions, scene.indices);
  sheet.retain();
  const springs = sheet.derive(findSprings);
  const taut = Float64Array.from(springs.lengths, (length) => stiffness / length);
  const material = { taut, compressed: taut.map((k) => give * k) };
  const mass = new Float32Array(sheet.count).fill(kilograms / sheet.count);
  const pinned = new Set(scene.pinned);
  const { start = sheet.rest } = options;

  const particles = new Particles(sheet.count);
  const { position, previous, velocity, acceleration, padded } = particles;
  for (let p = 0; p < sheet.count; p++) {
    position.f32.set([...start.subarray(3 * p, 3 * p + 3), pinned.has(p) ? 0 : 1 / mass[p]], 4 * p);
    acceleration.f32[4 * p + 1] = pinned.has(p) ? 0 : -GRAVITY;
  }
  const network = Object.assign(new SpringNetwork(springs, particles), { damping, weights });
  network.setMaterial(material, mass, () => 1);

  const masses = mass.map((m, p) => (pinned.has(p) ? Infinity : m));
  const plain = new PlainSprings({ positions: start, mass: masses, ...springs, ...material });
  Object.assign(plain, { damping, weights });
  return {
    kernels: {
      step(seconds: number) {
        baseKernels().predict(position.ptr, previous.ptr, velocity.ptr, acceleration.ptr, padded, seconds);
        network.solve(seconds);
      },
      positions: () => pointsOf(particles),
    },
    plain: { step: (seconds: number) => plain.step(seconds), positions: () => plain.x.slice() },
    dispose() {
      network.dispose();
      particles.dispose();
      sheet.release();
    },
  };
}

/** How every vertex of the paper's cloth moves between check points 1/30 s apart, at `rate` steps a second. */
function motions(scene: SheetScene, options: SimulationOptions, rate: number, checks: number) {
  const { cloth, dispose } = createSimulation(scene, { mode: "elastic", ...options });
  // A fabric cannot ask for the paper's constants, and the clock takes no step longer than a frame.
  const solver = cloth.solver as Solver & {
    springs: ReturnType<typeof findSprings>;
    stiffness: object;
    rates: Float64Array;
  };
  const taut = Float64Array.from(solver.springs.lengths, (length) => 0.03 / length);
  solver.stiffness = { taut, compressed: taut };
  solver.rates = squaredRates(cloth.sheet, solver.springs, taut, cloth.particles.position.f32);
  const step = { seconds: 1 / rate, from: 0, to: 1, time: 0 };
  const moves = Array.from({ length: checks }, () => {
    const before = pointsOf(cloth.particles);
    for (let i = 0; i < rate / 30; i++) solver.step(step);
    return pointsOf(cloth.particles).map((x, i) => x - before[i]);
  });
  dispose();
  return moves;
}

/** Eq. 36 and 37, over the vertices that are not pinned. */
function compare(reference: Float32Array, moves: Float32Array, { pinned }: SheetScene): Check {
  const free = reference.length / 3 - pinned.length;
  const result = { error: 0, similarity: 0 };
  for (let i = 0; i < reference.length; i += 3) {
    if (pinned.includes(i / 3)) continue;
    const dot = (a: Float32Array, b: Float32Array) => a[i] * b[i] + a[i + 1] * b[i + 1] + a[i + 2] * b[i + 2];
    const [rr, rm, mm] = [dot(reference, reference), dot(reference, moves), dot(moves, moves)];
    result.error += (rr - 2 * rm + mm) / rr / free;
    result.similarity += (rm * rm) / (rr * mm) / free;
  }
  return result;
}

/**
 * The paper's tables 2 to 4: E and S at each check point, for steps of 1/150 s and 1/30 s against steps of 1/30000 s.
 * Returns a function of `passes`.
 *
 * The sheet has 33 × 33 particles, starts level and is held by two corners. The paper does not say so, but its flag has
 * 2,048 triangles, and its first S, 0.99816, is 1 − 2/33².
 */
export function plausibility(fabric = {}) {
  const scene = lattice(33, 33, (u, v) => [u, 0, v], { pinned: [0, 32] });
  const options = (passes: Passes) => ({ passes, fabric: { density: 0.05, bend: 0, ...fabric } });
  const reference = motions(scene, options(1), 30000, 18);
  const at = (passes: Passes, rate: number, checks: number) =>
    motions(scene, options(passes), rate, checks).map((moves, i) => compare(reference[i], moves, scene));
  return (passes: Passes) => ({ fine: at(passes, 150, 18), coarse: at(passes, 30, 12) });
}

/** The worst of a run of check points. */
export const worst = (checks: Check[]) => ({
  error: Math.max(...checks.map(({ error }) => error)),
  similarity: Math.min(...checks.map(({ similarity }) => similarity)),
});

/**
 * Hangs a strip 0.2 m by 1 m from its top, with `load` kilograms along its hem. Returns the extension of its
 * lower 0.8 m, and what Hooke's law gives for that load and its own weight, in metres. As in a tensile test, the gauge
 * leaves out the part that the clamp keeps from narrowing.
 */
export function loadedStrip(fabric: FabricOption, load: number, columns = 5, rows = 21) {
  const top = Array.from({ length: columns }, (_, v) => v);
  const scene = lattice(columns, rows, (u, v) => [0.2 * u, -v, 0], { pinned: top });
  const { cloth, world, step, positions, dispose } = createSimulation(scene, { mode: "elastic", fabric });
  const hem = top.map((v) => v + columns * (rows - 1));
  for (const v of hem) {
    cloth.mass[v] += load / (columns - 1) / (v === hem[0] || v === hem.at(-1) ? 2 : 1);
    cloth.particles.position.f32[4 * v + 3] = 1 / cloth.mass[v];
  }
  // The load comes on smoothly, and what bounce is left is averaged out.
  let extension = 0;
  for (let frame = 0; frame < 240; frame++) {
    world.weather.gravity[1] = -GRAVITY * Math.sin((Math.PI / 2) * Math.min(frame / 150, 1)) ** 2;
    step(1 / 60);
    const points = positions();
    const gauge = (v: number) => points[3 * (v - 0.8 * (rows - 1) * columns) + 1] - points[3 * v + 1];
    if (frame >= 180) for (const v of hem) extension += (gauge(v) - 0.8) / (60 * columns);
  }
  const { density, stretch } = cloth.settings.fabric;
  dispose();
  return { extension, hooke: (0.8 * GRAVITY * (load / 0.2 + 0.4 * density)) / stretch };
}
