import type { Substep } from "../collision/constraint.js";
import { ObstacleContacts } from "../collision/contacts.js";
import { Obstacle, ObstacleSet, type Shape } from "../collision/obstacle.js";
import { Surface } from "../collision/surface.js";
import * as layout from "../kernels/contact/layout.js";
import { heapMemory } from "../kernels/heap.js";
import type { Simulation } from "../simulation/simulation.js";
import type { AnchorList } from "./anchor-list.js";
import type { DrapeState } from "./state.js";

/** The weight of an obstacle's anchor, against a thread's. */
const FIRMNESS = 3;

/** A cloth's obstacles, held as they stood when the drape began, since the scene goes on meanwhile. */
export class FrozenObstacles {
  private readonly set = new ObstacleSet();
  private readonly contacts: ObstacleContacts;
  private readonly copies: Surface[] = [];
  /** Contacts are listed from 1 m/s times its length, so `seconds` serves as a reach in metres. */
  private readonly step: Substep = { seconds: 0, from: 1, to: 1, time: 0 };

  constructor(
    cloth: Simulation,
    private readonly state: DrapeState,
  ) {
    for (const obstacle of cloth.contacts.sets.flatMap((set) => set.items)) {
      const { enabled, layers, friction, staticFriction, mayEnclose, shape, pose } = obstacle;
      if (!enabled || !(layers & cloth.settings.collisionMask)) continue;
      const copy = Object.assign(new Obstacle(this.freeze(shape)), { layers, friction, staticFriction, mayEnclose });
      copy.pose.set(pose);
      this.set.add(copy);
    }
    this.contacts = new ObstacleContacts(state, cloth.world.features);
    this.contacts.sets.push(this.set);
  }

  get isEmpty(): boolean {
    return this.set.items.length === 0;
  }

  /** Takes the starting shape out of any obstacle that it is in. */
  escape(): void {
    const { position, previous } = this.state.particles;
    this.gather(0);
    this.stop();
    previous.f32.set(position.f32);
    this.state.jumped = false;
  }

  /** Lists the planes within `reach` metres of the accepted shape, which must be in `position` too. */
  listAnchors(anchors: AnchorList, reach: number): void {
    const { contacts, state, step } = this;
    this.gather(reach);
    if (!contacts.near) return;
    step.seconds = reach;
    step.time++;
    contacts.find(step);
    const quads = contacts.job.u32[layout.QUAD_COUNT / 4];
    const spans = contacts.job.u32[layout.SPAN_COUNT / 4];
    anchors.reserve(4 * quads + spans);
    const job = contacts.job.u32;
    const floats = new Float32Array(heapMemory().buffer);
    const words = new Uint32Array(floats.buffer);
    const previous = state.particles.previous.f32;
    const add = (normal: number, stride: number, level: number, obstacle: number): void => {
      const friction = floats[(obstacle + layout.STATIC_FRICTION) / 4];
      const weight = FIRMNESS * state.stiffness;
      anchors.add(
        floats[normal],
        floats[normal + stride],
        floats[normal + 2 * stride],
        floats[level] + state.cushion,
        weight,
        friction,
      );
    };
    for (let i = 0; i < 4 * quads; i++) {
      const quad = (job[layout.QUADS / 4] + layout.QUAD_BYTES * (i >> 2)) / 4;
      const lane = quad + (i & 3);
      if (floats[lane + layout.QUAD_LEVEL / 4] < -1e8) continue;
      add(lane + layout.QUAD_NORMAL / 4, 4, lane + layout.QUAD_LEVEL / 4, words[quad + layout.QUAD_OBSTACLE / 4]);
      anchors.share(0, words[lane] / 16, 1);
      anchors.join();
    }
    for (let i = 0; i < spans; i++) {
      const span = (job[layout.SPANS / 4] + layout.SPAN_BYTES * i) / 4;
      if (words[span + 1] === words[span + 2]) squareToEdge(floats, words, span, previous);
      add(span + layout.SPAN_PLANE / 4, 1, span + layout.SPAN_PLANE / 4 + 3, words[span + layout.SPAN_OBSTACLE / 4]);
      for (let k = 0; k < 3; k++) anchors.share(k, words[span + k] / 16, floats[span + layout.SPAN_WEIGHTS / 4 + k]);
      anchors.join();
    }
  }

  /** Stops the trial shape at the obstacles that it would pass into on its way from the accepted one. */
  stop(): void {
    const { contacts, step } = this;
    step.seconds = this.state.cushion;
    step.time++;
    contacts.apply(step);
    contacts.endFrame();
  }

  dispose(): void {
    this.contacts.dispose();
    for (const surface of this.copies) surface.dispose();
  }

  private gather(reach: number): void {
    const { contacts, state } = this;
    for (const obstacle of this.set.items)
      obstacle.enabled = !(obstacle.shape.kind === "mesh" && obstacle.shape.surface.disposed);
    state.measureBounds(2 * reach + 4 * state.sheet.spacing);
    this.set.beginFrame();
    contacts.beginFrame(0);
  }

  private freeze(shape: Shape): Shape {
    if (shape.kind !== "mesh" || shape.surface.lastPoints === shape.surface.points) return { ...shape };
    const { points, triangles, outward, closed } = shape.surface;
    const positions = points.f32.filter((_, i) => i % 4 < 3);
    const surface = Object.assign(new Surface(positions, triangles), { outward, closed });
    this.copies.push(surface);
    return { ...shape, surface };
  }
}

/**
 * Turns an edge's contact plane, about the contact, until the edge lies in it. An edge that has cut a little into a table's
 * rim is nearest to the side, and planes that push outwards all round the rim would stretch the cloth instead of lifting it.
 */
function squareToEdge(floats: Float32Array, words: Uint32Array, span: number, position: Float32Array): void {
  const plane = span + layout.SPAN_PLANE / 4;
  const share = floats[span + layout.SPAN_WEIGHTS / 4 + 1];
  const a = words[span] / 4;
  const b = words[span + 1] / 4;
  let along = 0;
  let squared = 0;
  for (let k = 0; k < 3; k++) {
    const edge = position[b + k] - position[a + k];
    along += floats[plane + k] * edge;
    squared += edge * edge;
  }
  const size = Math.sqrt(1 - (along * along) / squared);
  if (!(size > 0.05) || share === 0 || share === 1) return;
  for (let k = 0; k < 3; k++) {
    const edge = position[b + k] - position[a + k];
    const turned = (floats[plane + k] - (along / squared) * edge) / size;
    floats[plane + 3] += (turned - floats[plane + k]) * (position[a + k] + share * edge);
    floats[plane + k] = turned;
  }
}
