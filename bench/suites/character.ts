// What a character adds to a cloth: the whole frame, against the same cloth's solver and collision in the same frames.
import { CLIPS, Figure } from "../../scenes/figure/figure.js";
import { ClothCharacter, ClothComponent, createCape, createSkirt } from "../../src/index.js";
import { createHost } from "../../scenes/babylon.js";
import { percentile } from "../../scenes/metrics.js";
import { cpuMs, table } from "../tools.js";

const WARM_UP = 900;
const FRAMES = 600;
const CAPSULES = 16;
const GARMENTS = {
  cape: (character, scene) => createCape("cape", { character, columns: 28, rows: 36 }, scene),
  skirt: (character, scene) => createSkirt("skirt", { character, columns: 51, rows: 20 }, scene),
};

/** Adds the milliseconds spent in some methods of an object to `clock[name]`. */
function meter(clock, name, object, ...methods) {
  for (const method of methods) {
    const original = object[method].bind(object);
    object[method] = (argument) => {
      const start = performance.now();
      original(argument);
      clock[name] += performance.now() - start;
    };
  }
}

function measureFrames(garment, clip) {
  const { engine, scene, system } = createHost();
  const figure = new Figure(scene);
  const cloth = new ClothComponent({ pin: "top", character: figure.root, levelOfDetail: false });
  GARMENTS[garment](figure.root, scene).addBehavior(cloth);
  const character = ClothCharacter.of(figure.root);
  for (const extra of character.capsules.slice(CAPSULES)) character.removeCapsule(extra);
  system.step(1 / 60);

  const clock = {};
  const attachment = cloth._attachment;
  meter(clock, "frame", system, "step");
  meter(clock, "world", system._world, "step");
  meter(clock, "limits", attachment.wearer.limits, "beginFrame", "apply", "endFrame");
  meter(clock, "write", attachment, "write");
  const frames = Array.from({ length: WARM_UP + FRAMES }, (_, frame) => {
    figure.pose(clip, frame / 60);
    figure.root.position.z += CLIPS[clip].speed / 60;
    Object.assign(clock, { frame: 0, world: 0, limits: 0, write: 0 });
    system.step(1 / 60);
    return { ...clock };
  }).slice(WARM_UP);
  const median = (valueOf) => percentile(frames.map(valueOf), 0.5);
  const row = {
    garment,
    clip,
    particles: cloth.stats.particles,
    capsules: character.capsules.length,
    "solver and collision": median(({ world, limits }) => world - limits),
    "bones, skinning, inertia": median(({ frame, world, write }) => frame - world - write),
    limits: median(({ limits }) => limits),
    "mesh write": median(({ write }) => write),
    frame: median(({ frame }) => frame),
    "ratio (target 1.5)": median(({ frame, world, limits }) => frame / (world - limits)),
  };
  engine.dispose();
  return row;
}

function measureFit() {
  const { engine, scene } = createHost();
  const [first, clone] = [0, 1].map(() => {
    const { root } = new Figure(scene);
    const start = cpuMs();
    return { capsules: ClothCharacter.of(root).capsules.length, ms: cpuMs() - start };
  });
  engine.dispose();
  return { capsules: first.capsules, "first figure": first.ms, "each clone": clone.ms };
}

export default async function character() {
  const rows = Object.keys(GARMENTS).flatMap((garment) =>
    ["walk", "sprint"].map((clip) => measureFrames(garment, clip)),
  );
  table("A dressed character, median ms a frame", rows);
  table("Fitting capsules, ms of CPU", [measureFit()]);
}
