import { Material } from "@babylonjs/core/Materials/material.js";
import type { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Attachment } from "../../../src/babylon/attachment.js";
import { readTriangles } from "../../../src/babylon/read/primitives.js";
import { DebugMesh } from "../../../src/babylon/debug/debug-mesh.js";
import { nextCorner } from "../../../src/cooking/edges.js";
import { type Icon, find } from "../dom.js";
import type { Controls } from "../panel/controls.js";
import type { Studio } from "../studio.js";
import type { Layer } from "./layers.js";
import { meshesOf, pick, toScreen, verticesOf } from "./picking.js";
import type { Gesture, Pointer, Tool } from "./tool.js";

/** Shared by the layers. The radius is in CSS pixels. */
const brush = { radius: 30, erase: false, through: false };

/** Paints a value on the vertices of the selected cloth, which waits in its unsimulated pose meanwhile. */
export class PaintTool implements Tool {
  readonly name: string;
  readonly icon: Icon;
  readonly hint: string;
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
    this.hint = `${layer.hint} Hold Shift to erase.`;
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
  }

  hover({ x, y }: Pointer): void {
    const size = `${2 * brush.radius}px`;
    find("#brush").hidden = false;
    Object.assign(find("#brush").style, { left: `${x}px`, top: `${y}px`, width: size, height: size });
  }

  press(start: Pointer): Gesture | undefined {
    const places = this.vertices.map((vertex) => toScreen(this.studio, vertex));
    const isOnCloth = pick(this.studio, start, meshesOf(this.studio.cloth!)).hit;
    if (!this.dab(start, places) && !isOnCloth) return undefined;
    this.draw();
    let last = start;
    return {
      move: (next) => {
        const dabs = Math.ceil((3 * Math.hypot(next.x - last.x, next.y - last.y)) / brush.radius);
        for (let i = 1; i <= dabs; i++) {
          const along = (from: number, to: number): number => from + ((to - from) * i) / dabs;
          this.dab({ ...next, x: along(last.x, next.x), y: along(last.y, next.y) }, places);
        }
        last = next;
        this.draw();
      },
      end: () => this.commit(),
    };
  }

  addControls(controls: Controls): void {
    const { layer } = this;
    const { range } = layer;
    if (range)
      controls.slider(
        "Paint (m)",
        [0, range, 0.005],
        () => layer.value,
        (value) => (layer.value = value),
      );
    controls.slider(
      "Brush (px)",
      [5, 150, 1],
      () => brush.radius,
      (radius) => (brush.radius = radius),
    );
    controls.toggle(
      "Erase",
      () => brush.erase,
      (erase) => (brush.erase = erase),
    );
    controls.toggle(
      "Paint far side too",
      () => brush.through,
      (through) => (brush.through = through),
    );
    const fill = (value: number): void => {
      this.values.fill(value);
      this.commit();
    };
    if (range) controls.button("Fill all", () => fill(layer.value));
    controls.button("Erase all", () => fill(layer.blank));
    if (range) controls.button("Back to automatic", () => this.studio.change({ [layer.option]: undefined }, null));
  }

  /** Returns whether the brush covered any vertex. */
  private dab({ x, y, shift }: Pointer, places: readonly Vector3[]): boolean {
    const { layer, values, studio } = this;
    const { vertexUse } = studio.cloth!._attachment!.binding;
    const gapTo = (v: number): number => Math.hypot(places[v].x - x, places[v].y - y) / brush.radius;
    const covered = [...places.keys()].filter((v) => vertexUse[v] > 0 && places[v].z > 0 && gapTo(v) <= 1);
    const front = covered.reduce((least, v) => Math.min(least, places[v].z), Infinity);
    // The brush reaches half as deep again as it is wide.
    const depth = (3 * brush.radius * front * studio.stage.camera.fov) / studio.canvas.clientHeight;
    for (const v of covered) {
      if (!brush.through && places[v].z > front + depth) continue;
      if (shift || brush.erase) values[v] = layer.blank;
      else if (!layer.range || values[v] === layer.blank) values[v] = layer.value;
      else values[v] += (layer.value - values[v]) * Math.min(1, 2 * (1 - gapTo(v)));
    }
    return covered.length > 0;
  }

  private commit(): void {
    const { studio, layer, values } = this;
    this.read = undefined;
    studio.change({ [layer.option]: layer.write(values, studio.cloth!) }, null);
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
