import { add, addMul, div, dotWide, lane0, lane1, lane2, lane3, mul, splat, splatW, sub, subMul } from "./vector";

/** Added to the diagonal, as a share of it. A taut thread between two pins is singular without it. */
const COMPLIANCE: f32 = 0.003;
/**
 * The most that one edge may move its ends in a pass, beyond its own error, as a share of its length. It only bounds
 * the violence of trapped cloth: a cap that is reached unbalances the thread and leaves spikes of strain.
 */
const MAX_PULL: f32 = 1;
const MAX_PUSH: f32 = 0.5;

function nudge(address: usize, impulse: v128): void {
  const p = v128.load(address);
  v128.store(address, addMul(p, impulse, splatW(p)));
}

function nudgeRow(position: usize, row: usize, x: v128, y: v128, z: v128): void {
  const zero = splat(0);
  nudge(position + load<usize>(row), lane0(x, y, z, zero));
  nudge(position + load<usize>(row, 4), lane1(x, y, z, zero));
  nudge(position + load<usize>(row, 8), lane2(x, y, z, zero));
  nudge(position + load<usize>(row, 12), lane3(x, y, z, zero));
}

/**
 * One step of fast projection (Liu, ch. 3) on each thread, four threads at a time: J M⁻¹ Jᵀ λ = C, Δx = −M⁻¹ Jᵀ λ.
 * Along a thread the matrix is tridiagonal,
 *
 *   A(i, i) = w(i) + w(i+1)        A(i, i−1) = −w(i) n(i)·n(i−1),
 *
 * so a forward sweep factors it as L D Lᵀ and a backward sweep moves the particles.
 *
 * `bundles` is laid out by mesh/thread-bundles.ts. `work` needs 112 bytes for each edge of the longest thread.
 */
export function solveThreads(position: usize, bundles: usize, count: u32, work: usize): void {
  solveSoftThreads(position, bundles, count, work, 0);
}

/** `solveThreads` with `give` added to the compliance. At 1, threads are about as soft as plain springs. */
export function solveSoftThreads(position: usize, bundles: usize, count: u32, work: usize, compliance: f32): void {
  for (let bundle = bundles; count > 0; count--, bundle = nextBundle(bundle))
    solveBundle(position, bundle, work, compliance, 0, true);
}

/**
 * `solveThreads` on the bundles that are stretched by more than `tolerance`, or with `always` on all of them. Lists the
 * stretched ones in `strained`, which needs 4 bytes a bundle, and returns their number.
 */
export function findStrained(
  position: usize,
  bundles: usize,
  count: u32,
  work: usize,
  strained: usize,
  tolerance: f32,
  always: bool,
): u32 {
  let found: u32 = 0;
  for (let bundle = bundles; count > 0; count--, bundle = nextBundle(bundle)) {
    store<usize>(strained + 4 * found, bundle);
    if (solveBundle(position, bundle, work, 0, tolerance, always)) found++;
  }
  return found;
}

/** `solveThreads`. Returns a bit for each lane in which a thread was stretched by more than `tolerance`. */
export function solveLanes(position: usize, bundles: usize, count: u32, work: usize, tolerance: f32): u32 {
  let stretched: u32 = 0;
  for (let bundle = bundles; count > 0; count--, bundle = nextBundle(bundle))
    stretched |= solveBundle(position, bundle, work, 0, tolerance, true);
  return stretched;
}

/** Solves the listed bundles again where they are still stretched. Returns the number that stay on the list. */
export function solveStrained(position: usize, strained: usize, count: u32, work: usize, tolerance: f32): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    // The low bit marks a bundle that was within tolerance last time. The threads that cross it may yet disturb it.
    const entry = load<usize>(strained + 4 * i);
    const bundle = entry & ~1;
    const stretched = solveBundle(position, bundle, work, 0, tolerance, false);
    store<usize>(strained + 4 * kept, stretched ? bundle : bundle | 1);
    if (stretched || entry == bundle) kept++;
  }
  return kept;
}

function nextBundle(bundle: usize): usize {
  return bundle + 32 * load<usize>(bundle, 16) + 32;
}

/** Returns a bit for each lane that was stretched by more than `tolerance`. If none was, it is solved only with `always`. */
function solveBundle(position: usize, first: usize, work: usize, compliance: f32, tolerance: f32, always: bool): u32 {
  const zero = splat(0);
  let worst = zero;
  let row = first;
  const last = first + 32 * load<usize>(first, 16);
  let a = v128.load(position + load<usize>(row));
  let b = v128.load(position + load<usize>(row, 4));
  let c = v128.load(position + load<usize>(row, 8));
  let d = v128.load(position + load<usize>(row, 12));
  let x = lane0(a, b, c, d);
  let y = lane1(a, b, c, d);
  let z = lane2(a, b, c, d);
  let w = lane3(a, b, c, d);
  let slot = work;
  // Directions first: without the factorisation's long dependency chain, these steps overlap.
  while (row < last) {
    row += 32;
    a = v128.load(position + load<usize>(row));
    b = v128.load(position + load<usize>(row, 4));
    c = v128.load(position + load<usize>(row, 8));
    d = v128.load(position + load<usize>(row, 12));
    const dx = sub(lane0(a, b, c, d), x);
    const dy = sub(lane1(a, b, c, d), y);
    const dz = sub(lane2(a, b, c, d), z);
    x = lane0(a, b, c, d);
    y = lane1(a, b, c, d);
    z = lane2(a, b, c, d);
    const length = f32x4.sqrt(add(dotWide(dx, dy, dz, dx, dy, dz), splat(1e-24)));
    const signedRest = v128.load(row, 16);
    const error = sub(length, f32x4.abs(signedRest));
    const active = v128.or(f32x4.gt(signedRest, zero), f32x4.lt(mul(signedRest, error), zero));
    const scale = v128.and(div(splat(1), length), active);
    worst = f32x4.pmax(worst, mul(error, scale));
    v128.store(slot, mul(dx, scale));
    v128.store(slot, mul(dy, scale), 16);
    v128.store(slot, mul(dz, scale), 32);
    v128.store(slot, v128.and(error, active), 48);
    v128.store(slot, lane3(a, b, c, d), 64);
    slot += 112;
  }

  const stretched = i32x4.bitmask(f32x4.gt(worst, splat(tolerance)));
  if (!stretched && !always) return 0;

  x = y = z = zero;
  let inversePivot = zero;
  let forward = zero;
  for (let s = work; s < slot; s += 112) {
    const nx = v128.load(s);
    const ny = v128.load(s, 16);
    const nz = v128.load(s, 32);
    const nextW = v128.load(s, 64);
    const coupling = mul(w, dotWide(nx, ny, nz, x, y, z));
    const diagonal = addMul(splat(1e-9), add(w, nextW), splat(1 + COMPLIANCE + compliance));
    const factor = mul(coupling, inversePivot);
    inversePivot = div(splat(1), subMul(diagonal, mul(coupling, coupling), inversePivot));
    forward = addMul(v128.load(s, 48), factor, forward);
    v128.store(s, div(splat(1), diagonal), 64);
    v128.store(s, mul(forward, inversePivot), 80);
    v128.store(s, factor, 96);
    x = nx;
    y = ny;
    z = nz;
    w = nextW;
  }

  x = y = z = zero;
  let carried = zero;
  while (row > first) {
    slot -= 112;
    const exact = add(v128.load(slot, 80), carried);
    carried = mul(exact, v128.load(slot, 96));
    const rest = f32x4.abs(v128.load(row, 16));
    const error = v128.load(slot, 48);
    const mass = v128.load(slot, 64);
    const most = mul(addMul(f32x4.pmax(error, zero), rest, splat(MAX_PULL)), mass);
    const least = mul(subMul(f32x4.pmin(error, zero), rest, splat(MAX_PUSH)), mass);
    const lambda = f32x4.pmax(f32x4.pmin(exact, most), least);
    const fx = mul(lambda, v128.load(slot));
    const fy = mul(lambda, v128.load(slot, 16));
    const fz = mul(lambda, v128.load(slot, 32));
    nudgeRow(position, row, sub(x, fx), sub(y, fy), sub(z, fz));
    x = fx;
    y = fy;
    z = fz;
    row -= 32;
  }
  nudgeRow(position, first, x, y, z);
  return stretched;
}
