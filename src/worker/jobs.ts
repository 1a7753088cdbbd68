// Work that a worker does once, apart from any frame.
import { type ClothAsset, type MeshSource, cook } from "../cooking/asset.js";
import { findLoosePartsAndChains } from "../cooking/garments/chains.js";
import { fitParts } from "../cooking/part-fit.js";
import { type Design, buildSimulationMesh } from "../cooking/simulation-mesh.js";
import { transferSkin } from "../cooking/skin-transfer.js";
import { descend } from "../drape/descent.js";
import type { DrapePlan, DrapeResult } from "../drape/options.js";
import type { FrameInput } from "../simulation/frame.js";
import { type Motion, readMotion } from "../simulation/partition/motion.js";
import { type Order, Partition } from "../simulation/partition/partition.js";

/** A cloth as it is about to be draped. Both lists of points have four floats each, about `origin`. */
export interface DrapeStart {
  /** What sets it and its obstacles up, and a frame of no length with it alone. */
  orders: Order[];
  frame: FrameInput;
  origin: Float64Array;
  positions: Float32Array;
  pinned: Uint32Array;
  targets: Float32Array;
}

export interface DrapeEnd extends Pick<DrapeStart, "origin" | "positions"> {
  result: DrapeResult;
}

function cookDesign(design: Omit<Design, "looks"> & { looks: Uint32Array }, source: MeshSource): ClothAsset {
  const { skin } = source;
  return cook({
    ...source,
    layOut: () => buildSimulationMesh({ ...design, looks: () => design.looks }),
    skin: skin && "samples" in skin ? { ...skin, weigh: (points) => transferSkin(skin.samples, points) } : skin,
  });
}

function* drape(start: DrapeStart, plan: DrapePlan): Generator<number, DrapeEnd, void> {
  const { orders, frame, origin, positions, pinned, targets } = start;
  const [input] = frame.cloths;
  const partition = new Partition();
  const { world, scenery, actors } = partition.runner;
  try {
    for (const order of orders) partition.execute(order);
    const actor = actors.get(input.id)!;
    const { cloth } = actor;
    world.weather.load(frame.weather);
    actor.beginFrame(input, 0);
    cloth.origin.set(origin);
    actor.garment?.beginFrame(input, 0);
    cloth.setPins(pinned);
    cloth.reset(positions, 4);
    cloth.pins.targets.f32.set(targets);
    scenery.load(frame);
    scenery.choose(input.obstacles, cloth, actor.obstacles);
    const result = yield* descend(cloth, plan);
    return { result, origin: cloth.origin, positions: cloth.drawn.f32.slice() };
  } finally {
    partition.execute({ type: "remove", id: input.id });
    for (const { id } of frame.obstacles) scenery.remove(id);
  }
}

/** The cloth that `step` works on. Its worker is ended with the bake. */
let baked: Partition | undefined;

function step(orders: Order[], frame: FrameInput): Motion {
  const { runner } = (baked ??= new Partition());
  for (const order of orders) baked.execute(order);
  runner.step(frame);
  const actor = runner.actors.get(frame.cloths[0].id)!;
  if (actor.output.failure) throw actor.output.failure.cause;
  return readMotion(actor);
}

/** A generator yields the share that it has done. */
export const JOBS = { cookDesign, findLoosePartsAndChains, fitParts, drape, step };
