import type { CoarseLevel } from "../../cooking/coarse-level.js";
import { gather } from "../../cooking/points.js";
import { measureThreadStrain, threadBundles } from "../../cooking/thread-bundles.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import { Arena, type Block } from "../../kernels/heap.js";
import type { ClothActor } from "../../simulation/actor.js";
import { correctForPose, limbMask } from "../../simulation/partition/correction.js";
import type { Motion } from "../../simulation/partition/motion.js";
import {
  type Carrier,
  type OffsetMix,
  applyOffsets,
  carrierMatrix,
  measureOffsets,
} from "../../simulation/partition/offsets.js";
import { FAILED, REPORT } from "../../simulation/partition/reports.js";
import { SkinnedPose } from "../../simulation/skinned-pose.js";
import type { ClothStats } from "../../simulation/stats.js";
import type { ClothHost } from "../host.js";
import type { ClothSkeleton } from "../write/cloth-skeleton.js";
import { CoarseDrawing } from "../write/coarse-drawing.js";

/** Velocities are taken from how the drawn shape changes in this many seconds. */
const PROBE = 0.01;

/** The scene's side of a cloth that a partition steps: its latest results, and how they are drawn on this frame's pose. */
export class Replica implements OffsetMix {
  readonly from: Block;
  readonly to: Block;
  share = 1;
  strength = 1;
  failed = false;
  /** The head of its latest report. */
  readonly report = new Float32Array(REPORT.offsets);
  private readonly arena = new Arena();
  private readonly pose: SkinnedPose;
  private readonly points: Block;
  private readonly work = this.arena.vectors(6);
  private readonly drawing: CoarseDrawing | undefined;
  /** The matrix of the node that carries it, as last drawn. */
  private readonly drawnOn = new Float64Array(16);

  /** It starts in the shape of `motion`, which is the full sheet's. */
  constructor(
    private readonly host: ClothHost,
    readonly level: CoarseLevel | undefined,
    readonly carrier: Carrier,
    motion: Motion,
    private readonly home: ClothActor,
  ) {
    const { binding, input } = host;
    const pose = (this.pose = new SkinnedPose(level?.asset ?? binding.asset, input));
    const { sheet } = pose.loaded;
    [this.from, this.to, this.points] = [0, 1, 2].map(() => this.arena.vectors((sheet.count + 4) & ~3));
    this.drawing = level && new CoarseDrawing(binding, level, sheet);
    this.report.set(motion.carrier, REPORT.carrier);
    this.report[REPORT.substeps] = Math.round(1 / (60 * home.cloth.clock.step.seconds));
    this.report[REPORT.limbs] = limbMask(home);
    this.report[REPORT.nearObstacle] = Number(home.cloth.contacts.near);
    this.report[REPORT.limitMet] = this.report[REPORT.seconds] = 1;
    this.points.f32.set(this.narrow(motion).positions.subarray(0, 4 * sheet.count));
    pose.load(input);
    measureOffsets(pose, carrier, this.points, motion.origin, this.to, this.work);
    this.from.f32.set(this.to.f32);
  }

  get isAmongObstacles(): boolean {
    return this.report[REPORT.nearObstacle] > 0;
  }

  get stats(): Omit<ClothStats, "mode"> {
    const { report, pose } = this;
    const { output, input } = this.host;
    const strain = new Float64Array(2);
    const threads = pose.loaded.sheet.derive(threadBundles);
    this.place(1);
    measureThreadStrain(threads, this.points.f32, strain);
    return {
      particles: pose.loaded.sheet.count,
      substeps: report[REPORT.substeps],
      maxStrain: strain[0],
      meanStrain: strain[1],
      stepTime: output.stepped ? report[REPORT.stepTime] : 0,
      asleep: input.paused || output.asleep,
      limitMet: report[REPORT.limitMet] > 0,
    };
  }

  /** The same motion, for the particles that it simulates. */
  narrow(motion: Motion): Motion {
    const fineOf = this.level?.fineOf;
    if (!fineOf) return motion;
    return {
      ...motion,
      positions: gather(motion.positions, fineOf, 4),
      velocities: gather(motion.velocities, fineOf, 4),
    };
  }

  /** Takes in the report at float `at`. The drawn shape then moves to it over as long as its step was. */
  receive(data: Float32Array, at: number): void {
    const { output } = this.host;
    const floats = data[at + REPORT.floats];
    // A carrier at a scale of 0 gives no offsets.
    if ((this.failed = data[at + REPORT.state] === FAILED) || (floats && !Number.isFinite(data[at + REPORT.offsets])))
      return;
    for (let i = 0; i < REPORT.offsets; i++) this.report[i] = data[at + i];
    output.asleep = data[at + REPORT.state] > 0;
    output.stepped = floats > 0;
    if (floats === 0) return;
    replicaKernels().mixOffsets(this.from.ptr, this.to.ptr, this.share, floats / 4);
    this.to.f32.set(data.subarray(at + REPORT.offsets, at + REPORT.offsets + floats));
    this.share = 0;
  }

  /** Returns whether the shape has changed. */
  advance(seconds: number): boolean {
    const node = this.carrier === "node" ? this.host.input.pins[0].node! : undefined;
    let changes = this.share < 1;
    for (let i = 0; node && i < 16; i++) changes ||= this.drawnOn[i] !== node[i];
    if (node) this.drawnOn.set(node);
    this.share = Math.min(1, this.share + (seconds / this.report[REPORT.seconds] || 0));
    return changes;
  }

  /** Makes it show the plain pose until the next report. */
  reset(): void {
    this.from.f32.fill(0);
    this.to.f32.fill(0);
    this.report.fill(0, REPORT.limbs);
  }

  /** Fills the host's output with the full sheet. */
  writeOutput(): void {
    const { positions } = this.host.output;
    const { drawing } = this;
    this.place(1);
    if (drawing) drawing.expand(this.points, positions);
    else positions.set(this.points.f32);
  }

  /** In place of `writeOutput`, for a coarse sheet. */
  writeBones(skeleton: ClothSkeleton): void {
    const { binding, output } = this.host;
    this.place(binding.blend);
    this.drawing!.pose(skeleton, this.points, output.origin);
  }

  /** The full sheet as it is drawn. */
  readMotion(time: number): Motion {
    const { positions, origin } = this.host.output;
    const { share, report } = this;
    const carrier = Float64Array.from(report.subarray(REPORT.carrier));
    if (this.host.output.stepped) this.share += PROBE / Math.max(report[REPORT.seconds], 1e-3);
    this.writeOutput();
    const later = positions.slice();
    this.share = share;
    this.writeOutput();
    const velocities = later.map((value, i) => (i % 4 < 3 ? (value - positions[i]) / PROBE + carrier[i % 4] : 0));
    return { origin: origin.slice(), positions: positions.slice(), velocities, carrier, time };
  }

  dispose(): void {
    this.arena.dispose();
    this.pose.dispose();
  }

  /** Brings `points`, and the output's origin and bounds, to the pose that was last read. */
  private place(strength: number): void {
    const { pose, carrier, work } = this;
    const { input, output } = this.host;
    const { origin, bounds } = output;
    pose.load(input);
    const matrix = carrierMatrix(pose, carrier);
    for (let k = 0; k < 3; k++) origin[k] = matrix[12 + k] / input.unitsPerMeter;
    this.strength = strength;
    applyOffsets(pose, carrier, this, origin, this.points, work);
    if (!this.level && carrier === "pose" && (input.character || pose.asset.joints.length > 0))
      correctForPose(this.points, origin, this.home, input, this.report[REPORT.limbs]);
    const box = work.f32;
    for (let k = 0; k < 3; k++) {
      bounds[k] = origin[k] + box[16 + k];
      bounds[3 + k] = origin[k] + box[20 + k];
    }
  }
}
