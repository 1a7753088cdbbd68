import type { ClothAsset } from "../../cooking/asset.js";
import type { ClothInput, FrameInput } from "../../simulation/frame.js";
import type { Order } from "../../simulation/partition/partition.js";
import { FrameNumbers } from "../../worker/frame-numbers.js";
import type { Reply, Request, WorkerOrder } from "../../worker/messages.js";
import { Thread } from "./thread.js";

/** A worker is dead if it is silent for this many milliseconds, for 10 times its last answer, and for this many frames. */
const SILENCE = 3000;
const SILENT_FRAMES = 30;
/** The shares of the time that it simulates, above which a worker's quality falls and below which it rises. */
const OVERLOADED = 0.9;
const EASY = 0.6;
const LEAST_QUALITY = 0.25;

/** What the worker has of one cloth: its asset, and the character's shapes as of a version. */
interface Sent {
  asset: ClothAsset;
  character: ClothInput["character"];
  version: number | undefined;
  edits: number | undefined;
}

/** Steps in a Web Worker. It has one frame at a time, and the next covers all the time that has passed meanwhile. */
export class WorkerThread extends Thread {
  readonly isRemote = true;
  override isFree = false;
  private orders: Request["orders"] = [];
  private readonly numbers = new FrameNumbers(new Float64Array(), true);
  private reports: Float32Array = new Float32Array();
  private reply: Reply | undefined = undefined;
  private readonly cloths = new Map<number, Sent>();
  private readonly assets = new Map<ClothAsset, { key: number; users: number }>();
  private keys = 0;
  /** The seconds that the present request covers, when it was sent, and the frames since. */
  private seconds = 0;
  private sentAt = performance.now();
  private waited = 0;
  private patience = 10 * SILENCE;

  constructor(
    private readonly worker: Worker,
    onReady: () => void,
    private readonly onDeath: (cause: string) => void,
  ) {
    super();
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      this.reply = data;
      onReady();
    };
    worker.onerror = (event) => {
      event.preventDefault();
      onDeath(event.message || "it could not start");
    };
    worker.onmessageerror = () => onDeath("its message could not be read");
  }

  /** A reply is taken in here, not when it comes, so that its cost is counted in the frame. */
  override beginFrame(): void {
    const { reply } = this;
    if (!reply) {
      if (!this.isFree && ++this.waited > SILENT_FRAMES && performance.now() - this.sentAt > this.patience)
        this.onDeath("it has stopped answering");
      return;
    }
    const load = reply.milliseconds / 1000 / Math.max(this.seconds, 1 / 60);
    const change = load > OVERLOADED ? 0.93 : load < EASY ? 1.01 : 1;
    this.quality = Math.min(Math.max(this.quality * change, LEAST_QUALITY), 1);
    this.patience = Math.max(SILENCE, 10 * reply.milliseconds);
    this.numbers.data = reply.numbers;
    this.reports = reply.reports;
    this.reply = undefined;
    this.isFree = true;
    this.seconds = 0;
    this.deliver({ data: reply.reports, length: reply.length });
  }

  order(partition: number, order: Order): void {
    const { orders, cloths, assets } = this;
    if (order.type === "add") {
      const { asset, ...rest } = order;
      const known = assets.get(asset) ?? { key: this.keys++, users: 0 };
      assets.set(asset, known);
      if (known.users++ === 0) orders.push([partition, { type: "asset", key: known.key, asset }]);
      cloths.set(order.input.id, { asset, character: undefined, version: undefined, edits: undefined });
      return void orders.push([partition, { ...rest, key: known.key }]);
    }
    orders.push([partition, order]);
    if ("input" in order) isNews(cloths.get(order.input.id)!, order.input);
    if (order.type !== "remove") return;
    const { asset } = cloths.get(order.id)!;
    const known = assets.get(asset)!;
    cloths.delete(order.id);
    if (--known.users > 0) return;
    assets.delete(asset);
    orders.push([partition, { type: "asset", key: known.key, asset: undefined }]);
  }

  step(partition: number, { cloths, ...frame }: FrameInput): void {
    const step: WorkerOrder = { type: "step", frame, ids: [], changes: [] };
    for (let i = 0; i < cloths.length; i++) {
      const input = cloths[i];
      const { id, forces, morphed, character, paused } = input;
      step.ids.push(id);
      this.numbers.cloth(input);
      if (!paused && (forces ?? morphed)) step.changes.push({ id, forces, morphed });
      if (isNews(this.cloths.get(id)!, input)) step.changes.push({ id, character });
    }
    this.seconds = this.seconds ? Math.min(this.seconds, frame.seconds) : frame.seconds;
    this.orders.push([partition, step]);
  }

  override endFrame(): void {
    const { orders, numbers, reports } = this;
    if (!this.isFree || orders.length === 0) return;
    this.orders = [];
    this.isFree = false;
    this.sentAt = performance.now();
    this.waited = numbers.at = 0;
    try {
      const request: Request = { orders, numbers: numbers.data, reports };
      this.worker.postMessage(request, [numbers.data.buffer, reports.buffer]);
    } catch (error) {
      this.onDeath(String(error));
    }
  }

  dispose(): void {
    const { worker } = this;
    worker.onmessage = worker.onerror = worker.onmessageerror = null;
    worker.terminate();
    this.isFree = false;
  }
}

/** Whether the worker has yet to hear of the input's character, or of its present shapes. From now on it has. */
function isNews(sent: Sent, { character }: ClothInput): boolean {
  const differs =
    sent.character !== character || sent.version !== character?.version || sent.edits !== character?.edits;
  sent.character = character;
  sent.version = character?.version;
  sent.edits = character?.edits;
  return differs;
}
