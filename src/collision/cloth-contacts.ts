import { selfKernels } from "../kernels/generated/self.js";
import { Block } from "../kernels/heap.js";
import type { ClothState, Constraint, Substep } from "./constraint.js";
import { Pairs } from "./self/pairs.js";

/** A cloth that takes turns with others. */
export interface Peer extends ClothState {
  /** False while it is paused or asleep, when others meet it as a fixed surface. */
  readonly stepped: boolean;
  readonly pinned: Uint32Array;
  readonly clock: { readonly behind: number; readonly step: Substep };
}

/** Two cloths that are near each other. The one with the shorter substep keeps this, and solves for both. */
interface Link {
  other: ClothContacts;
  pairs: Pairs;
  /** The other cloth as it will be at the end of this one's substep, in this one's space. */
  ghost: Block;
  near: boolean;
  /** The other cloth's time when they last met. */
  time: number;
}

/** Cloths are linked within this distance, plus their travel in a frame, and unlinked beyond the second. In metres. */
const NEAR = 0.1;
const FAR = 1;

const contactsOf = new WeakMap<Peer, ClothContacts>();

/** Keeps a cloth from passing through itself (`selfCollision`) and through other cloth (`clothCollision`). */
export class ClothContacts implements Constraint {
  /** A cloth that leaves may be the one that this lay on. */
  disturbed = false;
  private peerCount = 0;
  private own: Pairs | undefined = undefined;
  private readonly links: Link[] = [];
  /** What other cloths' links ask of this one. It moves in its own substep, where its solver sees the move. */
  private readonly pushes: Block;
  private pushed = false;
  /** The frame's length, until its links are chosen. */
  private frame = 0;

  /** `peers` is the live list of the world's cloths that have `clothCollision`; their substeps are interleaved in time. */
  constructor(
    private readonly cloth: Peer,
    private readonly peers: readonly Peer[],
  ) {
    this.pushes = new Block(16 * cloth.sheet.count);
    contactsOf.set(cloth, this);
  }

  beginFrame(seconds: number): void {
    const { settings } = this.cloth;
    this.frame = seconds;
    this.disturbed = settings.clothCollision && this.peers.length < this.peerCount;
    this.peerCount = this.peers.length;
    if (settings.selfCollision) this.own ??= new Pairs([this.cloth]);
    else {
      this.own?.dispose();
      this.own = undefined;
    }
  }

  apply(step: Substep): void {
    const { own, links, pushes } = this;
    const { position, previous, velocity, count } = this.cloth.particles;
    const { thickness, friction } = this.cloth.settings;
    // Not in `beginFrame`, where the other cloths have yet to choose their substeps.
    if (this.frame > 0) this.chooseLinks();
    if (this.pushed) {
      selfKernels().foresee(position.ptr, position.ptr, pushes.ptr, velocity.ptr, count, 0, 0, 0, 0, 1);
      this.forgetPushes();
    }
    if (own) {
      if (own.fresh) own.load(step, previous, previous);
      own.load(step, position, position);
      if (own.solve(step, thickness, friction)) own.store(0, position, position);
    }
    for (let i = 0; i < links.length; i++) if (links[i].near) this.meet(links[i], step);
  }

  carry(transform: Block): void {
    this.own?.carry(transform);
    for (let i = 0; i < this.links.length; i++) this.links[i].pairs.carry(transform);
  }

  reset(): void {
    if (this.own) this.own.fresh = true;
    this.forgetPushes();
  }

  dispose(): void {
    contactsOf.delete(this.cloth);
    while (this.links.length > 0) this.unlink(0);
    this.own?.dispose();
    this.pushes.free();
  }

  private forgetPushes(): void {
    this.pushes.f32.fill(0);
    this.pushed = false;
  }

  private meet(link: Link, step: Substep): void {
    const { pairs, ghost, other } = link;
    const { position, previous } = this.cloth.particles;
    const mine = this.cloth.settings;
    const theirs = other.cloth.settings;
    if (pairs.fresh) {
      this.foresee(link, step, 1);
      pairs.load(step, previous, ghost);
    }
    link.time = other.cloth.clock.step.time;
    this.foresee(link, step, 0);
    pairs.load(step, position, ghost);
    if (!pairs.solve(step, Math.max(mine.thickness, theirs.thickness), (mine.friction + theirs.friction) / 2)) return;
    pairs.store(0, position, position);
    pairs.store(1, ghost, other.pushes);
    other.pushed = true;
  }

  private foresee({ other, ghost }: Link, step: Substep, substepsAgo: number): void {
    const { origin, clock } = this.cloth;
    const peer = other.cloth;
    const { position, velocity, count } = peer.particles;
    selfKernels().foresee(
      ghost.ptr,
      position.ptr,
      other.pushes.ptr,
      velocity.ptr,
      count,
      peer.stepped ? peer.clock.behind - clock.behind - substepsAgo * step.seconds : 0,
      peer.origin[0] - origin[0],
      peer.origin[1] - origin[1],
      peer.origin[2] - origin[2],
      // A push becomes speed over the other's longer substep, so the same momentum moves it further.
      peer.stepped ? peer.clock.step.seconds / step.seconds : 0,
    );
  }

  private chooseLinks(): void {
    const { cloth, peers, links } = this;
    const place = peers.indexOf(cloth);
    for (let i = links.length - 1; i >= 0; i--) {
      const { other } = links[i];
      const live = place >= 0 && contactsOf.get(other.cloth) === other && other.cloth.settings.clothCollision;
      if (!live || this.gapTo(other.cloth) > FAR) this.unlink(i);
    }
    for (let i = 0; place >= 0 && i < peers.length; i++) {
      const peer = peers[i];
      const longer = peer.clock.step.seconds - cloth.clock.step.seconds;
      const near = i !== place && (!peer.stepped || (longer || i - place) > 0) && this.gapTo(peer) < NEAR;
      let link: Link | undefined;
      for (let j = 0; j < links.length; j++) if (links[j].other.cloth === peer) link = links[j];
      if (near && !link) {
        const pairs = new Pairs([cloth, peer]);
        const ghost = new Block(16 * peer.sheet.count);
        links.push((link = { other: contactsOf.get(peer)!, pairs, ghost, near, time: 0 }));
      }
      if (!link) continue;
      link.near = near;
      const missed = peer.clock.step.time - link.time > 2.5 * peer.clock.step.seconds;
      link.pairs.fresh ||= !near || missed || cloth.jumped || (peer.jumped && peer.stepped);
    }
    this.frame = 0;
  }

  /** The least that the two cloths' boxes can be apart in this frame. */
  private gapTo(peer: Peer): number {
    const { bounds, origin, settings } = this.cloth;
    const a = bounds.f32;
    const b = peer.bounds.f32;
    let gap = -Infinity;
    for (let k = 0; k < 3; k++) {
      const offset = peer.origin[k] - origin[k];
      gap = Math.max(gap, b[k] + offset - a[4 + k], a[k] - offset - b[4 + k]);
    }
    return gap - (a[8] + b[8]) * this.frame - settings.thickness - peer.settings.thickness;
  }

  private unlink(index: number): void {
    const [{ pairs, ghost }] = this.links.splice(index, 1);
    pairs.dispose();
    ghost.free();
  }
}
