// VRM spring bones against three-vrm's: how closely they agree, and what a crowd costs.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { createHost } from "../../scenes/babylon.js";
import { type AvatarFile, createAvatarFile, jsonOf, loadAvatar } from "../../scenes/bones/avatar-file.js";
import { createChainSkirt } from "../../scenes/bones/chain-skirt.js";
import {
  BALANCED,
  type Track,
  VRM_FILES,
  largestGap,
  shakeOurs,
  shakePeer,
  summarize,
  trackGap,
} from "../../scenes/bones/compare.js";
import { loadPeer } from "../../scenes/bones/peer.js";
import { scoreChainSkirt, wearChainSkirt } from "../../scenes/bones/skirt-trial.js";
import { Figure } from "../../scenes/figure/figure.js";
import { MODELS, NO_MODELS, loadModel } from "../../scenes/models.js";
import { MANNEQUIN, OUTFITS } from "../../scenes/wardrobe/outfits.js";
import { BoneClothComponent, ClothComponent, createSkirt } from "../../src/index.js";
import { median, percent, table, timeTogether } from "../tools.js";

const readFile = (file: string) => jsonOf(readFileSync(resolve(MODELS!, file)));

async function agreement(file: string, nudged = false) {
  const peer = await shakePeer(readFile(file), nudged);
  const tracks: Track[] = [];
  for (const rate of [60, 30, 144]) {
    const { scene, engine } = createHost();
    tracks.push(shakeOurs((await loadModel(scene, file)).meshes[0], peer.tips, rate, nudged));
    engine.dispose();
  }
  const [ours, theirs] = [tracks[0], peer.track].map(summarize);
  return {
    file: nudged ? `${file}, toppled first` : file,
    "settled gap, mm": 1000 * largestGap(ours.settled, theirs.settled),
    "peer's swing after, mm": 1000 * theirs.after,
    "ours / peer's, after": ours.after / theirs.after,
    "ours / peer's, during": ours.during / theirs.during,
    "30 against 60 fps, mm": 1000 * trackGap(tracks[0], tracks[1]),
    "144 against 60 fps, mm": 1000 * trackGap(tracks[0], tracks[2]),
  };
}

/** A file's nodes and springs alone. Neither side touches meshes in what is timed. */
function withoutMeshes(json: AvatarFile): AvatarFile {
  const nodes = json.nodes.map((node) => ({ ...node, mesh: undefined, skin: undefined }));
  const { asset, scene, scenes, extensions, extensionsUsed } = json;
  return { asset, scene, scenes, extensions, extensionsUsed, nodes };
}

/** Every avatar sways, so none sleeps, and level of detail is off. Ours is the whole of `system.step`. */
async function cost(name: string, json: AvatarFile, count: number) {
  const { scene, system, engine } = createHost();
  const roots: Awaited<ReturnType<typeof loadAvatar>>[] = [];
  const peers: Awaited<ReturnType<typeof loadPeer>>[] = [];
  for (let i = 0; i < count; i++) {
    roots.push(await loadAvatar(scene, json));
    peers.push(await loadPeer(json));
  }
  const sway = (frame: number, i: number) => (i % 25) + 0.1 * Math.sin(frame / 8 + i);
  const frames = Math.max(300, 60000 / count);
  const [ours, theirs] = timeTogether(
    [
      {
        before: (frame) => roots.forEach((root, i) => root.position.set(sway(frame, i), 0, i / 25)),
        step: () => system.step(1 / 60),
      },
      {
        before: (frame) => peers.forEach(({ root }, i) => root.position.set(sway(frame, i), 0, i / 25)),
        step: () => peers.forEach(({ manager }) => manager.update(1 / 60)),
      },
    ],
    frames,
  ).map((times) => median(times.slice(frames / 2)));
  if (system.boneCloths.filter(({ stats }) => !stats.asleep).length !== count) throw new Error("Some were not awake.");
  engine.dispose();
  return {
    avatar: name,
    joints: peers[0].manager.joints.size,
    count,
    "ours, ms": ours,
    "three-vrm, ms": theirs,
    "ours / three-vrm": ours / theirs,
    "ours, µs each": (1000 * ours) / count,
  };
}

async function skirts() {
  const rows = [];
  for (const [length, bones] of [
    [0.35, 3],
    [0.56, 4],
    [0.85, 5],
  ]) {
    for (const clip of OUTFITS.skirt.clips.slice(0, 5)) {
      const { scene, engine } = createHost();
      const hem = 0.17 + 0.27 * length;
      const worn = wearChainSkirt((await loadModel(scene, MANNEQUIN)).meshes[0], { length, bones, hem: [hem, hem] });
      const score = scoreChainSkirt(worn, clip);
      engine.dispose();
      rows.push({
        "length, m": length,
        clip: clip.name,
        "worst bone length": percent(score.lengthError, 1),
        "frames of 241 with a leg through": score.framesWithLegThrough,
        "edges in the body": percent(score.crossing),
        "edges folded over 90°": percent(score.shards),
      });
    }
  }
  return rows;
}

/** The figure sprints in a skirt of bones, or in one of mesh cloth. */
function garmentCosts() {
  const runs = [true, false].map((hasBones) => {
    const { scene, system } = createHost();
    const figure = new Figure(scene);
    const { root } = figure;
    if (hasBones) {
      const { roots } = createChainSkirt(figure.body, figure.skeleton.bones[0]);
      root.addBehavior(new BoneClothComponent({ roots, link: "loop" }));
    } else
      createSkirt("skirt", { character: root }, scene).addBehavior(new ClothComponent({ pin: "top", character: root }));
    const before = (frame: number) => {
      figure.pose("sprint", frame / 60);
      root.position.z += 6 / 60;
    };
    return { before, step: () => system.step(1 / 60) };
  });
  const [bones, mesh] = timeTogether(runs, 2000).map((times) => median(times.slice(1000)));
  return [{ "12 chains of 4 bones, ms": bones, "createSkirt as mesh cloth, ms": mesh, ratio: bones / mesh }];
}

export default async function () {
  const avatars: [string, AvatarFile][] = [["Generated", createAvatarFile()]];
  if (MODELS) {
    const rows = [];
    for (const file of VRM_FILES) rows.push(await agreement(file));
    rows.push(await agreement(BALANCED, true));
    table("Spring bones against three-vrm", rows);
    table("A linked skirt of 12 chains on the mannequin", await skirts());
    avatars.push(
      ["Godette", withoutMeshes(readFile(VRM_FILES[5]))],
      ["One chain", withoutMeshes(readFile(VRM_FILES[1]))],
    );
  } else console.log(`For the comparison on real files, ${NO_MODELS}.`);
  table("A skirt in a sprint, with its body read", garmentCosts());
  const rows = [];
  for (const [name, json] of avatars) for (const count of [50, 150, 500]) rows.push(await cost(name, json, count));
  table("A frame of spring bones, with the bones read and written", rows);
}
