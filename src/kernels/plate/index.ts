import { accumulate, add, addMul, at, cross, mul, splat, sub, subMul, xyz } from "../common/vector";

/** A hinge's corner, from its first. */
function arm(position: usize, hinge: usize, corner: usize): v128 {
  return sub(v128.load(position + load<usize>(hinge + corner)), v128.load(position + load<usize>(hinge)));
}

/** ĉ − d̂ */
function span(position: usize, hinge: usize): v128 {
  return subMul(
    mul(arm(position, hinge, 8), v128.load32_splat(hinge, 20)),
    arm(position, hinge, 12),
    v128.load32_splat(hinge, 24),
  );
}

function neighbour(folds: usize, coupling: usize): v128 {
  return mul(v128.load(folds + load<usize>(coupling)), v128.load32_splat(coupling, 16));
}

/**
 * Writes the bending forces, times `scale` over the rigidity. realtime/bend.ts derives each hinge's fold C and gives the
 * hinges' layout; solvers/common/plate.ts gives `couplings`. `folds` needs a vector for each hinge.
 */
export function sumBending(
  out: usize,
  position: usize,
  particles: u32,
  hinges: usize,
  couplings: usize,
  count: u32,
  folds: usize,
  scale: f32,
): void {
  const last = hinges + 36 * count;
  for (let hinge = hinges, fold = folds; hinge < last; hinge += 36, fold += 16) {
    const edge = arm(position, hinge, 4);
    let sum = addMul(mul(edge, v128.load32_splat(hinge, 16)), arm(position, hinge, 8), v128.load32_splat(hinge, 20));
    sum = addMul(sum, arm(position, hinge, 12), v128.load32_splat(hinge, 24));
    if (load<u32>(hinge, 28)) sum = subMul(sum, cross(edge, span(position, hinge)), v128.load32_splat(hinge, 28));
    v128.store(fold, sum);
  }
  memory.fill(out, 0, at(0, particles));
  const factor = xyz(splat(-scale));
  for (let hinge = hinges, fold = folds; hinge < last; hinge += 36, fold += 16, couplings += 36) {
    const first = add(neighbour(folds, couplings), neighbour(folds, couplings + 4));
    const second = add(neighbour(folds, couplings + 8), neighbour(folds, couplings + 12));
    const moment = mul(addMul(add(first, second), v128.load(fold), v128.load32_splat(couplings, 32)), factor);
    let onB = mul(moment, v128.load32_splat(hinge, 16));
    let turn = splat(0);
    if (load<u32>(hinge, 28)) {
      const tilted = mul(moment, v128.load32_splat(hinge, 28));
      turn = cross(tilted, arm(position, hinge, 4));
      onB = sub(onB, cross(span(position, hinge), tilted));
    }
    const onC = mul(sub(moment, turn), v128.load32_splat(hinge, 20));
    const onD = mul(add(moment, turn), v128.load32_splat(hinge, 24));
    accumulate(out + load<usize>(hinge), f32x4.neg(add(add(onB, onC), onD)));
    accumulate(out + load<usize>(hinge, 4), onB);
    accumulate(out + load<usize>(hinge, 8), onC);
    accumulate(out + load<usize>(hinge, 12), onD);
  }
}

/** Adds `moves` to the positions of all but the pins. Unless `solved`, they are still times mass. */
export function applyBending(position: usize, moves: usize, count: u32, solved: bool): void {
  for (let i: usize = 0, end = at(0, count); i < end; i += 16) {
    const w = load<f32>(position + i, 12);
    accumulate(position + i, mul(v128.load(moves + i), splat(solved && w > 0 ? 1 : w)));
  }
}
