// Garments on real characters with default settings: which limits hold, and the cost beside the baseline's and the walk's.
import type { Plugin } from "../../scenes/babylon.js";
import { MODELS, NO_MODELS } from "../../scenes/models.js";
import { loadOutfit } from "../../scenes/wardrobe/load.js";
import { MANNEQUIN, OUTFITS, chooseOutfits, clipOf } from "../../scenes/wardrobe/outfits.js";
import { type Score, createScorer, faultsOf } from "../../scenes/wardrobe/score.js";
import { type Dressed, weightAt } from "../../scenes/wardrobe/trial.js";
import { loadBuilds } from "../builds.js";
import type { Flags } from "../run.js";
import { median, percent, table, timeFrame } from "../tools.js";

interface Result {
  outfit: string;
  clip: string;
  score: Score;
  faults: string[];
  /** Medians over the frames in which the clip plays. Only the trials have a baseline's. */
  ms: number;
  walkMs: number;
  baselineMs?: number;
}

/** Returns what moves a character who walks for ever, so that each clip can be timed beside the walk. */
function startWalking({ outfit, begin, play, step }: Dressed) {
  const [clip] = outfit.clips;
  let seconds = 0;
  const walk = () => play(clip, (seconds += 1 / 60), Math.min(1, seconds));
  begin(clip);
  // This also compiles the code.
  for (let frame = 0; frame < 600; frame++) {
    walk();
    step();
  }
  return walk;
}

async function runOutfit(name: string, [plugin, baselinePlugin, walkerPlugin]: Plugin[], flags: Flags) {
  const outfit = OUTFITS[name];
  const ours = await loadOutfit(outfit, plugin);
  const all = ours.scene.animationGroups.map((group) => clipOf(outfit, group.name));
  const others = outfit.file === MANNEQUIN && !flags.trials ? all.filter((clip) => !outfit.clips.includes(clip)) : [];
  const wanted = flags.clip?.toLowerCase().split(",") ?? [""];
  const clips = [...outfit.clips, ...others].filter((clip) =>
    wanted.some((part) => clip.name.toLowerCase().includes(part)),
  );

  if (clips.length === 0) {
    ours.dispose();
    return [];
  }

  const [walker, baseline] = [await loadOutfit(outfit, walkerPlugin), await loadOutfit(outfit, baselinePlugin)];
  const walk = startWalking(walker);
  const runTrial = createScorer(ours);
  const results = clips.map((clip): Result => {
    const compared = outfit.clips.includes(clip) ? [baseline] : [];
    for (const other of compared) other.begin(clip);
    const frames: number[][] = [];
    const score = runTrial(clip, (frame) => {
      // All are posed before any is timed, as ours is, so that none is charged for the garbage of its own posing.
      for (const other of compared) other.move(clip, frame);
      if (weightAt(frame) === 0) return [ours, ...compared].forEach(({ step }) => step());
      walk();
      frames.push(timeFrame([ours, walker, ...compared], frame));
    });
    const [ms, walkMs, baselineMs] = frames[0].map((_, i) => median(frames.map((times) => times[i])));
    return { outfit: name, clip: clip.name, score, faults: faultsOf(score, outfit, clip), ms, walkMs, baselineMs };
  });
  for (const dressed of [ours, walker, baseline]) dressed.dispose();
  return results;
}

function row({ clip, score, faults, ms, walkMs, baselineMs }: Result) {
  return {
    Clip: clip,
    ...Object.fromEntries(Object.entries(score).map(([key, value]) => [key, (100 * value).toFixed(1)])),
    ms,
    "× baseline": baselineMs ? ms / baselineMs : "",
    "× walk": ms / walkMs,
    Limits: faults.length > 0 ? `OVER ${faults.join(" ")}` : "hold",
  };
}

function summary(label: string, results: Result[]) {
  const trials = results.filter(({ baselineMs }) => baselineMs !== undefined);
  const others = results.filter((result) => !trials.includes(result));
  const holding = (some: Result[]) => some.filter(({ faults }) => faults.length === 0).length;
  const total = (key: "ms" | "baselineMs") => trials.reduce((sum, result) => sum + result[key]!, 0);
  const dearest = results.reduce((a, b) => (b.ms / b.walkMs > a.ms / a.walkMs ? b : a));
  return {
    Outfit: label,
    "Trials that hold": `${holding(trials)} of ${trials.length}`,
    "Other clips that hold (target 90%)":
      others.length > 0 ? `${holding(others)} of ${others.length}, ${percent(holding(others) / others.length)}` : "",
    "Mean ms in trials": trials.length > 0 ? total("ms") / trials.length : "",
    "× baseline (target 0.333)": trials.length > 0 ? total("ms") / total("baselineMs") : "",
    "Dearest clip, × walk (target 2)": `${(dearest.ms / dearest.walkMs).toFixed(2)}, ${dearest.clip}`,
  };
}

export default async function (flags: Flags) {
  const names = chooseOutfits(flags.outfit?.split(","));
  if (!MODELS) return console.log(`\nThe wardrobe is skipped: ${NO_MODELS}.`);
  // The walker has a copy of its own. If it shared ours, it would keep our code warmer than the baseline's.
  const builds = [...(await loadBuilds(flags.baseline)), ...(await loadBuilds(flags.baseline))];
  const all: Result[] = [];
  const summaries = [];
  for (const name of names) {
    const results = await runOutfit(name, builds, flags);
    if (results.length === 0) continue;
    table(`Wardrobe: ${name}, in %, cm and cm/s`, results.map(row));
    summaries.push(summary(name, results));
    all.push(...results);
  }
  if (all.length === 0)
    throw new Error(`No clip has "${flags.clip}" in its name. Run without --clip to see the names.`);
  table(`Wardrobe beside ${flags.baseline}`, [...summaries, summary("all", all)]);
}
