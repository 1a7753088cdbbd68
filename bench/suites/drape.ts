// drape() on the examples of Chen and Tang, and beside simulating the same cloth until it is at rest.
import { descend } from "../../src/drape/descent.js";
import { drapeSimulation } from "../../src/drape/index.js";
import { planDrape } from "../../src/drape/options.js";
import { countIntersections } from "../../scenes/intersections.js";
import {
  type DrapeScene,
  catenaryError,
  clearance,
  createDrape,
  distortion,
  drapeScenes,
  drift,
  pinError,
  separation,
  strip,
} from "../../scenes/drapes.js";
import { grid } from "../../scenes/grid.js";
import { percentile } from "../../scenes/metrics.js";
import { type Row, cpuMs, percent, table } from "../tools.js";
import type { ClothMode } from "../../src/index.js";
import type { SimulationOptions } from "../../src/simulation/settings.js";

/** The strain that drape() holds by default, and that the simulations are asked for. */
const STRAIN = 0.005;
/** Simulated cloth is at rest once its mean speed over half a second is under this, in m/s. */
const REST_SPEED = 0.002;
const MAX_SECONDS = 10;
/** Simulated pins take this many frames to reach their targets. */
const PIN_FRAMES = 30;
const COMPARED = ["two corners", "round table", "skirt, striding"];

async function drape(scene: DrapeScene, options?: Parameters<typeof drapeSimulation>[1], settings?: SimulationOptions) {
  const simulation = createDrape(scene, settings);
  const start = cpuMs();
  const result = await drapeSimulation(simulation.cloth, options);
  return { ...result, ms: cpuMs() - start, simulation, positions: simulation.positions().slice() };
}

async function example([name, create]: [string, () => DrapeScene]) {
  const scene = create();
  const [exact, sheared] = [await drape(scene), await drape(scene, { shear: true })];
  const { positions } = exact;
  const { edge, area } = distortion(scene, positions);
  const gap = clearance(scene, positions);
  const moves = ({ simulation }: typeof exact) => {
    const { mean, longest } = drift(simulation, 2);
    simulation.dispose();
    return `${(1000 * mean).toFixed(0)}, ${(1000 * longest).toFixed(0)}`;
  };
  return {
    Scene: name,
    Vertices: positions.length / 3,
    Iterations: exact.iterations,
    ms: exact.ms,
    "Worst edge": percent(edge),
    Area: percent(area),
    "Pin error, mm": (1000 * pinError(scene, positions)).toFixed(3),
    "Cut triangles": countIntersections(positions, scene.indices),
    "Clearance, mm": Number.isFinite(gap) ? 1000 * gap : "",
    "Mean fall, mm": 1000 * separation(scene.positions, positions).mean,
    "Moves after, mm (mean, worst)": moves(exact),
    "The same with shear": moves(sheared),
  };
}

/** With self collision, since a drape has no intersections either. */
function simulateToRest(scene: DrapeScene, mode: ClothMode) {
  const start = cpuMs();
  const simulation = createDrape(scene, { mode, maxStrain: STRAIN, selfCollision: true });
  const { positions: rest, pinned, targets } = scene;
  const { pins, origin } = simulation.cloth;
  let [frame, last, speed] = [0, rest, Infinity];
  while (speed > REST_SPEED && frame < 60 * MAX_SECONDS) {
    const share = Math.min(++frame / PIN_FRAMES, 1);
    targets?.forEach((target, i) => {
      for (let k = 0; k < 3; k++)
        pins.targets.f32[4 * i + k] = share * target[k] + (1 - share) * rest[3 * pinned[i] + k] - origin[k];
    });
    simulation.world.step(1 / 60);
    if (frame % 30 > 0) continue;
    speed = 2 * separation(last, simulation.positions()).mean;
    last = simulation.positions().slice();
  }
  const ms = cpuMs() - start;
  simulation.dispose();
  return { ms, seconds: frame / 60, atRest: speed <= REST_SPEED, ...distortion(scene, last) };
}

async function compare(name: string) {
  const scene = drapeScenes[name]();
  const [exact, sheared] = [await drape(scene), await drape(scene, { shear: true })];
  for (const { simulation } of [exact, sheared]) simulation.dispose();
  // Only the developable mode forbids shear, as a drape does by default. It does so at the middles of edges, not at vertices.
  return (["developable", "inextensible", "realtime"] as const).map((mode) => {
    const { ms, seconds, atRest, edge } = simulateToRest(scene, mode);
    return {
      Scene: name,
      Mode: mode,
      "At rest after, s": atRest ? seconds : `over ${seconds}`,
      "Worst edge or diagonal": percent(edge),
      ms,
      "drape(), ms": exact.ms,
      Share: exact.ms / ms,
      "With shear, ms": sheared.ms,
      "Share with shear": sheared.ms / ms,
    };
  });
}

async function hang(span: number) {
  const { simulation, positions, iterations } = await drape(strip(span), {}, { fabric: { bend: 0 } });
  simulation.dispose();
  return { "Span, m": span, Iterations: iterations, "Error, of the sag": percent(catenaryError(span, positions)) };
}

/** The page gets a turn only between pieces. */
function scale(side: number) {
  const scene = { ...drapeScenes["round table"](), ...grid(side, side, (u, v) => [u - 0.5, 0.8, v - 0.5]) };
  const simulation = createDrape(scene);
  const work = descend(simulation.cloth, planDrape({}));
  const pieces = [];
  let piece;
  do {
    const start = cpuMs();
    piece = work.next();
    pieces.push(cpuMs() - start);
  } while (!piece.done);
  simulation.dispose();
  return {
    Vertices: side * side,
    Iterations: piece.value.iterations,
    "Worst edge": percent(piece.value.maxStrain),
    ms: pieces.reduce((sum, ms) => sum + ms),
    "Median piece, ms": percentile(pieces, 0.5),
    "Longest piece, ms": Math.max(...pieces),
  };
}

async function inTurn<Item>(items: Item[], measure: (item: Item) => Promise<Row | Row[]>) {
  const rows = [];
  for (const item of items) rows.push(await measure(item));
  return rows.flat();
}

export default async function () {
  (await drape(drapeScenes.table())).simulation.dispose(); // To warm up.
  table("Drape: the paper's examples, in cotton", await inTurn(Object.entries(drapeScenes), example));
  table("Drape: a strip 1 m long, against the catenary", await inTurn([0.4, 0.6, 0.8, 0.9], hang));
  table("Drape: a tablecloth by size", [16, 31, 64, 100].map(scale));
  table("Drape: beside simulating to rest", await inTurn(COMPARED, compare));
}
