import { Neighbourhood } from "../../collision/neighbourhood.js";
import type { NearCloth, Neighbour } from "../../collision/neighbour.js";
import { type Obstacle, ObstacleSet } from "../../collision/obstacle.js";
import { ENCLOSED } from "../../collision/solids.js";
import { FIRST_OBSTACLE } from "../../kernels/chains/layout.js";
import * as layout from "../../kernels/contact/layout.js";
import { chainsKernels } from "../../kernels/generated/chains.js";
import { CharacterBody } from "../character/body.js";
import type { ChainInput } from "./frame.js";
import type { ChainJob } from "./job.js";

/** How far beyond the chains to look for obstacles: a distance in metres, and what a speed in m/s covers in a frame. */
const WATCH_DISTANCE = 0.05;
const WATCH_SPEED = 5;

/** Lists the obstacles near a bone cloth for its kernels: the scene's, and then its character's limbs, which so win. */
export class ChainContacts {
  readonly scenery = new ObstacleSet();
  body: CharacterBody | undefined = undefined;
  readonly neighbourhood: Neighbourhood;
  private readonly sets = [this.scenery];
  /** For each limb that carries the chains, how far their pose is inside it. Fitted limbs are only roughly the body. */
  private readonly sinking = new Map<Obstacle, number | undefined>();
  private limbs: CharacterBody["limbs"] | undefined = undefined;
  private readonly frame: { cloth: NearCloth; seconds: number };

  constructor(
    cloth: NearCloth,
    private readonly job: ChainJob,
  ) {
    this.neighbourhood = new Neighbourhood(cloth);
    this.frame = { cloth, seconds: 0.5 };
  }

  /** Poses the character, and finds what is near. `scenery` must have been chosen. */
  gather({ character, unitsPerMeter, carriers }: ChainInput, seconds: number): void {
    const { neighbourhood, sets, frame } = this;
    if (character?.id !== this.body?.id) {
      this.body = character && new CharacterBody(character.id);
      sets.splice(1, 1, ...(this.body ? [this.body] : []));
    }
    const { body } = this;
    if (body) {
      body.endFrame();
      body.pose(character!, unitsPerMeter);
      body.beginFrame();
    }
    if (this.limbs !== body?.limbs) {
      this.limbs = body?.limbs;
      this.sinking.clear();
      for (const { obstacle, lineage } of this.limbs ?? [])
        if (carriers.includes(lineage[0])) this.sinking.set(obstacle, undefined);
    }
    frame.seconds = seconds;
    neighbourhood.reach = WATCH_DISTANCE + (1.5 * frame.cloth.bounds.f32[8] + WATCH_SPEED) * seconds;
    neighbourhood.gather(sets);
  }

  /** Brings the records of what is near to this frame, and gives them to the job. */
  write(): void {
    const { neighbourhood, frame, job, sinking } = this;
    let next = 0;
    for (let i = neighbourhood.count - 1; i >= 0; i--) {
      const neighbour = neighbourhood.items[i];
      const { obstacle, record } = neighbour;
      const { shape } = obstacle;
      neighbour.write(frame);
      if (shape.kind === "mesh") {
        const { surface, solid = surface.closed } = shape;
        record.u32[layout.KIND / 4] = layout.MESH;
        record.u32[layout.POINTS / 4] = surface.points.ptr;
        record.u32[layout.LAST_POINTS / 4] = surface.lastPoints.ptr;
        record.u32[layout.TREE / 4] = surface.tree.ptr;
        record.f32[layout.OUTWARD / 4] = solid && !neighbour.hollow ? surface.outward : 0;
      } else if (sinking.has(obstacle)) {
        if (sinking.get(obstacle) === undefined) {
          const distance = chainsKernels().measurePose(job.ptr, record.ptr);
          sinking.set(obstacle, Math.max(0, frame.cloth.settings.thickness - distance));
        }
        record.f32[layout.CLEARANCE / 4] = sinking.get(obstacle)!;
      }
      if (!neighbour.judged || frame.cloth.jumped) this.judge(neighbour);
      if (neighbour.ignored) continue;
      record.u32[layout.NEXT / 4] = next;
      next = record.ptr;
    }
    job.u32[FIRST_OBSTACLE / 4] = next;
  }

  /** The chains have been put in a new pose. */
  reset(): void {
    this.limbs = undefined;
  }

  dispose(): void {
    this.neighbourhood.dispose();
  }

  /** As for a mesh: a closed mesh round the chains is a room, and a body round them is what carries them. */
  private judge(neighbour: Neighbour): void {
    const { obstacle, record } = neighbour;
    const mayBeRoom = obstacle.shape.kind === "mesh" && obstacle.shape.solid === undefined;
    neighbour.judged = true;
    if (!mayBeRoom && !obstacle.mayEnclose) return;
    const inside = chainsKernels().measureInside(this.job.ptr, record.ptr, 2 * obstacle.extent);
    const encloses = inside >= ENCLOSED * this.job.particles.count;
    neighbour.ignored = !mayBeRoom && encloses;
    neighbour.hollow ||= mayBeRoom && encloses;
    if (neighbour.hollow) record.f32[layout.OUTWARD / 4] = 0;
  }
}
