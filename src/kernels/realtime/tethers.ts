import {
  addMul,
  at,
  div,
  dotWide,
  lane0,
  lane1,
  lane2,
  mul,
  splat,
  splatW,
  splatX,
  splatY,
  splatZ,
  sub,
  subMul,
  xyz,
} from "../common/vector";

/**
 * Keeps each particle within (length + share · bias) · `scale` of a pin. The share is `nearShear` at the pin, falls by
 * `falloff` a metre, and is never under `shear`. A tether with a bias takes back only `firmness` of its excess.
 *
 * For every four particles, `tethers` holds four pin offsets, four lengths and four biases.
 */
export function solveTethers(
  position: usize,
  tethers: usize,
  count: u32,
  shear: f32,
  nearShear: f32,
  falloff: f32,
  scale: f32,
  firmness: f32,
): void {
  for (let p = position, end = at(position, count); p < end; p += 64, tethers += 48) {
    const a = sub(v128.load(p), v128.load(position + load<usize>(tethers)));
    const b = sub(v128.load(p, 16), v128.load(position + load<usize>(tethers, 4)));
    const c = sub(v128.load(p, 32), v128.load(position + load<usize>(tethers, 8)));
    const d = sub(v128.load(p, 48), v128.load(position + load<usize>(tethers, 12)));
    const x = lane0(a, b, c, d);
    const y = lane1(a, b, c, d);
    const z = lane2(a, b, c, d);
    const straight = v128.load(tethers, 16);
    const bias = v128.load(tethers, 32);
    const share = f32x4.pmax(subMul(splat(nearShear), straight, splat(falloff)), splat(shear));
    const reach = mul(addMul(straight, bias, share), splat(scale));
    const length = f32x4.pmax(f32x4.sqrt(dotWide(x, y, z, x, y, z)), reach);
    const taken = v128.bitselect(splat(firmness), splat(1), f32x4.gt(bias, splat(0)));
    const excess = mul(sub(splat(1), div(reach, length)), taken);
    v128.store(p, subMul(v128.load(p), xyz(a), splatX(excess)));
    v128.store(p, subMul(v128.load(p, 16), xyz(b), splatY(excess)), 16);
    v128.store(p, subMul(v128.load(p, 32), xyz(c), splatZ(excess)), 32);
    v128.store(p, subMul(v128.load(p, 48), xyz(d), splatW(excess)), 48);
  }
}
