// Scores a garment over a trial, and holds the score against the limits.
import type { Clip } from "./animator.js";
import { crossings, distance, drawnSurface, quantile, shards, stretch, topology } from "./measures.js";
import type { Outfit } from "./outfits.js";
import { type Dressed, LEAD, PLAY, TRIAL_FRAMES, timeAt, weightAt } from "./trial.js";

/** Fractions, or metres and m/s for a figure of 1.8 m. */
export interface Score {
  /** These three are of the 90th-percentile frame of the clip. */
  stretch: number;
  shards: number;
  /** The share of edges that cross the body's triangles, and did not as modelled. */
  poke: number;
  /** The same at the end. */
  pokeAfter: number;
  /** How far the hem ends from the height that it had before the clip. */
  hemAfter: number;
  /** The hem's speed at the end. */
  tremble: number;
  /** The standing hem's radius over the modelled one. It rules out cardboard. */
  flare: number;
  /** The hem's top speed just after the clip. It rules out plain skinning. */
  swing: number;
}

const LIMITS = { stretch: 0.05, shards: 0.01, poke: 0.01, pokeAfter: 0.002, hemAfter: 0.03, tremble: 0.02 };
/** In these clips the body traps the cloth against itself or the floor. It must still recover as well. */
const TRAPPING = /Crouch|Roll|Sit|Death|Kneel/;
const TRAPPED_LIMITS = { ...LIMITS, stretch: 0.15, shards: 0.03, poke: 0.03 };
/** After a run of this speed or more, the hem swings at least that fast. Both are in m/s. */
const RUN_SPEED = 4;
const LEAST_SWING = 0.3;

export const limitsOf = (clip: string) => (TRAPPING.test(clip) ? TRAPPED_LIMITS : LIMITS);

/** The measures that are outside their limits. NaN is outside every limit. */
export function faultsOf(score: Score, { maxFlare = Infinity }: Outfit, clip: Clip) {
  const limits = { ...limitsOf(clip.name), flare: maxFlare };
  const over = (Object.keys(limits) as (keyof typeof limits)[]).filter((key) => !(score[key] <= limits[key]));
  return clip.speed >= RUN_SPEED && !(score.swing >= LEAST_SWING) ? [...over, "swing"] : over;
}

/**
 * Call it before the first trial, while the garment is as modelled. It returns a function that runs a trial and scores it.
 * That function's `step` stands in for `dressed.step`, so that a benchmark can time it.
 */
export function createScorer(dressed: Dressed) {
  const { garment, body, scale } = dressed;
  const modelled = drawnSurface([garment]);
  const shape = topology(modelled);
  const drawn = () => drawnSurface([garment]).points;

  const crossed = (points: number[]) => crossings(shape, points, drawnSurface(body), 0.06 * scale);
  // Edges that were modelled into the body, under a belt or a collar, do not count.
  const tucked = crossed(modelled.points);
  const poke = (points: number[]) =>
    crossed(points).filter((crosses, i) => crosses && !tucked[i]).length / tucked.length;

  // The hem is the lowest tenth of the vertices.
  const heights = shape.vertices.map((v) => modelled.points[3 * v + 1]);
  const hemTop = quantile(heights, 0.1);
  const hem = shape.vertices.filter((_, i) => heights[i] <= hemTop);
  const hemMean = (valueOf: (vertex: number) => number) => hem.reduce((sum, v) => sum + valueOf(v), 0) / hem.length;
  const hemSpeed = (now: number[], last: number[]) =>
    (Math.sqrt(hemMean((v) => distance(now, v, v, last) ** 2)) * 60) / scale;
  const hemRadius = (points: number[]) => {
    const [x, z] = [0, 2].map((k) => hemMean((v) => points[3 * v + k]));
    return hemMean((v) => Math.hypot(points[3 * v] - x, points[3 * v + 2] - z));
  };

  return (clip: Clip, step: (frame: number) => void = dressed.step): Score => {
    const samples: Pick<Score, "stretch" | "shards" | "poke">[] = [];
    let before: number[] = [];
    let last: number[] | undefined;
    let swing = 0;
    let tremble = NaN;
    dressed.begin(clip);
    for (let frame = 1; frame <= TRIAL_FRAMES; frame++) {
      dressed.move(clip, frame);
      step(frame);
      if (frame === 60 * LEAD) before = drawn();
      if (weightAt(frame) > 0 && frame % 6 === 0) {
        const points = drawn();
        samples.push({ stretch: stretch(shape, points), shards: shards(shape, points), poke: poke(points) });
      }
      const swinging = timeAt(frame) >= PLAY && timeAt(frame) < PLAY + 0.5;
      if (!swinging && frame < TRIAL_FRAMES - 1) continue;
      const now = drawn();
      if (last && swinging) swing = Math.max(swing, hemSpeed(now, last));
      if (last && frame === TRIAL_FRAMES) tremble = hemSpeed(now, last);
      last = now;
    }
    const after = drawn();
    const overClip = (key: keyof (typeof samples)[number]) =>
      quantile(
        samples.map((sample) => sample[key]),
        0.9,
      );
    return {
      stretch: overClip("stretch"),
      shards: overClip("shards"),
      poke: overClip("poke"),
      pokeAfter: poke(after),
      hemAfter: quantile(
        hem.map((v) => Math.abs(after[3 * v + 1] - before[3 * v + 1]) / scale),
        0.9,
      ),
      tremble,
      flare: hemRadius(before) / hemRadius(modelled.points),
      swing,
    };
  };
}
