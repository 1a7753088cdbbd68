import * as layout from "../kernels/contact/layout.js";
import { type Kernels, solidsKernels } from "../kernels/generated/solids.js";
import { Block } from "../kernels/heap.js";
import type { ClothState, Substep } from "./constraint.js";
import { lendLists, slices } from "./contact-lists.js";
import type { Neighbour } from "./neighbour.js";
import type { Neighbourhood } from "./neighbourhood.js";
import type { Shape } from "./obstacle.js";
import { Reactions } from "./reactions.js";

/** Cloth that lay exactly on an open mesh would not know which side it is on. In metres. */
const MESH_THICKNESS = 0.001;
/** An obstacle encloses a cloth if it holds this share of its particles. */
export const ENCLOSED = 0.6;

interface Contacts {
  readonly cloth: ClothState & { readonly pinned: Uint32Array };
  readonly neighbourhood: Neighbourhood;
  readonly job: Block;
  readonly seconds: number;
}

/** The part of one cloth's contacts that only meshes and physics bodies need. */
export class Solids {
  readonly kernels: Kernels = solidsKernels();
  readonly reactions: Reactions;

  constructor(private readonly contacts: Contacts) {
    this.kernels.enableSolids();
    this.reactions = new Reactions(contacts.cloth, contacts.neighbourhood);
    this.reactions.beginFrame(contacts.seconds);
  }

  /** Completes a neighbour's record. Returns whether the cloth meets it. */
  write(neighbour: Neighbour): boolean {
    const { cloth, job } = this.contacts;
    const { shape } = neighbour.obstacle;
    const { record } = neighbour;
    record.f32.fill(0, layout.PUSH / 4, layout.TURN / 4 + 4);
    record.u32[layout.YIELDS / 4] = +cloth.settings.pushBodies;
    if (shape.kind === "mesh") {
      job.f32[layout.THICKNESS / 4] = Math.max(cloth.settings.thickness, MESH_THICKNESS);
      this.writeMesh(neighbour, shape);
    }
    if (!neighbour.judged || cloth.jumped) {
      const mayBeRoom = shape.kind === "mesh" && shape.solid === undefined;
      const mayCarry = neighbour.obstacle.mayEnclose && cloth.pinned.length > 0;
      // A closed mesh round the cloth is a room. A body round the cloth and its pins is what carries it.
      neighbour.hollow ||= mayBeRoom && this.encloses(neighbour);
      neighbour.ignored = !mayBeRoom && mayCarry && this.encloses(neighbour);
      neighbour.judged = true;
      if (mayBeRoom) this.writeMesh(neighbour, shape);
    }
    return !neighbour.ignored;
  }

  /** After a pass over the contacts: lets bodies give way to it, and the cloth follow them. */
  yieldTo(step: Substep): void {
    const { kernels, reactions } = this;
    const { job, cloth } = this.contacts;
    if (!cloth.settings.pushBodies || !reactions.collect(step)) return;
    reactions.displace(step);
    kernels.advance(job.ptr, step.to, false);
    kernels.retreat(job.ptr);
    kernels.resolve(job.ptr, false, 2, 0);
    reactions.collect(step, false);
  }

  /**
   * Each particle's outward normal from one obstacle and, in w, its signed distance: 0, 0, 0, `reach` if that is more.
   * The result lasts until contacts are next found.
   */
  measure({ record }: Neighbour, reach: number): Float32Array {
    const { job, cloth } = this.contacts;
    const out = slices.reserve(16 * cloth.particles.padded);
    lendLists(job, cloth.sheet.count);
    this.kernels.measure(job.ptr, record.ptr, out.ptr, reach);
    return out.f32;
  }

  private encloses(neighbour: Neighbour): boolean {
    const { centre, obstacle } = neighbour;
    const { count } = this.contacts.cloth.sheet;
    for (let k = 0; k < 3; k++) if (centre[k] < obstacle.box[k] || centre[k] > obstacle.box[3 + k]) return false;
    const measured = this.measure(neighbour, 0);
    let inside = 0;
    for (let p = 0; p < count; p++) if (measured[4 * p + 3] < 0) inside++;
    return inside >= ENCLOSED * count;
  }

  private writeMesh(neighbour: Neighbour, { surface, solid }: Shape & { kind: "mesh" }): void {
    const { cloth, seconds } = this.contacts;
    const still = cloth.jumped || seconds === 0;
    const stride = surface.lastPoints === surface.points ? layout.CACHE_MOTIONS : layout.DEFORMING_CACHE_BYTES;
    const cells = stride * cloth.particles.padded;
    const clusters = cells + (16 * cloth.sheet.triangles.length) / 3;
    const bytes = clusters + cloth.particles.padded + 16;
    if (!neighbour.cache || neighbour.cache.bytes < bytes) {
      neighbour.cache?.free();
      neighbour.cache = new Block(bytes);
    }
    const { cache, record } = neighbour;
    const outward = neighbour.hollow || !(solid ?? surface.closed) ? 0 : surface.outward;
    const words = record.u32;
    const floats = record.f32;
    if (neighbour.cached !== surface.version || floats[layout.OUTWARD / 4] !== outward) cache.u32.fill(0);
    neighbour.cached = surface.version;
    words[layout.KIND / 4] = layout.MESH;
    words[layout.POINTS / 4] = surface.points.ptr;
    words[layout.LAST_POINTS / 4] = (still ? surface.points : surface.lastPoints).ptr;
    words[layout.TREE / 4] = surface.tree.ptr;
    words[layout.PARTICLE_CACHE / 4] = cache.ptr;
    words[layout.CACHE_STRIDE / 4] = stride;
    words[layout.CELL_CACHE / 4] = cache.ptr + cells;
    words[layout.CLUSTER_CACHE / 4] = cache.ptr + clusters;
    floats[layout.OUTWARD / 4] = outward;
    floats[layout.SWELL / 4] = still ? 0 : surface.swell;
  }
}
