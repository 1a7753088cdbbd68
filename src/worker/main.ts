// A worker's program. `scripts/build-worker.js` bundles it into a string, so that a game has no file to host.
import { MeshShape } from "../collision/mesh-shape.js";
import type { ClothAsset } from "../cooking/asset.js";
import type { Job } from "../cooking/offload.js";
import { baseKernels } from "../kernels/generated/base.js";
import { enableAllFeatures } from "../simulation/all-features.js";
import { Garment } from "../simulation/character/garment.js";
import { bringBeforeWalls } from "../simulation/character/walls.js";
import { features } from "../simulation/features.js";
import { Forces } from "../simulation/forces/forces.js";
import type { ClothInput } from "../simulation/frame.js";
import { Partition } from "../simulation/partition/partition.js";
import { Reports } from "../simulation/partition/reports.js";
import { PushedBodies } from "../simulation/pushed-bodies.js";
import { FrameNumbers } from "./frame-numbers.js";
import { JOBS } from "./jobs.js";
import type { JobReply, Reply, Request, WorkerOrder } from "./messages.js";

declare const self: {
  onmessage(event: { data: Request | { job: Job } }): void;
  postMessage(reply: Reply | JobReply, transfer?: ArrayBufferLike[]): void;
};

enableAllFeatures();
Object.assign(features, { Garment, bringBeforeWalls, Forces, MeshShape, PushedBodies });

/** Each partition, and the latest input of each of its cloths. */
const partitions: [Partition, Map<number, ClothInput>][] = [];
const assets = new Map<number, ClothAsset>();
const reports = new Reports();
let milliseconds = 0;

function execute(index: number, order: WorkerOrder, numbers: FrameNumbers): void {
  const [partition, inputs] = (partitions[index] ??= [new Partition(), new Map<number, ClothInput>()]);
  if ("input" in order) inputs.set(order.input.id, order.input);
  if (order.type === "remove") inputs.delete(order.id);
  if (order.type === "asset") {
    if (order.asset) assets.set(order.key, order.asset);
    else assets.delete(order.key);
  } else if (order.type === "step") {
    const start = performance.now();
    for (const change of order.changes) Object.assign(inputs.get(change.id)!, change);
    const cloths = order.ids.map((id) => inputs.get(id)!);
    for (const input of cloths) numbers.cloth(input);
    partition.step({ ...order.frame, cloths }, reports);
    milliseconds += performance.now() - start;
  } else partition.execute(order.type === "add" ? { ...order, asset: assets.get(order.key)! } : order);
}

function answer(request: Request): void {
  const numbers = new FrameNumbers(request.numbers, false);
  reports.data = request.reports;
  reports.length = milliseconds = 0;
  for (const [partition, order] of request.orders) execute(partition, order, numbers);
  const { data, length } = reports;
  self.postMessage({ numbers: numbers.data, reports: data, length, milliseconds }, [numbers.data.buffer, data.buffer]);
}

function work({ name, parameters }: Job): void {
  try {
    let result = (JOBS[name as keyof typeof JOBS] as (...parameters: unknown[]) => object)(...parameters);
    if ("next" in result) {
      const steps = result as Generator<number, object, void>;
      let piece = steps.next();
      for (; !piece.done; piece = steps.next()) self.postMessage({ fraction: Math.min(piece.value, 0.999) });
      result = piece.value;
    }
    self.postMessage({ fraction: 1, result });
  } catch (error) {
    self.postMessage({ fraction: 1, error: error instanceof Error ? error.message : String(error) });
  }
}

// If WebAssembly is barred here, this throws before any cloth has come.
baseKernels();
self.onmessage = ({ data }) => ("job" in data ? work(data.job) : answer(data));
answer({ orders: [], numbers: new Float64Array(), reports: new Float32Array() });
