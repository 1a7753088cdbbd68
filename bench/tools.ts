// What the suites share: timing, the search for an engine's cheapest passing run, and printing.
import { type Measurement, type Run, cpuMs, measure, percentile } from "../scenes/metrics.js";
import * as ammo from "./peers/ammo.js";
import * as jolt from "./peers/jolt.js";
import { type SceneName, type StandardScene, scenes } from "../scenes/standard.js";
import { FRAME_TIME } from "../scenes/grid.js";
import type { ClothComponent, ClothSystem } from "../src/index.js";

export { cpuMs };

/** Substeps a frame. Each level is 1.3 to 1.5 times the last. */
export const LEVELS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536];

type PeerSettings = Partial<jolt.Settings & ammo.Settings>;
type Create = (scene: StandardScene, settings?: PeerSettings) => Run;

interface Peer {
  load(): Promise<Create>;
  settingsAt(level: number, scene: StandardScene): PeerSettings;
  create?: Create;
}

const PEERS: Record<"jolt" | "ammo", Peer> = {
  // With colliders, Jolt refreshes its contacts every 8 substeps.
  jolt: {
    load: () => jolt.load("simd"),
    settingsAt: (level, scene) =>
      scene.collidersAt && level % 8 === 0 ? { steps: level / 8, iterations: 8 } : { steps: 1, iterations: level },
  },
  ammo: { load: ammo.load, settingsAt: (level) => ({ steps: level, iterations: 4 }) },
};

/** `{ create, settingsAt }` for "jolt" or "ammo", warmed up. */
export async function peer(name: keyof typeof PEERS) {
  const engine = PEERS[name];
  if (!engine.create) {
    engine.create = await engine.load();
    for (const scene of [scenes.cape(), scenes.hang32()]) measure(engine.create, scene, engine.settingsAt(8, scene));
  }
  return { ...engine, create: engine.create };
}

const runs = new Map<string, Measurement & { level: number }>();

/** A peer's result on a scene, measured once in a process. */
export async function runPeer(
  name: keyof typeof PEERS,
  sceneName: SceneName,
  level: number,
  overrides: PeerSettings = {},
  changes: Partial<StandardScene> = {},
) {
  const key = JSON.stringify([name, sceneName, level, overrides, changes]);
  if (!runs.has(key)) {
    const { create, settingsAt } = await peer(name);
    const scene = { ...scenes[sceneName](), ...changes };
    runs.set(key, { level, ...measure(create, scene, { ...settingsAt(level, scene), ...overrides }) });
  }
  return runs.get(key)!;
}

/** What `cheapestJolt` finds for the sheets at 1%, in many minutes. */
export const JOLT_AT_ONE_PERCENT: [SceneName, level: number, shearCompliance: number][] = [
  ["hang32", 96, 0.1],
  ["hang64", 384, 0.1],
  ["hang100", 768, 0.1],
  ["curtain32", 32, 0.1],
  ["curtain64", 96, 0.1],
  ["curtain100", 128, 0.1],
];

/** Where the search for Jolt's cheapest level starts, to save minutes. It goes on up or down from there. */
const JOLT_STARTS: Record<number, Partial<Record<SceneName, number>>> = {
  0.05: { cape: 64, drape: 64 },
  0.01: { ...Object.fromEntries(JOLT_AT_ONE_PERCENT), cape: 256, drape: 192 },
  0.001: { hang32: 512, curtain32: 256, cape: 768 },
};

/** Jolt SIMD's cheapest run whose worst edge stays under `limit` in every frame, with the better of two shear settings. */
export async function cheapestJolt(sceneName: SceneName, limit: number, changes: Partial<StandardScene> = {}) {
  const passing = async (index: number) => {
    for (const overrides of [{}, { shearCompliance: 0.01 }]) {
      const result = await runPeer("jolt", sceneName, LEVELS[index], overrides, changes);
      if (result.maxStrain.worst < limit) return result;
      // The other setting never makes up a larger gap.
      if (result.maxStrain.worst > 1.3 * limit) return undefined;
    }
  };
  let index = LEVELS.indexOf(JOLT_STARTS[limit]?.[sceneName] ?? 32);
  let best = await passing(index);
  if (best) for (let lower; index > 0 && (lower = await passing(--index));) best = lower;
  else while (!best && ++index < LEVELS.length) best = await passing(index);
  if (!best) throw new Error(`Jolt does not hold ${percent(limit)} on ${sceneName} at any level.`);
  return best;
}

export const median = (values: number[]) => percentile(values, 0.5);

export interface Timed {
  /** Not timed. */
  before?: (frame: number) => void;
  step: () => void;
}

/** The CPU milliseconds of one frame of each run. They take turns at going first. */
export function timeFrame(runs: Timed[], frame: number) {
  const times = runs.map(() => 0);
  for (let turn = 0; turn < runs.length; turn++) {
    const i = (frame + turn) % runs.length;
    runs[i].before?.(frame);
    const start = cpuMs();
    runs[i].step();
    times[i] = cpuMs() - start;
  }
  return times;
}

/** The CPU milliseconds of each frame of each run. They step in turn, so that all meet the same noise. */
export function timeTogether(runs: Timed[], frames: number) {
  const all = Array.from({ length: frames }, (_, frame) => timeFrame(runs, frame));
  return runs.map((_, i) => all.map((times) => times[i]));
}

/** The median CPU milliseconds of `frame`, after some calls to warm up. */
export function medianMs(frame: (index: number) => unknown, { frames = 120, warmUp = 30 } = {}) {
  for (let i = 0; i < warmUp; i++) frame(i);
  const times = Array.from({ length: frames }, (_, i) => {
    const start = cpuMs();
    frame(warmUp + i);
    return cpuMs() - start;
  });
  return percentile(times, 0.5);
}

/** The mean milliseconds of a whole frame of a system with one cloth, and of that cloth's simulation by its own `stats`. */
export function timeFrames(
  system: ClothSystem,
  cloth: ClothComponent,
  { frames = 600, warmUp = 600 },
  move?: (frame: number) => void,
) {
  const mean = { frame: 0, simulation: 0 };
  for (let frame = 0; frame < warmUp + frames; frame++) {
    move?.(frame);
    const start = performance.now();
    system.step(FRAME_TIME);
    if (frame < warmUp) continue;
    mean.frame += (performance.now() - start) / frames;
    mean.simulation += cloth.stats.stepTime / frames;
  }
  return mean;
}

export const percent = (share: number, digits = 2) => `${Number((100 * share).toPrecision(digits))}%`;

export const fraction = (share: number) => `1/${(1 / share).toFixed(share > 0.1 ? 1 : 0)}`;

export type Row = Record<string, unknown>;

/** Prints rows, which are objects with the same keys, as a Markdown table. */
export function table(title: string, rows: Row[]) {
  const cell = (value: unknown) =>
    typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(3)) : value;
  const keys = Object.keys(rows[0]);
  const lines = [keys, keys.map(() => "---"), ...rows.map((row) => keys.map((key) => cell(row[key])))];
  console.log(`\n### ${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`);
}
