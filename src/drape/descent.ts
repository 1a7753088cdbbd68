import { Arena } from "../kernels/heap.js";
import { analyse } from "../linalg/cholesky.js";
import type { Simulation } from "../simulation/simulation.js";
import { AnchorList } from "./anchor-list.js";
import { Layers } from "./layers.js";
import { TetherConstraints } from "./tethers.js";
import { LeastSquares } from "./least-squares.js";
import { Links } from "./links.js";
import type { DrapePlan, DrapeResult } from "./options.js";
import { Plates } from "./plates.js";
import { FrozenObstacles } from "./obstacles.js";
import { DrapeState } from "./state.js";
import { Weights } from "./weights.js";

/** Beyond this, one factorisation stalls the page for a large part of a second. */
const MAX_PARTICLES = 40_000;
/** Cloth that has met nothing after this many iterations is taken to have missed. */
const LONG_FALL = 100;

const NOTHING_HOLDS =
  "drape() found nothing to hold the cloth up. Give it pins, or put a collider or a physics body close under it.";

/**
 * Drapes a cloth over its obstacles, with its pins at `pins.targets`: UpdateMesh of Chen and Tang, §6. It yields the share
 * that is done, and changes the cloth only after the last yield.
 */
export function* descend(cloth: Simulation, plan: DrapePlan): Generator<number, DrapeResult, void> {
  if (cloth.sheet.count > MAX_PARTICLES) {
    throw new Error(
      `drape() takes up to ${MAX_PARTICLES} particles and the cloth has ${cloth.sheet.count}. Use a coarser mesh.`,
    );
  }
  if (!cloth.pins.areFinite()) throw new Error("A pin's position holds NaN or Infinity. Fix the node that it follows.");
  const parts: { dispose(): void }[] = [];
  const own = <Part extends { dispose(): void }>(part: Part): Part => (parts.unshift(part), part);
  try {
    // The scene may change at any yield, so all that is needed of it is copied first.
    const state = own(new DrapeState(cloth));
    const solids = own(new FrozenObstacles(cloth, state));
    solids.escape();
    const tethers = new TetherConstraints(cloth, state, plan.shear);
    const plates = new Plates(state.sheet.rest, cloth.ornaments?.patches ?? []);
    const peers = cloth.settings.clothCollision
      ? cloth.world.colliding.filter((peer) => peer !== cloth && isNear(state, peer))
      : [];
    const layers = [undefined, ...peers].map((peer) => own(new Layers(state, cloth.settings.thickness, peer)));
    const needsSupport = cloth.pinned.length === 0 && state.gravity.some((g) => g !== 0);
    if (needsSupport && solids.isEmpty && peers.length === 0) throw new Error(NOTHING_HOLDS);
    yield 0;

    const links = new Links(state.sheet, plates);
    yield 0;
    const pattern = analyse(3 * state.sheet.count, links.entries(), own(new Arena()));
    yield 0;
    const system = own(new LeastSquares(state, links, plates, pattern));
    const anchors = own(new AnchorList(links));
    const weights = new Weights(state, plan, system.measureStrain());
    const { position, previous } = state.particles;

    /** Returns whether anything but the cloth itself is in reach. */
    const listAnchors = (): boolean => {
      anchors.count = 0;
      solids.listAnchors(anchors, weights.reach);
      for (const layer of layers.slice(1)) layer.listAnchors(anchors);
      const supported = anchors.count > 0;
      layers[0].listAnchors(anchors);
      tethers.listAnchors(anchors, system.goals, system.lead, weights.reach);
      return supported;
    };
    const isTangled = (): boolean => layers.some((layer) => layer.tangled);

    /** Stops the solved step at contacts. Returns whether it can be kept. */
    const tryStep = (): boolean => {
      if (!weights.allows(system.measureStrain())) return false;
      system.adapt(weights, weights.adaptation(true));
      cloth.ornaments?.match(position);
      for (const layer of layers) layer.stop(!weights.finishing);
      solids.stop();
      // Leaving a tangle takes strain that no shorter step avoids.
      if (isTangled() || weights.allowsStopped(system.measureStrain())) return true;
      for (const layer of layers) layer.rewind();
      return false;
    };

    let supported = false;
    while (!weights.atRest && weights.iterations < plan.maxIterations) {
      yield weights.fraction;
      position.f32.set(previous.f32);
      system.aim(weights);
      supported = listAnchors();
      system.solve(anchors);
      if (tryStep()) {
        const move = system.measureMove();
        previous.f32.set(position.f32);
        weights.accept(move, system.measureStrain(), isTangled());
      } else {
        system.adapt(weights, weights.adaptation(false));
        weights.rollBack(system.measureMove());
      }
    }
    if (needsSupport && !supported && plan.maxIterations >= LONG_FALL) throw new Error(NOTHING_HOLDS);
    commit(state, cloth);
    return { iterations: weights.iterations, converged: weights.converged, maxStrain: weights.worstStrain };
  } finally {
    for (const part of parts) part.dispose();
  }
}

/** Whether another cloth is within a length of this one sideways. It may be any way below. */
function isNear(state: DrapeState, peer: Simulation): boolean {
  state.measureBounds(state.pinGap());
  const a = state.bounds.f32;
  const b = peer.bounds.f32;
  const size = a[4] - a[0] + a[5] - a[1] + a[6] - a[2];
  return [0, 1, 2].every((k) => {
    const offset = peer.origin[k] - state.origin[k];
    return state.gravity[k] !== 0 || Math.max(b[k] + offset - a[4 + k], a[k] - offset - b[4 + k]) < size;
  });
}

function commit({ particles, pinned, targets, origin }: DrapeState, cloth: Simulation): void {
  const pose = particles.previous.f32.slice();
  pinned.forEach((p, i) => pose.set(targets.subarray(4 * i, 4 * i + 3), 4 * p));
  cloth.origin.set(origin);
  cloth.reset(pose, 4);
  // The simulation takes up the last of the stretch at once, which must give it no speed.
  cloth.calming = true;
}
