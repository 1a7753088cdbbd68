// What a scene and its worker say to each other. There is one reply to each request, and no request until it has come.
import type { ClothAsset } from "../cooking/asset.js";
import type { ClothInput, FrameInput } from "../simulation/frame.js";
import type { Order } from "../simulation/partition/partition.js";

/** An asset is sent once, and named by its key from then on. */
export type WorkerOrder =
  | Exclude<Order, { type: "add" }>
  | (Omit<Order & { type: "add" }, "asset"> & { key: number })
  | { type: "asset"; key: number; asset: ClothAsset | undefined }
  /** The cloths' inputs are in the request's numbers, but for the parts in `changes`. */
  | {
      type: "step";
      frame: Omit<FrameInput, "cloths">;
      ids: number[];
      changes: (Pick<ClothInput, "id"> & Partial<ClothInput>)[];
    };

export interface Request {
  orders: [partition: number, order: WorkerOrder][];
  numbers: Float64Array;
  /** The buffer of the last reply, to be used again. */
  reports: Float32Array;
}

/** A worker that is sent `{ job }` answers with these. The last has a `fraction` of 1. */
export interface JobReply {
  fraction: number | undefined;
  result?: unknown;
  error?: string;
}

/** A worker sends one unasked, with empty buffers, once it runs. */
export interface Reply {
  numbers: Float64Array;
  reports: Float32Array;
  /** The floats of `reports` that are in use. */
  length: number;
  /** What the steps took. */
  milliseconds: number;
}
