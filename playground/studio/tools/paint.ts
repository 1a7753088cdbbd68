import { Material } from "@babylonjs/core/Materials/material.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Attachment } from "../../../src/babylon/attachment.js";
import { readTriangles } from "../../../src/babylon/read/primitives.js";
import { DebugMesh } from "../../../src/babylon/debug/debug-mesh.js";
import { nextCorner } from "../../../src/cooking/edges.js";
import { type Icon, find } from "../dom.js";
import { change, partOf } from "../edits.js";
import type { Controls } from "../panel/controls.js";
import type { Studio } from "../studio.js";
import { BRUSHES, findNeighbours, findOpposites, shareAlong, smoothed } from "./brushes.js";
import type { Layer } from "./layers.js";
import { showLegend } from "./legend.js";
import { meshesOf, pick, toScreen, verticesOf } from "./picking.js";
import type { Gesture, Pointer, Tool } from "./tool.js";

/** How far one dab takes a value towards its neighbours' mean. A stroke has many, and would otherwise wipe the paint out. */
const SMOOTHING = 0.15;

/** Shared by the layers. The radius is in CSS pixels. */
const brush = { radius: 30, kind: "paint" as (typeof BRUSHES)[number], mirror: false, through: false };

/** Paints a value on the vertices of the selected cloth, which waits in its unsimulated pose meanwhile. */
export class PaintTool implements Tool {
  readonly name: string;
  readonly icon: Icon;
  private overlay: { faces: DebugMesh; edges: DebugMesh; dots: DebugMesh } | undefined = undefined;
  private values: Float32Array = new Float32Array();
  private vertices: Vector3[] = [];
  private triangles: number[] = [];
  /** What `values` was read from. */
  private read: { attachment: Attachment; options: object } | undefined = undefined;

  constructor(
    private readonly studio: Studio,
    private readonly layer: Layer,
  ) {
    this.name = layer.name;
    this.icon = layer.icon;
  }

  /** Pins are on or off, so they have no smoothing and no gradient. */
  private get kinds(): readonly (typeof BRUSHES)[number][] {
    return this.layer.range ? BRUSHES : BRUSHES.slice(0, 2);
  }

  get subject(): (typeof BRUSHES)[number] {
    return this.kinds.includes(brush.kind) ? brush.kind : "paint";
  }

  get hint(): string {
    if (this.subject === "gradient") return "Drag from the cloth, where the gradient starts, to where it ends.";
    return this.subject === "smooth" ? "Rub the paint to even it out." : `${this.layer.hint} Hold Shift to erase.`;
  }

  isAvailable(): boolean {
    return Boolean(this.studio.cloth);
  }

  update(): void {
    const { studio } = this;
    const cloth = studio.cloth!;
    const attachment = cloth._attachment!;
    if (!this.overlay) {
      const scene = studio.viewer._layer.utilityLayerScene;
      const faces = new DebugMesh("paint", scene, Material.TriangleFillMode);
      const edges = new DebugMesh("edges", scene, Material.LineListDrawMode);
      this.overlay = {
        faces,
        edges,
        dots: new DebugMesh("vertices", scene, Material.PointListDrawMode, 4 * devicePixelRatio),
      };
      studio.holds++;
      showLegend(this.layer);
    }
    if (this.read?.attachment !== attachment || this.read.options !== cloth._options) {
      this.values = this.layer.read(cloth);
      this.read = { attachment, options: cloth._options };
    }
    cloth.reset();
    this.vertices = verticesOf(cloth);
    const { meshes, vertexUse } = attachment.binding;
    this.triangles = [...readTriangles(meshes).indices].filter((_, corner, all) =>
      [0, 1, 2].every((k) => vertexUse[all[corner - (corner % 3) + k]] > 0),
    );
    this.draw();
  }

  leave(): void {
    if (!this.overlay) return;
    for (const { mesh } of Object.values(this.overlay)) mesh.dispose(false, true);
    this.overlay = this.read = undefined;
    this.studio.holds--;
    find("#brush").hidden = true;
    showLegend();
  }

  hover({ x, y }: Pointer): void {
    const size = `${2 * brush.radius}px`;
    find("#brush").hidden = false;
    Object.assign(find("#brush").style, { left: `${x}px`, top: `${y}px`, width: size, height: size });
  }

  press(start: Pointer): Gesture | undefined {
    const cloth = this.studio.cloth!;
    const places = this.vertices.map((vertex) => toScreen(this.studio, vertex));
    const part = partOf(cloth);
    const isOnCloth = pick(this.studio, start, meshesOf(cloth)).hit;
    if (!isOnCloth && this.covered(start, places, part).length === 0) return undefined;
    const { vertexPositions } = cloth._attachment!.binding;
    const neighbours = this.subject === "smooth" ? findNeighbours(vertexPositions, this.triangles) : [];
    const opposites = brush.mirror ? findOpposites(vertexPositions, part) : undefined;
    const paint = (pointer: Pointer): void => {
      const painted =
        this.subject === "gradient"
          ? this.grade(start, pointer, places, part)
          : this.dab(pointer, places, part, neighbours);
      // Of two opposites that are both painted, the one nearer to the start of the stroke wins.
      const gapTo = (v: number): number => Math.hypot(places[v].x - start.x, places[v].y - start.y);
      for (const [v, other] of opposites ?? []) {
        if (painted.has(other) && (!painted.has(v) || gapTo(other) < gapTo(v))) painted.set(v, painted.get(other)!);
      }
      for (const [v, value] of painted) this.values[v] = value;
    };
    paint(start);
    this.draw();
    let last = start;
    return {
      move: (next) => {
        const dabs =
          this.subject === "gradient"
            ? 1
            : Math.ceil((3 * Math.hypot(next.x - last.x, next.y - last.y)) / brush.radius);
        for (let i = 1; i <= dabs; i++) {
          const along = (from: number, to: number): number => from + ((to - from) * i) / dabs;
          paint({ ...next, x: along(last.x, next.x), y: along(last.y, next.y) });
        }
        last = next;
        this.draw();
      },
      end: () => this.commit(),
    };
  }

  addControls(controls: Controls): void {
    const { layer, subject, studio } = this;
    const { range } = layer;
    const unit = layer.unit ? ` (${layer.unit})` : "";
    controls.words(
      "Brush",
      this.kinds,
      () => this.subject,
      (kind) => {
        brush.kind = kind;
        studio.changed();
      },
    );
    if (range)
      controls.property(`${subject === "gradient" ? "From" : "Paint"}${unit}`, [0, range, 0.005], layer, "value");
    if (subject === "gradient") controls.property(`To${unit}`, [0, range!, 0.005], layer as Required<Layer>, "end");
    controls.property("Brush (px)", [5, 150, 1], brush, "radius");
    for (const [label, name] of [
      ["Mirror left and right", "mirror"],
      ["Paint far side too", "through"],
    ] as const) {
      controls.toggle(
        label,
        () => brush[name],
        (isOn) => (brush[name] = isOn),
      );
    }
    const fill = (value: () => number) => (): void => {
      this.values.fill(value());
      this.commit();
    };
    const erase = fill(() => layer.blank);
    if (!range) return controls.button("Erase all", erase);
    controls.buttons({ "Fill all": fill(() => layer.value), "Erase all": erase });
    controls.button("Back to automatic", () => change(studio, { [layer.option]: undefined }, null));
  }

  /** The vertices under the brush, each with its distance from the centre as a share of the radius. */
  private covered({ x, y }: Pointer, places: readonly Vector3[], part: readonly number[]): [number, number][] {
    const { stage, canvas } = this.studio;
    const gapTo = (v: number): number => Math.hypot(places[v].x - x, places[v].y - y) / brush.radius;
    const within = part.filter((v) => places[v].z > 0 && gapTo(v) <= 1);
    const front = within.reduce((least, v) => Math.min(least, places[v].z), Infinity);
    // The brush reaches half as deep again as it is wide.
    const depth = (3 * brush.radius * front * stage.camera.fov) / canvas.clientHeight;
    return within.filter((v) => brush.through || places[v].z <= front + depth).map((v) => [v, gapTo(v)]);
  }

  /** The new values of the vertices under the brush. */
  private dab(
    pointer: Pointer,
    places: readonly Vector3[],
    part: readonly number[],
    neighbours: readonly number[][],
  ): Map<number, number> {
    const { layer, values, subject } = this;
    const valueAt = (v: number, gap: number): number => {
      if (pointer.shift || subject === "erase") return layer.blank;
      if (subject === "smooth") {
        const mean = smoothed(values, neighbours[v], layer.range!);
        return values[v] === Infinity ? mean : values[v] + SMOOTHING * (mean - values[v]);
      }
      if (!layer.range || values[v] === Infinity) return layer.value;
      return values[v] + (layer.value - values[v]) * Math.min(1, 2 * (1 - gap));
    };
    return new Map(this.covered(pointer, places, part).map(([v, gap]) => [v, valueAt(v, gap)]));
  }

  /** The new values of the whole cloth, or none until the pointer has moved. */
  private grade(from: Pointer, to: Pointer, places: readonly Vector3[], part: readonly number[]): Map<number, number> {
    const { value, end } = this.layer;
    return new Map(from === to ? [] : part.map((v) => [v, value + (end! - value) * shareAlong(places[v], from, to)]));
  }

  private commit(): void {
    const { studio, layer, values } = this;
    this.read = undefined;
    change(studio, { [layer.option]: layer.write(values, studio.cloth!) }, null);
  }

  private draw(): void {
    const { faces, edges, dots } = this.overlay!;
    const { layer, values, vertices } = this;
    const colours = Array.from(values, (value) => Array.from(layer.colour(value)));
    const add = (batch: DebugMesh, v: number, shade: number): void =>
      batch.add(
        vertices[v].asArray(),
        0,
        colours[v].map((channel) => shade * channel),
      );
    // On a dense mesh, dots and then lines would hide the paint.
    const count = this.triangles.length / 3;
    this.triangles.forEach((v, corner) => {
      add(faces, v, 1);
      if (count < 500) add(dots, v, 0.55);
      if (count > 3000) return;
      for (const end of [v, this.triangles[nextCorner(corner)]]) add(edges, end, 0.8);
    });
    for (const batch of [faces, edges, dots]) batch.upload();
  }
}
