// Plays a model's clips, and scores its cloth with the wardrobe's measures.
import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import {
  type Surface,
  crossings,
  drawnSurface,
  quantile,
  shards,
  stretch,
  topology,
} from "../../../scenes/wardrobe/measures.js";
import { limitsOf } from "../../../scenes/wardrobe/score.js";
import type { Task } from "../notices.js";
import type { Studio } from "../studio.js";
import { meshesOf } from "../tools/picking.js";

export const MEASURES = ["stretch", "shards", "poke"] as const;
export type Measures = Record<(typeof MEASURES)[number], number>;

export interface ClipScore {
  clip: AnimationGroup;
  /** Of the 90th-percentile frame. */
  score: Measures;
  limits: Measures;
  /** The largest share of its limit that a measure comes to. */
  severity: number;
  /** Seconds from the clip's start to its worst frame. */
  worst: number;
}

const FRAMES_A_SAMPLE = 6;
/** Milliseconds between chances for the page to draw its progress. */
const SLICE = 100;

/** The triangles that move as cloth, and all others that are shown. */
function readSurfaces({ stage, source }: Studio): { cloth: Surface; body: Surface } {
  const { cloths } = stage.system;
  const worn = cloths.flatMap(meshesOf);
  const { meshes, hidden } = source.model!;
  const { points, triangles } = drawnSurface([
    ...worn,
    ...meshes.filter((mesh) => !worn.includes(mesh) && !hidden.has(mesh)),
  ]);
  const roles = cloths.flatMap((cloth) => [...cloth._attachment!.binding.asset.roles]);
  const [cloth, body]: Surface[] = [0, 1].map(() => ({ points, triangles: [] }));
  for (let t = 0; t < triangles.length; t += 3) {
    const [a, b, c] = [triangles[t], triangles[t + 1], triangles[t + 2]];
    (roles[a] || roles[b] || roles[c] ? cloth : body).triangles.push(a, b, c);
  }
  return { cloth, body };
}

/** The worst clip comes first. */
export async function checkClips(studio: Studio, { signal, onProgress }: Task): Promise<ClipScore[]> {
  const { clips, height } = studio.source.model!;
  studio.pose(undefined, 0);
  const modelled = readSurfaces(studio);
  const shape = topology(modelled.cloth);
  const cell = height / 30;
  // Edges that were modelled into the body, under a belt or a collar, do not count.
  const tucked = crossings(shape, modelled.cloth.points, modelled.body, cell);
  const measure = (): Measures => {
    const { cloth, body } = readSurfaces(studio);
    const poking = crossings(shape, cloth.points, body, cell).filter((crosses, i) => crosses && !tucked[i]);
    return {
      stretch: stretch(shape, cloth.points),
      shards: shards(shape, cloth.points),
      poke: poking.length / tucked.length,
    };
  };
  const scores: ClipScore[] = [];
  let rested = performance.now();
  for (const clip of clips) {
    const limits = limitsOf(clip.name);
    const severityOf = (measures: Measures): number =>
      Math.max(...MEASURES.map((name) => measures[name] / limits[name]));
    const samples: Measures[] = [];
    studio.replay(clip, 0);
    do {
      if (samples.length > 0) for (let i = 0; i < FRAMES_A_SAMPLE; i++) studio.advance();
      samples.push(measure());
      if (performance.now() - rested < SLICE) continue;
      onProgress(scores.length / clips.length);
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
      rested = performance.now();
    } while ((samples.length * FRAMES_A_SAMPLE) / 60 < clip.getLength());
    const overClip = (name: keyof Measures): number =>
      quantile(
        samples.map((sample) => sample[name]),
        0.9,
      );
    const score = Object.fromEntries(MEASURES.map((name) => [name, overClip(name)])) as Measures;
    const severities = samples.map(severityOf);
    const worst = (severities.indexOf(Math.max(...severities)) * FRAMES_A_SAMPLE) / 60;
    scores.push({ clip, score, limits, severity: severityOf(score), worst });
  }
  return scores.sort((a, b) => b.severity - a.severity);
}
