import {
  add,
  addMul,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  mul,
  nudge,
  splat,
  splatW,
  sub,
  subMul,
} from "./vector";

/** Added to the diagonal, as a share of it. A taut thread between two pins is singular without it. */
const COMPLIANCE: f32 = 0.003;
/**
 * The share of a supported particle's normal mobility that is taken away. With all of it, a ring that is too tight for
 * a hip is singular, and slides about wildly.
 */
const FIRMNESS: f32 = 0.75;
/**
 * The tension or compression that two edges share moves the particle between them sideways. It is cut down to what would
 * move it this share of an edge's length at a right angle, since more would overshoot. Their difference is kept whole.
 */
const MAX_STRAIGHTENING: f32 = 0.6;
const MAX_BUCKLING: f32 = 0.5;
/** An edge moves its ends at most this far beyond its own error, in metres. Only pins kilometres apart get there. */
const MAX_MOVE: f32 = 50;

// Working memory has a slot for each particle of a bundle with the edge that leads to it, and one more. A slot starts
// with that edge's direction, and each field is wide.
const ERROR = 48;
const INVERSE_MASS = 64;
/** The matrix's diagonal, then its inverse pivot. */
const DIAGONAL = 80;
/** Minus the entry beside the diagonal, then minus that of L. */
const COUPLING = 96;
/** The reduced mass of the edge's ends. */
const MASS = 112;
const FORWARD = 128;
/** FIRMNESS where the thread presses the particle onto its support, or else 0. */
const PRESSED = 144;
const SLOT = 160;

// Set by `configureThreads`.
let supports: usize = 0;
let softness: f32 = 0;
let recovery: f32 = 1;
let allowance: f32 = 0;

/**
 * One step of fast projection (Liu, ch. 3) on each thread, four threads at a time: J W Jᵀ λ = C, Δx = −W Jᵀ λ.
 * Along a thread with unit edges t(i), the matrix is tridiagonal:
 *
 *   A(i, i) = t(i)·(W(i−1) + W(i)) t(i)        A(i, i+1) = −t(i)·W(i) t(i+1)
 *
 * A free particle's mobility W is its inverse mass w. One that rests on a surface with the normal n can only slide, so
 * its W is near w (I − n nᵀ). Without that a thread shortens by sinking into an obstacle, and the contact undoes it.
 *
 * `bundles` is laid out by thread-bundles.ts, which also gives the size of `work`.
 */
export function solveThreads(position: usize, bundles: usize, count: u32, work: usize): void {
  solveLanes(position, bundles, count, work, 0);
}

/** `solveThreads`. Returns a bit for each lane in which a thread was strained by more than `tolerance`. */
export function solveLanes(position: usize, bundles: usize, count: u32, work: usize, tolerance: f32): u32 {
  configureThreads(0, 0, true, 0);
  let strained: u32 = 0;
  for (let bundle = bundles; count > 0; count--, bundle = nextBundle(bundle))
    strained |= solveBundle(position, bundle, work, tolerance, true);
  return strained;
}

/**
 * For the next two functions. `normals` is 0, or has a vector for each particle: the normal of what it rests on or 0,
 * then the load that threads have put on that. At a `compliance` of 1, threads are about as soft as plain springs.
 * Without `lengthens`, edges are only shortened. Strain up to `slack` is left as it is.
 */
export function configureThreads(normals: usize, compliance: f32, lengthens: bool, slack: f32): void {
  supports = normals;
  softness = compliance;
  recovery = lengthens ? 1 : 0;
  allowance = slack;
}

/**
 * Solves the bundles that are strained by more than `tolerance`, or with `always` all of them. Lists the strained ones in
 * `list`, which needs 4 bytes a bundle, and returns their number.
 */
export function findStrained(
  position: usize,
  bundles: usize,
  count: u32,
  work: usize,
  list: usize,
  tolerance: f32,
  always: bool,
): u32 {
  let found: u32 = 0;
  for (let bundle = bundles; count > 0; count--, bundle = nextBundle(bundle)) {
    store<usize>(list + 4 * found, bundle);
    if (solveBundle(position, bundle, work, tolerance, always)) found++;
  }
  return found;
}

/** Solves the listed bundles again where they are still strained. Returns the number that stay on the list. */
export function solveStrained(position: usize, list: usize, count: u32, work: usize, tolerance: f32): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    // The low bit marks a bundle that was within tolerance last time. The threads that cross it may yet disturb it.
    const entry = load<usize>(list + 4 * i);
    const bundle = entry & ~1;
    const strained = solveBundle(position, bundle, work, tolerance, false);
    store<usize>(list + 4 * kept, strained ? bundle : bundle | 1);
    if (strained || entry == bundle) kept++;
  }
  return kept;
}

/** Moves each particle by the load on its support, so that the contact takes that load, with its friction. */
export function applyLoads(position: usize, normals: usize, count: u32): void {
  for (let i: usize = 0, end: usize = 16 * count; i < end; i += 16) {
    const support = v128.load(normals + i);
    nudge(position + i, mul(f32x4.replace_lane(support, 3, 0), splatW(support)));
  }
}

function nextBundle(bundle: usize): usize {
  return bundle + 32 * load<usize>(bundle, 16) + 32;
}

function dotWith(vector: usize, x: v128, y: v128, z: v128): v128 {
  return dotWide(v128.load(vector), v128.load(vector, 16), v128.load(vector, 32), x, y, z);
}

function storeWide(vector: usize, x: v128, y: v128, z: v128): void {
  v128.store(vector, x);
  v128.store(vector, y, 16);
  v128.store(vector, z, 32);
}

/** Returns a bit for each lane that was strained by more than `tolerance`. If none was, it is solved only with `always`. */
function solveBundle(position: usize, first: usize, work: usize, tolerance: f32, always: bool): u32 {
  const edges = load<usize>(first, 16);
  const last = first + 32 * edges;
  const end = work + SLOT * edges;
  const strained = i32x4.bitmask(f32x4.gt(buildMatrix(position, first, last, work), splat(tolerance)));
  if (!strained && !always) return 0;
  const isRing = load<usize>(first) == load<usize>(last);
  const second = work + SLOT;
  if (isRing) {
    const cosine = dotWith(end, v128.load(second), v128.load(second, 16), v128.load(second, 32));
    v128.store(second, mul(v128.load(end, INVERSE_MASS), cosine), COUPLING);
  }
  const supported = supports != 0 && addSupports(first, work, end, isRing);
  const corner = v128.load(second, COUPLING);
  factor(second, end);
  moveParticles(position, last, work, end, isRing, isRing ? closeRing(second, end, corner) : splat(0), supported);
  return strained;
}

/** Fills the slots. Returns each lane's largest strain beyond the slack, long or short. */
function buildMatrix(position: usize, first: usize, last: usize, slot: usize): v128 {
  const zero = splat(0);
  const stiffness = splat(1 + COMPLIANCE + softness);
  let a = v128.load(position + load<usize>(first));
  let b = v128.load(position + load<usize>(first, 4));
  let c = v128.load(position + load<usize>(first, 8));
  let d = v128.load(position + load<usize>(first, 12));
  let x = lane0(a, b, c, d);
  let y = lane1(a, b, c, d);
  let z = lane2(a, b, c, d);
  let w = lane3(a, b, c, d);
  let worst = zero;
  storeWide(slot, zero, zero, zero);
  v128.store(slot, w, INVERSE_MASS);
  for (let row = first + 32; row <= last; row += 32) {
    slot += SLOT;
    a = v128.load(position + load<usize>(row));
    b = v128.load(position + load<usize>(row, 4));
    c = v128.load(position + load<usize>(row, 8));
    d = v128.load(position + load<usize>(row, 12));
    let dx = sub(lane0(a, b, c, d), x);
    let dy = sub(lane1(a, b, c, d), y);
    let dz = sub(lane2(a, b, c, d), z);
    x = lane0(a, b, c, d);
    y = lane1(a, b, c, d);
    z = lane2(a, b, c, d);
    const length = f32x4.sqrt(add(dotWide(dx, dy, dz, dx, dy, dz), splat(1e-24)));
    const signedRest = v128.load(row, 16);
    const excess = sub(length, f32x4.abs(signedRest));
    const slack = mul(length, splat(allowance));
    const short = mul(f32x4.pmin(add(excess, slack), zero), splat(recovery));
    const error = add(f32x4.pmax(sub(excess, slack), zero), short);
    const active = v128.or(f32x4.gt(signedRest, zero), f32x4.lt(mul(signedRest, excess), zero));
    const scale = v128.and(div(splat(1), length), active);
    dx = mul(dx, scale);
    dy = mul(dy, scale);
    dz = mul(dz, scale);
    worst = f32x4.pmax(worst, f32x4.abs(mul(error, scale)));
    storeWide(slot, dx, dy, dz);
    v128.store(slot, v128.and(error, active), ERROR);
    v128.store(slot, mul(w, dotWith(slot - SLOT, dx, dy, dz)), COUPLING);
    const diagonal = addMul(splat(1e-9), add(w, lane3(a, b, c, d)), stiffness);
    w = lane3(a, b, c, d);
    v128.store(slot, w, INVERSE_MASS);
    v128.store(slot, diagonal, DIAGONAL);
    v128.store(slot, div(splat(1), diagonal), MASS);
  }
  storeWide(slot + SLOT, zero, zero, zero);
  return worst;
}

function subtractFrom(address: usize, a: v128, b: v128): void {
  v128.store(address, subMul(v128.load(address), a, b));
}

/** Takes the normal mobility of supported particles out of the matrix. Returns whether there are any. */
function addSupports(row: usize, work: usize, end: usize, isRing: bool): bool {
  let found = false;
  if (isRing) row += 32;
  for (let slot = isRing ? work + SLOT : work; slot <= end; slot += SLOT, row += 32) {
    const a = v128.load(supports + load<usize>(row));
    const b = v128.load(supports + load<usize>(row, 4));
    const c = v128.load(supports + load<usize>(row, 8));
    const d = v128.load(supports + load<usize>(row, 12));
    const any = v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)));
    v128.store(slot, splat(0), PRESSED);
    if (!any) continue;
    found = true;
    const next = isRing && slot == end ? work + SLOT : slot + SLOT;
    const before = dotWith(slot, lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d));
    const after = dotWith(next, lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d));
    // A thread that curves away from the surface lifts the particle off it.
    const pressed = v128.and(f32x4.lt(after, before), splat(FIRMNESS));
    const w = mul(v128.load(slot, INVERSE_MASS), pressed);
    v128.store(slot, pressed, PRESSED);
    subtractFrom(slot + DIAGONAL, mul(w, before), before);
    subtractFrom(next + DIAGONAL, mul(w, after), after);
    subtractFrom(next + COUPLING, mul(w, before), after);
  }
  return found;
}

/** Factors the matrix of the open thread as L D Lᵀ, and leaves D⁻¹ L⁻¹ C in FORWARD. */
function factor(first: usize, end: usize): void {
  let inversePivot = splat(0);
  let forward = splat(0);
  for (let slot = first; slot <= end; slot += SLOT) {
    const coupling = v128.load(slot, COUPLING);
    const share = mul(coupling, inversePivot);
    inversePivot = div(splat(1), subMul(v128.load(slot, DIAGONAL), mul(coupling, coupling), inversePivot));
    forward = addMul(v128.load(slot, ERROR), share, forward);
    v128.store(slot, inversePivot, DIAGONAL);
    v128.store(slot, share, COUPLING);
    v128.store(slot, mul(forward, inversePivot), FORWARD);
  }
}

/**
 * In a ring, `corner` couples the first edge and the last. With G the open thread's inverse and x = G C, their λ obey
 *
 *   λ₁ = x₁ + corner (G₁₁ λₙ + G₁ₙ λ₁)        λₙ = xₙ + corner (G₁ₙ λₙ + Gₙₙ λ₁)
 *
 * This solves for both, corrects FORWARD, and returns λ₁. A ring cut open would gather all its stretch in the cut.
 */
function closeRing(first: usize, end: usize, corner: v128): v128 {
  let unit = splat(1);
  let g11 = v128.load(first, DIAGONAL);
  let x1 = v128.load(first, FORWARD);
  for (let slot = first + SLOT; slot <= end; slot += SLOT) {
    unit = shrink(unit, slot);
    g11 = addMul(g11, mul(unit, unit), v128.load(slot, DIAGONAL));
    x1 = addMul(x1, unit, v128.load(slot, FORWARD));
  }
  const xn = v128.load(end, FORWARD);
  const gnn = mul(corner, v128.load(end, DIAGONAL));
  const own = subMul(splat(1), unit, gnn);
  g11 = mul(corner, g11);
  const scale = div(splat(1), f32x4.pmax(subMul(mul(own, own), g11, gnn), splat(1e-6)));
  const lambda1 = mul(addMul(mul(own, x1), g11, xn), scale);
  unit = mul(corner, mul(addMul(mul(own, xn), gnn, x1), scale));
  v128.store(end, addMul(xn, gnn, lambda1), FORWARD);
  for (let slot = first; slot <= end; slot += SLOT) {
    if (slot > first) unit = shrink(unit, slot);
    v128.store(slot, addMul(v128.load(slot, FORWARD), unit, v128.load(slot, DIAGONAL)), FORWARD);
  }
  return lambda1;
}

/** One step of L⁻¹ on a vector with a single entry. It is cut off before it gets to denormals, which are slow. */
function shrink(value: v128, slot: usize): v128 {
  const next = mul(value, v128.load(slot, COUPLING));
  return v128.and(next, f32x4.gt(f32x4.abs(next), splat(1e-15)));
}

/** The backward sweep, which finds each λ and moves the particles. */
function moveParticles(
  position: usize,
  row: usize,
  work: usize,
  end: usize,
  isRing: bool,
  after: v128,
  supported: bool,
): void {
  const zero = splat(0);
  let next = isRing ? work + SLOT : end + SLOT;
  let carried = zero;
  for (let slot = end, stop = isRing ? work : work - SLOT; slot != stop; next = slot, slot -= SLOT, row -= 32) {
    let before = zero;
    let excess = zero;
    if (slot > work) {
      before = add(v128.load(slot, FORWARD), carried);
      carried = mul(before, v128.load(slot, COUPLING));
      const most = mul(add(f32x4.abs(v128.load(slot, ERROR)), splat(MAX_MOVE)), v128.load(slot, MASS));
      before = f32x4.pmax(f32x4.pmin(before, most), f32x4.neg(most));
      const unit = mul(f32x4.abs(v128.load(row, 16)), v128.load(slot, MASS));
      excess = add(
        f32x4.pmax(subMul(f32x4.pmin(before, after), unit, splat(MAX_STRAIGHTENING)), zero),
        f32x4.pmin(addMul(f32x4.pmax(before, after), unit, splat(MAX_BUCKLING)), zero),
      );
    }
    const back = sub(before, excess);
    const on = sub(after, excess);
    let x = subMul(mul(on, v128.load(next)), back, v128.load(slot));
    let y = subMul(mul(on, v128.load(next, 16)), back, v128.load(slot, 16));
    let z = subMul(mul(on, v128.load(next, 32)), back, v128.load(slot, 32));
    after = before;
    if (supported && v128.any_true(v128.load(slot, PRESSED))) {
      const a = v128.load(supports + load<usize>(row));
      const b = v128.load(supports + load<usize>(row, 4));
      const c = v128.load(supports + load<usize>(row, 8));
      const d = v128.load(supports + load<usize>(row, 12));
      const borne = mul(
        dotWide(x, y, z, lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d)),
        v128.load(slot, PRESSED),
      );
      x = subMul(x, borne, lane0(a, b, c, d));
      y = subMul(y, borne, lane1(a, b, c, d));
      z = subMul(z, borne, lane2(a, b, c, d));
      const loads = add(lane3(a, b, c, d), borne);
      v128.store(supports + load<usize>(row), v128.shuffle<f32>(a, loads, 0, 1, 2, 4));
      v128.store(supports + load<usize>(row, 4), v128.shuffle<f32>(b, loads, 0, 1, 2, 5));
      v128.store(supports + load<usize>(row, 8), v128.shuffle<f32>(c, loads, 0, 1, 2, 6));
      v128.store(supports + load<usize>(row, 12), v128.shuffle<f32>(d, loads, 0, 1, 2, 7));
    }
    nudge(position + load<usize>(row), lane0(x, y, z, zero));
    nudge(position + load<usize>(row, 4), lane1(x, y, z, zero));
    nudge(position + load<usize>(row, 8), lane2(x, y, z, zero));
    nudge(position + load<usize>(row, 12), lane3(x, y, z, zero));
  }
}
