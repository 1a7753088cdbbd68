// Springs come four to a group, in three arrays:
//   ends      32 bytes: the offsets of four first particles, then of four second ones
//   material  64 bytes: rest lengths, stiffnesses when taut, stiffnesses when compressed, slack
//   blocks    64 bytes: S = s I + n nᵀ as the x, y and z of n, then s
import {
  accumulate,
  add,
  addMul,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  lane3,
  mul,
  splat,
  splatW,
  sub,
  subMul,
} from "../common/vector";
import { yzx } from "./block";

function across(array: usize, spring: usize): v128 {
  return sub(v128.load(array + load<usize>(spring, 16)), v128.load(array + load<usize>(spring)));
}

function pull(impulse: usize, spring: usize, amount: v128): void {
  accumulate(impulse + load<usize>(spring), amount);
  const second = impulse + load<usize>(spring, 16);
  v128.store(second, sub(v128.load(second), amount));
}

function pullGroup(impulse: usize, group: usize, x: v128, y: v128, z: v128): void {
  const zero = splat(0);
  pull(impulse, group, lane0(x, y, z, zero));
  pull(impulse, group + 4, lane1(x, y, z, zero));
  pull(impulse, group + 8, lane2(x, y, z, zero));
  pull(impulse, group + 12, lane3(x, y, z, zero));
}

/** Adds a spring's block, given as n and s, to both of its particles' (table 1). */
function addBlock(sums: usize, spring: usize, block: v128): void {
  const diagonal = addMul(splatW(block), block, block);
  const rest = mul(block, yzx(block));
  const first = sums + 2 * load<usize>(spring);
  const second = sums + 2 * load<usize>(spring, 16);
  accumulate(first, diagonal);
  accumulate(first + 16, rest);
  accumulate(second, diagonal);
  accumulate(second + 16, rest);
}

function length(x: v128, y: v128, z: v128): v128 {
  return f32x4.sqrt(add(dotWide(x, y, z, x, y, z), splat(1e-24)));
}

/**
 * Writes each spring's block, adds it to `sums`, and adds h f + S (uⱼ − uᵢ) to `impulse`. With r the rest length over
 * the length, J = k (1 − r) I + k r d̂ d̂ᵀ. Holding r at 1 under compression is the stabilised derivative, eq. 22.
 */
export function linearizeSprings(
  position: usize,
  velocity: usize,
  ends: usize,
  material: usize,
  count: u32,
  blocks: usize,
  sums: usize,
  impulse: usize,
  seconds: f32,
  damping: f32,
  slackShare: f32,
): void {
  const h = splat(seconds);
  const zero = splat(0);
  for (let g = ends, end = ends + 32 * count; g < end; g += 32, material += 64, blocks += 64) {
    let a = across(position, g);
    let b = across(position, g + 4);
    let c = across(position, g + 8);
    let d = across(position, g + 12);
    const size = length(lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d));
    const inverse = div(splat(1), size);
    const x = mul(lane0(a, b, c, d), inverse);
    const y = mul(lane1(a, b, c, d), inverse);
    const z = mul(lane2(a, b, c, d), inverse);
    a = across(velocity, g);
    b = across(velocity, g + 4);
    c = across(velocity, g + 8);
    d = across(velocity, g + 12);
    const ux = lane0(a, b, c, d);
    const uy = lane1(a, b, c, d);
    const uz = lane2(a, b, c, d);

    const extension = sub(size, addMul(v128.load(material), v128.load(material, 48), splat(slackShare)));
    const growth = mul(dotWide(x, y, z, ux, uy, uz), h);
    const taut = f32x4.gt(add(extension, growth), zero);
    const hk = mul(v128.bitselect(v128.load(material, 16), v128.load(material, 32), taut), h);
    const share = mul(f32x4.pmax(extension, zero), inverse);
    const along = subMul(hk, hk, share);
    const s = mul(addMul(splat(damping), hk, share), h);
    const force = addMul(mul(hk, extension), along, growth);
    pullGroup(impulse, g, addMul(mul(force, x), s, ux), addMul(mul(force, y), s, uy), addMul(mul(force, z), s, uz));

    const root = f32x4.sqrt(mul(f32x4.pmax(along, zero), h));
    const nx = mul(x, root);
    const ny = mul(y, root);
    const nz = mul(z, root);
    v128.store(blocks, nx);
    v128.store(blocks, ny, 16);
    v128.store(blocks, nz, 32);
    v128.store(blocks, s, 48);
    addBlock(sums, g, lane0(nx, ny, nz, s));
    addBlock(sums, g + 4, lane1(nx, ny, nz, s));
    addBlock(sums, g + 8, lane2(nx, ny, nz, s));
    addBlock(sums, g + 12, lane3(nx, ny, nz, s));
  }
}

/** Adds Σ S (δⱼ − δᵢ) to `impulse`, for a change δ in the velocities. */
export function multiplySprings(change: usize, ends: usize, blocks: usize, count: u32, impulse: usize): void {
  for (let g = ends, end = ends + 32 * count; g < end; g += 32, blocks += 64) {
    const a = across(change, g);
    const b = across(change, g + 4);
    const c = across(change, g + 8);
    const d = across(change, g + 12);
    const x = lane0(a, b, c, d);
    const y = lane1(a, b, c, d);
    const z = lane2(a, b, c, d);
    const nx = v128.load(blocks);
    const ny = v128.load(blocks, 16);
    const nz = v128.load(blocks, 32);
    const s = v128.load(blocks, 48);
    const along = dotWide(nx, ny, nz, x, y, z);
    pullGroup(impulse, g, addMul(mul(s, x), along, nx), addMul(mul(s, y), along, ny), addMul(mul(s, z), along, nz));
  }
}

/** Sets each spring's slack so that it keeps the share `keep` of its extension, which was measured with `slackShare`. */
export function loosenSprings(
  position: usize,
  ends: usize,
  material: usize,
  count: u32,
  slackShare: f32,
  keep: f32,
): void {
  for (let g = ends, end = ends + 32 * count; g < end; g += 32, material += 64) {
    const a = across(position, g);
    const b = across(position, g + 4);
    const c = across(position, g + 8);
    const d = across(position, g + 12);
    const excess = sub(length(lane0(a, b, c, d), lane1(a, b, c, d), lane2(a, b, c, d)), v128.load(material));
    const extension = subMul(excess, v128.load(material, 48), splat(slackShare));
    v128.store(material, subMul(excess, extension, splat(keep)), 48);
  }
}
