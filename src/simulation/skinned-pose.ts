import { toClothSpace } from "../collision/pose.js";
import type { ClothAsset } from "../cooking/asset.js";
import { type PackedStencil, packStencil, skinPoints } from "../cooking/packed-stencil.js";
import { Sheet } from "../cooking/sheet.js";
import { Arena, type Block } from "../kernels/heap.js";
import type { ClothInput } from "./frame.js";

/** An asset in kernel memory. */
interface LoadedAsset {
  sheet: Sheet;
  /** The particles in the mesh's space. */
  points: Block;
  skin: PackedStencil | undefined;
}

const loaders = new WeakMap<ClothAsset, [Sheet, (sheet: Sheet, arena: Arena) => LoadedAsset]>();

/** All users of an asset share its memory. Each must call `sheet.release`. */
export function retainAsset(asset: ClothAsset): LoadedAsset {
  const [sheet, load] = loaders.get(asset) ?? [
    new Sheet(asset.rest, asset.triangles),
    (sheet: Sheet, arena: Arena): LoadedAsset => {
      const points = arena.vectors(sheet.count + 4);
      const out = points.f32;
      asset.points.forEach((value, i) => (out[i + Math.floor(i / 3)] = value));
      return { sheet, points, skin: asset.skin && packStencil(arena, asset.skin) };
    },
  ];
  loaders.set(asset, [sheet, load]);
  sheet.retain();
  return sheet.derive(load);
}

/** Where a cloth's particles would be with no simulation: under its transform, skin and morphs. */
export class SkinnedPose {
  readonly loaded: LoadedAsset;
  readonly joints: Block;
  private readonly arena = new Arena();
  private readonly toCloth = this.arena.vectors(4);
  private morphed: Block | undefined = undefined;

  constructor(
    readonly asset: ClothAsset,
    public input: ClothInput,
  ) {
    this.loaded = retainAsset(asset);
    this.joints = this.arena.copy(input.joints);
  }

  load(input: ClothInput): void {
    this.input = input;
    this.joints.f32.set(input.joints);
    if (input.morphed) (this.morphed ??= this.arena.bytes(this.loaded.points.bytes)).f32.set(input.morphed);
  }

  /** Writes four floats a particle at an address, about `origin`: for all, or for `count` of them listed in `particles`. */
  write(out: number, origin: Float64Array, particles?: Block, count = this.loaded.sheet.count): void {
    const { input, loaded, toCloth } = this;
    const skin = this.asset.joints.length > 0 ? loaded.skin : undefined;
    toClothSpace(input.skinToWorld, input.unitsPerMeter, origin, toCloth.f32);
    skinPoints(out, this.morphed ?? loaded.points, particles?.ptr ?? 0, count, toCloth, skin, this.joints);
  }

  dispose(): void {
    this.arena.dispose();
    this.loaded.sheet.release();
  }
}
