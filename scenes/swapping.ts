// Capes on running characters, whose mode is swapped every 10 frames.
import { CLIPS, Figure } from "./figure/figure.js";
import { ClothComponent, type ClothMode, createCape } from "../src/index.js";
import { MODES } from "../src/simulation/settings.js";
import { createBabylon, createHost, worldPositions } from "./babylon.js";
import { FRAME_TIME, GRAVITY } from "./grid.js";
import { scenes } from "./standard.js";

const FRAMES = 80;

export const PAIRS = MODES.flatMap((first, i) => MODES.slice(i + 1).map((second) => [first, second] as const));

export function benchRunner(mode: ClothMode) {
  const { cloth, step, positions, dispose } = createBabylon(scenes.cape(), { mode });
  return { cloth, dispose, advance: () => step(FRAME_TIME), points: () => Float64Array.from(positions()) };
}

export function sprinter(mode: ClothMode) {
  const { engine, scene, system } = createHost();
  const figure = new Figure(scene);
  const cape = createCape("cape", { character: figure.root, columns: 11, rows: 15 }, scene);
  const cloth = new ClothComponent({ mode, pin: "top", character: figure.root, levelOfDetail: false });
  cape.addBehavior(cloth, true);
  // The jump into the first pose whips the cape, which would hide a jump made by a swap.
  figure.pose("sprint", 0);
  for (let frame = 0; frame < 30; frame++) system.step(FRAME_TIME);
  const advance = (frame: number) => {
    figure.pose("sprint", frame * FRAME_TIME);
    figure.root.position.z += Math.min(frame / 30, 1) * CLIPS.sprint.speed * FRAME_TIME;
    system.step(FRAME_TIME);
  };
  return { cloth, advance, points: () => worldPositions(cape), dispose: () => engine.dispose() };
}

/** The longest move of a vertex in a frame, and the cloth's energy in J/kg at its highest and on average. */
export function runSwapping(create: typeof sprinter, first: ClothMode, second: ClothMode) {
  const { cloth, advance, points, dispose } = create(first);
  cloth.prepare(second);
  advance(0);
  let last = points();
  let move = 0;
  const energies = [];
  for (let frame = 1; frame < FRAMES; frame++) {
    if (frame % 10 === 0 && first !== second) cloth.mode = frame % 20 ? second : first;
    advance(frame);
    const now = points();
    let sum = 0;
    for (let i = 0; i < now.length; i += 3) {
      const moved = Math.hypot(now[i] - last[i], now[i + 1] - last[i + 1], now[i + 2] - last[i + 2]);
      move = Math.max(move, moved);
      sum += (moved / FRAME_TIME) ** 2 / 2 + GRAVITY * now[i + 1];
    }
    energies.push((3 * sum) / now.length);
    last = now;
  }
  if (cloth.error) throw cloth.error;
  dispose();
  return { move, peak: Math.max(...energies), mean: energies.reduce((sum, energy) => sum + energy) / energies.length };
}
