import { Material } from "@babylonjs/core/Materials/material.js";
import { UtilityLayerRenderer } from "@babylonjs/core/Rendering/utilityLayerRenderer.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { RIDING } from "../../cooking/layout.js";
import { checkBoolean, checkKeys, checkNumber } from "../../checks.js";
import { UNLIMITED } from "../../cooking/garment-analysis.js";
import type { Limits } from "../../simulation/character/limits.js";
import type { ClothBody } from "../../simulation/cloth-body.js";
import type { ForceInput } from "../../simulation/frame.js";
import type { Simulation } from "../../simulation/simulation.js";
import type { Attachment } from "../attachment.js";
import type { BoneAttachment } from "../bones/attachment.js";
import type { BoneLoop } from "../bones/loop.js";
import { FrameLoop } from "../frame-loop.js";
import { drawSpringColliders } from "./chains.js";
import { DebugMesh } from "./debug-mesh.js";
import { Outlines } from "./outlines.js";
import { findYarn, heatColour, strainOf } from "./strain.js";
import { WindLines } from "./winds.js";

/** What a `ClothViewer` draws. Each is also a live property of the viewer. */
export interface ClothViewerOptions {
  /** A dot for each particle: white, or grey while its cloth sleeps. Default false. */
  particles?: boolean;
  /** Warp, weft and bones in cyan. Edges that belong to no quad, and links between chains, in violet. Default true. */
  threads?: boolean;
  /** Pinned particles, in red. Default true. */
  pins?: boolean;
  /** A dot for each vertex that is cloth: yellow if it is simulated, magenta if it rides on cloth that is. Default false. */
  parts?: boolean;
  /** Colliders, physics bodies, bone capsules and springs' colliders, in green. Default true. */
  obstacles?: boolean;
  /** Wind zones, and a cloth's own wind and reference, in blue. Blasts and its own gravity, in orange. Default true. */
  forces?: boolean;
  /** Lines to the animated pose, which turn red at the max distance, and orange dots at the backstop. Default false. */
  limits?: boolean;
  /** The surface, coloured from blue (no stretch) to red (`strainRange`). Default false. */
  strain?: boolean;
  /** The stretch that is drawn red, as a fraction. Default 0.02. */
  strainRange?: number;
}

const DEFAULTS: Required<ClothViewerOptions> = {
  particles: false,
  threads: true,
  pins: true,
  parts: false,
  obstacles: true,
  forces: true,
  limits: false,
  strain: false,
  strainRange: 0.02,
};

const NO_RIGS: BoneLoop["cloths"] = [];
const WHITE = [1, 1, 1];
const GREY = [0.45, 0.45, 0.5];
const CYAN = [0.2, 0.85, 1];
const VIOLET = [0.7, 0.45, 1];
const RED = [1, 0.15, 0.2];
const ORANGE = [1, 0.55, 0.1];
const YELLOW = [1, 0.9, 0.1];
const MAGENTA = [1, 0.2, 0.85];
const GREEN = [0.1, 0.9, 0.3];

/** Draws what the simulation sees over a scene, in a utility layer: it is not picked, lit, saved or exported. */
export class ClothViewer implements Required<ClothViewerOptions> {
  declare particles: boolean;
  declare threads: boolean;
  declare pins: boolean;
  declare parts: boolean;
  declare obstacles: boolean;
  declare forces: boolean;
  declare limits: boolean;
  declare strain: boolean;
  declare strainRange: number;
  /** @internal */
  readonly _layer: UtilityLayerRenderer;
  private readonly _surfaces: DebugMesh;
  private readonly _lines: DebugMesh;
  private readonly _dots: DebugMesh;
  private readonly _pinDots: DebugMesh;
  private readonly _batches: readonly DebugMesh[];
  private readonly _outlines: Outlines;
  private readonly _winds: WindLines;
  private readonly _colour = new Float32Array(3);
  private readonly _point = new Float32Array(3);
  /** The world position, in metres, that points are given from, so that they stay precise in a large world. */
  private readonly _origin = new Float64Array(3);

  /** Starts drawing at once. */
  constructor(
    /** The scene that it draws over. */
    readonly scene: Scene,
    options: ClothViewerOptions = {},
  ) {
    checkKeys("the viewer's options", options, Object.keys(DEFAULTS));
    for (const [name, fallback] of Object.entries(DEFAULTS)) {
      const value = options[name as keyof ClothViewerOptions] ?? fallback;
      const checked = name === "strainRange" ? checkNumber(name, value, 1e-6, 100) : checkBoolean(name, value);
      Object.assign(this, { [name]: checked });
    }
    this._layer = new UtilityLayerRenderer(scene, false);
    const overlay = this._layer.utilityLayerScene;
    this._batches = [
      (this._surfaces = new DebugMesh("strain", overlay, Material.TriangleFillMode)),
      (this._lines = new DebugMesh("lines", overlay, Material.LineListDrawMode)),
      (this._dots = new DebugMesh("particles", overlay, Material.PointListDrawMode, 3)),
      (this._pinDots = new DebugMesh("pins", overlay, Material.PointListDrawMode, 7)),
    ];
    this._outlines = new Outlines(this._lines, GREEN);
    this._winds = new WindLines(this._lines);
    overlay.onBeforeRenderObservable.add(() => this._draw());
  }

  /** Disposing of the scene calls it. */
  dispose(): void {
    if (!this._layer.utilityLayerScene.isDisposed) this._layer.dispose();
  }

  private _draw(): void {
    const { cloths, unitsPerMeter, runner, input, bones } = FrameLoop.of(this.scene);
    const rigs = (bones as BoneLoop | undefined)?.cloths ?? NO_RIGS;
    if (cloths.length > 0) this._origin.set(cloths[0]._attachment!.cloth.origin);
    else if (rigs.length > 0) this._origin.set(rigs[0]._attachment!.actor.cloth.origin);
    for (let i = 0; i < cloths.length; i++) this._drawCloth(cloths[i]._attachment!);
    for (let i = 0; i < rigs.length; i++) this._drawChains(rigs[i]._attachment!);
    for (let k = 0; k < 3; k++) this._lines.shift[k] = -this._origin[k];
    for (let i = 0; this.forces && i < input.winds.length; i++) this._winds.drawZone(input.winds[i]);
    for (let s = 0; this.obstacles && s < runner.world.obstacleSets.length; s++) {
      const { items } = runner.world.obstacleSets[s];
      for (let i = 0; i < items.length; i++) if (items[i].enabled) this._outlines.draw(items[i]);
    }
    for (let i = 0; i < this._batches.length; i++) {
      const batch = this._batches[i];
      batch.mesh.position.set(this._origin[0], this._origin[1], this._origin[2]).scaleInPlace(unitsPerMeter);
      batch.mesh.scaling.setAll(unitsPerMeter);
      batch.upload();
    }
  }

  private _drawCloth(attachment: Attachment): void {
    const { cloth, actor } = attachment;
    const limits = actor.garment?.limits;
    this._enter(cloth);
    if (this.strain) this._drawStrain(cloth);
    if (this.parts) this._drawParts(attachment);
    if (this.threads) this._drawThreads(cloth);
    if (this.limits && limits) this._drawLimits(cloth, limits);
    this._drawBody(cloth, attachment.input.forces);
  }

  private _drawChains({ actor: { cloth }, input }: BoneAttachment): void {
    if (input.paused) return;
    const { heads, rig, contacts } = cloth;
    const points = cloth.drawn.f32;
    this._enter(cloth);
    for (let j = 0; this.threads && j < 2 * heads.length; j++)
      this._lines.add(points, 4 * (j & 1 ? j >> 1 : heads[j >> 1]), CYAN);
    for (let i = 0; this.threads && i < 2 * rig.links.length; i++)
      this._lines.add(points, 4 * rig.links[i >> 1][i & 1], VIOLET);
    this._drawBody(cloth, input.forces);
    if (!this.obstacles) return;
    drawSpringColliders(cloth, this._outlines);
    for (let k = 0; k < 3; k++) this._lines.shift[k] = -this._origin[k];
    for (const limb of contacts.body?.items ?? []) if (limb.enabled) this._outlines.draw(limb);
  }

  /** Points are given in this cloth's space from here on. */
  private _enter({ origin }: ClothBody): void {
    for (let i = 0; i < this._batches.length; i++) {
      for (let k = 0; k < 3; k++) this._batches[i].shift[k] = origin[k] - this._origin[k];
    }
  }

  private _drawBody(cloth: ClothBody, forces: ForceInput | undefined): void {
    if (this.forces) this._winds.drawCloth(cloth, forces?.reference ? forces.pose : undefined);
    const points = cloth.drawn.f32;
    for (let p = 0; this.particles && p < cloth.sheet.count; p++) {
      this._dots.add(points, 4 * p, cloth.sleep.asleep ? GREY : WHITE);
    }
    for (let i = 0; this.pins && i < cloth.pinned.length; i++) this._pinDots.add(points, 4 * cloth.pinned[i], RED);
  }

  private _drawParts({ binding: { asset, writer, input }, cloth }: Attachment): void {
    const { roles, posed } = asset;
    let nextPosed = 0;
    for (const { first, count, dynamic } of writer?.targets ?? []) {
      const [local] = dynamic.arrays;
      const { m } = dynamic.mesh.getWorldMatrix();
      for (let v = 0; v < count && dynamic.isTaken; v++) {
        while (posed[nextPosed] < first + v) nextPosed++;
        if (posed[nextPosed] === first + v) continue;
        for (let k = 0; k < 3; k++) {
          const world = local[3 * v] * m[k] + local[3 * v + 1] * m[4 + k] + local[3 * v + 2] * m[8 + k] + m[12 + k];
          this._point[k] = world / input.unitsPerMeter - cloth.origin[k];
        }
        this._dots.add(this._point, 0, roles[first + v] === RIDING ? MAGENTA : YELLOW);
      }
    }
  }

  private _drawStrain(cloth: Simulation): void {
    const strain = strainOf(cloth);
    const { triangles } = cloth.sheet;
    for (let i = 0; i < triangles.length; i++) {
      const p = triangles[i];
      this._surfaces.add(cloth.drawn.f32, 4 * p, heatColour(strain[p] / this.strainRange, this._colour));
    }
  }

  private _drawThreads({ sheet, drawn }: Simulation): void {
    const { ends, threads } = sheet.derive(findYarn);
    for (let i = 0; i < ends.length; i++) this._lines.add(drawn.f32, 4 * ends[i], i < 2 * threads ? CYAN : VIOLET);
  }

  private _drawLimits({ sheet, drawn }: Simulation, { targets, backstops, values }: Limits): void {
    const places = targets.f32;
    for (let p = 0; p < sheet.count; p++) {
      if (values.maxDistance && values.maxDistance[p] < UNLIMITED) {
        const colour = heatColour(gap(drawn.f32, places, p) / values.maxDistance[p], this._colour);
        this._lines.add(places, 4 * p, colour);
        this._lines.add(drawn.f32, 4 * p, colour);
      }
      if (!backstops?.radii.f32[p]) continue;
      // The nearest point of the backstop's sphere.
      const centres = backstops.centres.f32;
      const share = 1 - backstops.radii.f32[p] / gap(centres, places, p);
      for (let k = 0; k < 3; k++) this._point[k] = places[4 * p + k] + share * (centres[4 * p + k] - places[4 * p + k]);
      this._dots.add(this._point, 0, ORANGE);
    }
  }
}

/** How far a particle's places in two blocks are apart. */
function gap(a: Float32Array, b: Float32Array, particle: number): number {
  let squared = 0;
  for (let at = 4 * particle; at < 4 * particle + 3; at++) squared += (a[at] - b[at]) ** 2;
  return Math.sqrt(squared);
}
