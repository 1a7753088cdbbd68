// What a character adds to a cloth: the whole frame, against the simulation's part of the same frames.
import { CLIPS, type ClipName, Figure } from "../../scenes/figure/figure.js";
import { ClothCharacter, ClothComponent, createCape, createSkirt } from "../../src/index.js";
import { createHost } from "../../scenes/babylon.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { cpuMs, table, timeFrames } from "../tools.js";

const WARM_UP = 900;
const FRAMES = 600;
const CAPSULES = 16;
const GARMENTS: Record<string, (character: TransformNode, scene: Scene) => Mesh> = {
  cape: (character, scene) => createCape("cape", { character, columns: 28, rows: 36 }, scene),
  skirt: (character, scene) => createSkirt("skirt", { character, columns: 51, rows: 20 }, scene),
};

function measureFrames(garment: string, clip: ClipName) {
  const { engine, scene, system } = createHost();
  const figure = new Figure(scene);
  const cloth = new ClothComponent({ pin: "top", character: figure.root, levelOfDetail: false });
  GARMENTS[garment](figure.root, scene).addBehavior(cloth);
  const character = ClothCharacter.of(figure.root);
  for (const extra of character.capsules.slice(CAPSULES)) character.removeCapsule(extra);
  system.step(1 / 60);

  const times = timeFrames(system, cloth, { frames: FRAMES, warmUp: WARM_UP }, (frame) => {
    figure.pose(clip, frame / 60);
    figure.root.position.z += CLIPS[clip].speed / 60;
  });
  const row = {
    garment,
    clip,
    particles: cloth.stats.particles,
    capsules: character.capsules.length,
    simulation: times.simulation,
    "reading and writing": times.frame - times.simulation,
    frame: times.frame,
    "ratio (target 1.5)": times.frame / times.simulation,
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
    (["walk", "sprint"] as const).map((clip) => measureFrames(garment, clip)),
  );
  table("A dressed character, mean ms a frame", rows);
  table("Fitting capsules, ms of CPU", [measureFit()]);
}
