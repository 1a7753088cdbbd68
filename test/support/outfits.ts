// Dressed characters with default settings, and how deep their cloth gets into them.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CLIPS, Figure } from "../../scenes/figure/figure.js";
import { MANNEQUIN } from "../../scenes/wardrobe/outfits.js";
import { ClothComponent, ClothSystem, createCape, createSkirt } from "../../src/index.js";
import { loadModel } from "./models.js";
import { deepInside, drawnPositions } from "./penetration.js";

const MANNEQUIN_CLIPS = { idle: "Idle_Loop", walk: "Walk_Loop", run: "Sprint_Loop", jump: "Jump_Start" };
/** In m/s, for a figure of 1.8 m. */
const SPEEDS = { idle: 0, walk: 1.4, run: 6, jump: 0 };

/** `clips` names the file's clip for each gait. */
async function loadCharacter(scene, file, height, clips) {
  const { meshes, animationGroups } = await loadModel(scene, file);
  const pose = (gait, seconds) => {
    const group = animationGroups.find(({ name }) => name === clips[gait]);
    for (const other of animationGroups) if (other !== group) other.stop();
    if (!group.isStarted) group.start(true).pause();
    group.goToFrame(group.from + ((60 * seconds) % (group.to - group.from)));
  };
  return { root: meshes[0], body: meshes.filter((mesh) => mesh.skeleton), height, gaits: Object.keys(clips), pose };
}

function withGenerated(character, scene) {
  const garments = [createCape, createSkirt].map((create) => create(create.name, { character: character.root }, scene));
  return { ...character, garments };
}

/** Each makes `{ root, body, height, garments, gaits, pose(gait, seconds) }`, with no cloth attached yet. */
export const OUTFITS = {
  figure(scene) {
    const figure = new Figure(scene);
    const pose = (gait, seconds) => figure.pose(gait === "run" ? "sprint" : gait, seconds);
    const gaits = Object.keys(SPEEDS).filter((gait) => gait === "run" || gait in CLIPS);
    return withGenerated({ root: figure.root, body: [figure.body], height: 1.8, gaits, pose }, scene);
  },
  async knight(scene) {
    const clips = { idle: "Idle", walk: "Walking_A", run: "Running_A", jump: "Jump_Full_Long" };
    const character = await loadCharacter(scene, "characters/kaykit-Knight.glb", 2.47, clips);
    return { ...character, garments: [scene.getMeshByName("Knight_Cape")] };
  },
  async witch(scene) {
    // She has no jump.
    const clips = { idle: "Idle", walk: "Walk", run: "Run" };
    const character = await loadCharacter(scene, "characters/quaternius-Witch.gltf", 2.01, clips);
    const body = character.body.filter(({ name }) => !/Legs_primitive[02]/.test(name));
    return { ...character, body, garments: [scene.getTransformNodeByName("Witch_Legs")] };
  },
  async mannequin(scene) {
    const character = await loadCharacter(scene, MANNEQUIN, 1.83, MANNEQUIN_CLIPS);
    const [skirt] = (await loadModel(scene, "garments/makehuman-skirthelper.obj")).meshes;
    const { maximum, center } = skirt.getBoundingInfo().boundingBox;
    skirt.scaling.set(0.11, 0.1, 0.12);
    skirt.position.set(0, 1.06 - 0.1 * maximum.y, -0.12 * center.z);
    return { ...character, garments: [createCape("cape", { character: character.root }, scene), skirt] };
  },
  "mannequin, generated skirt": async (scene) =>
    withGenerated(await loadCharacter(scene, MANNEQUIN, 1.83, MANNEQUIN_CLIPS), scene),
  cesium: async (scene) =>
    withGenerated(await loadCharacter(scene, "characters/CesiumMan.glb", 1.51, { walk: "animation0" }), scene),
};

/** Makes an outfit's garments cloth. */
export function dress({ root, garments }) {
  return garments.map((garment) => {
    const cloth = new ClothComponent({ pin: "top", character: root });
    garment.addBehavior(cloth, true);
    return cloth;
  });
}

/** Starts a gait in its first pose, and calls `onFrame` after each frame. `pace` is the share of its speed to travel at. */
export function play(outfit, cloths, gait, frames, onFrame, pace = 1) {
  const { root, height } = outfit;
  const system = ClothSystem.of(root.getScene());
  outfit.pose(gait, 0);
  for (const cloth of cloths) cloth.reset();
  for (let frame = 0; frame < frames; frame++) {
    outfit.pose(gait, frame / 60);
    root.position.z += (pace * SPEEDS[gait] * height) / 1.8 / 60;
    system.step(1 / 60);
    onFrame?.(frame);
  }
}

/** A cloth's drawn vertices that are neither pinned nor plain skin, in world space. */
export function freePoints(cloth) {
  const { binding, cloth: simulation } = cloth._attachment;
  const positions = binding.meshes.flatMap((mesh) => Array.from(drawnPositions(mesh)));
  const pinned = new Set(simulation.pinned);
  return Array.from(binding.asset.ownerOf).flatMap((p, v) =>
    p < 0 || pinned.has(p) ? [] : [Vector3.FromArray(positions, 3 * v)],
  );
}

/** For each cloth, the share of its free vertices that are now over 1 cm inside the skinned body, scaled to 1.8 m. */
export function sharesInside({ body, height }, cloths) {
  const isInside = deepInside(body, (0.01 * height) / 1.8);
  return cloths.map(freePoints).map((points) => points.filter((p) => isInside(p.asArray())).length / points.length);
}
