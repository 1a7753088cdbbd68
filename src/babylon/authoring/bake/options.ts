import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { badValue, checkBoolean, checkKeys, checkNumber } from "../../../checks.js";
import { TASK_OPTIONS, type TaskOptions } from "../../../simulation/long-task.js";

/** The options of `bake`. */
export interface BakeOptions extends TaskOptions {
  /** The length of the animation. For a loop on a character, make it a whole number of the character's clips. */
  seconds: number;
  /** Shapes recorded in a second. Each costs 24 bytes a vertex. Default 30. */
  framesPerSecond?: number;
  /** Whether the end blends into the start, so that the animation repeats without a jump. Default false. */
  loop?: boolean;
  /** Seconds simulated before recording starts. Default 2 for a loop, and otherwise 0. */
  warmUp?: number;
  /** The most morph targets on a mesh. Past it, the shapes that are missed least are dropped. Default 256, as in WebGL 2. */
  maxTargets?: number;
  /** Whether the animation also moves the nodes and bones that moved while baking, so that it plays alone. Default true. */
  recordNodes?: boolean;
  /** Called before each step, to move things by code. `time` is the step's end in seconds, and negative while warming up. */
  onStep?: (time: number) => void;
  /** The animation group's name. Default: the node's, and " cloth". */
  name?: string;
}

/** What `bake` made. */
export interface BakeResult {
  /** Not yet playing. */
  animationGroup: AnimationGroup;
  /** The cloth's meshes, which now have morph targets in place of the cloth. */
  meshes: Mesh[];
}

/** The options with their defaults, in frames. */
export interface BakePlan {
  /** The animation has frames 0 to `frames`. */
  frames: number;
  framesPerSecond: number;
  /** Frames simulated before frame 0. */
  warmUp: number;
  /** The last of those, which are recorded too, and which the end of a loop blends into. 0 if it does not loop. */
  overlap: number;
  maxTargets: number;
  recordNodes: boolean;
}

const KEYS = ["seconds", "framesPerSecond", "loop", "warmUp", "maxTargets", "recordNodes", "onStep", "name"];
/** A loop blends over this many seconds, or a third of its length. */
const OVERLAP = 0.75;

export function planBake(options: BakeOptions): BakePlan {
  checkKeys("bake's options", options, [...KEYS, ...TASK_OPTIONS]);
  const { framesPerSecond = 30, loop = false, warmUp = loop ? 2 : 0, maxTargets = 256, recordNodes = true } = options;
  const { onStep, name = "" } = options;
  if (onStep !== undefined && typeof onStep !== "function") throw badValue("onStep", onStep, "a function");
  if (typeof name !== "string") throw badValue("name", name, "a string");
  const seconds = checkNumber("seconds", options.seconds, 0.01, 600);
  const frames = Math.max(2, Math.round(seconds * checkNumber("framesPerSecond", framesPerSecond, 1, 240)));
  const rate = frames / seconds;
  const overlap = checkBoolean("loop", loop) ? Math.ceil(Math.min(frames / 3, OVERLAP * rate)) : 0;
  return {
    frames,
    framesPerSecond: rate,
    warmUp: Math.max(overlap, Math.round(rate * checkNumber("warmUp", warmUp, 0, 600, "seconds"))),
    overlap,
    maxTargets: Math.floor(checkNumber("maxTargets", maxTargets, 2, 2048)),
    recordNodes: checkBoolean("recordNodes", recordNodes),
  };
}
