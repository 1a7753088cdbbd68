// The wardrobe's trial for a skirt of linked chains on the mannequin, with default settings.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { BoneClothComponent, type BoneClothOptions, ClothSystem } from "../../src/index.js";
import { type Clip, createAnimator } from "../wardrobe/animator.js";
import { crossings, drawnSurface, shards, topology } from "../wardrobe/measures.js";
import { OUTFITS } from "../wardrobe/outfits.js";
import { LEAD, PLAY, timeAt, weightAt } from "../wardrobe/trial.js";
import { createChainSkirt } from "./chain-skirt.js";

type Shape = Parameters<typeof createChainSkirt>[2];

/** `root` is the mannequin as just loaded. */
export function wearChainSkirt(root: TransformNode, shape: Shape = {}, options: BoneClothOptions = {}) {
  const scene = root.getScene();
  const body = root.getChildMeshes().filter((mesh) => mesh.skeleton) as Mesh[];
  const hips = body[0].skeleton!.bones.find(({ name }) => name === "DEF-hips")!;
  const skirt = createChainSkirt(body[0], hips, { top: 1.06, waist: [0.17, 0.145], z: -0.005, ...shape });
  const rest = topology(drawnSurface([skirt.mesh]));
  const cloth = new BoneClothComponent({ roots: skirt.roots, link: "loop", ...options });
  const pose = createAnimator(scene, OUTFITS.skirt.idle);
  root.addBehavior(cloth, true);
  ClothSystem.of(scene).addCollider({ shape: "plane" });
  const move = (clip: Clip, frame: number, rate = 60) => {
    const at = (60 * frame) / rate;
    pose(clip, timeAt(at), weightAt(at));
    root.position.z += (weightAt(at) * clip.speed) / rate;
  };
  return { ...skirt, root, body, rest, cloth, move };
}

/** The worst of each measure while a clip plays and for a second after, and the means of the two shares. */
export function scoreChainSkirt(worn: ReturnType<typeof wearChainSkirt>, clip: Clip, rate = 60) {
  const { root, mesh, body, rest, strands, move } = worn;
  const scene = root.getScene();
  const placeOf = (name: string) => scene.getTransformNodeByName(name)!.computeWorldMatrix(true).getTranslation();
  const lengths = () =>
    strands.flatMap((bones) =>
      bones.slice(1).map(({ name }, i) => Vector3.Distance(placeOf(name), placeOf(bones[i].name))),
    );
  const legs = ["L", "R"].flatMap((side) => ["thigh", "shin", "foot"].map((joint) => `DEF-${joint}.${side}`));
  const legBones = {
    edges: [0, 1, 3, 4].map((a) => ({ a, b: a + 1, length: 0, wings: [], diagonal: false })),
    vertices: [],
  };
  const restLengths = lengths();
  const score = { lengthError: 0, framesWithLegThrough: 0, crossing: 0, worstCrossing: 0, shards: 0 };
  let samples = 0;
  for (let frame = 1; frame <= rate * (LEAD + PLAY + 1); frame++) {
    move(clip, frame, rate);
    ClothSystem.of(scene).step(1 / rate);
    if (frame < rate * LEAD) continue;
    const drawn = drawnSurface([mesh]);
    const joints = legs.flatMap((name) => placeOf(name).asArray());
    score.lengthError = Math.max(score.lengthError, ...lengths().map((now, i) => Math.abs(now / restLengths[i] - 1)));
    if (crossings(legBones, joints, drawn, 0.2).includes(1)) score.framesWithLegThrough++;
    if (frame % 7) continue;
    const share = crossings(rest, drawn.points, drawnSurface(body), 0.05).reduce((a, b) => a + b) / rest.edges.length;
    score.worstCrossing = Math.max(score.worstCrossing, share);
    score.crossing += share;
    score.shards += shards(rest, drawn.points);
    samples++;
  }
  return { ...score, crossing: score.crossing / samples, shards: score.shards / samples };
}
