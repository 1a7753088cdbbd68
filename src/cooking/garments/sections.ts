import { nextCorner } from "../edges.js";
import { norm, normalizeAll, squaredGap, vector } from "../points.js";
import type { Axis } from "./anatomy.js";
import type { FigureSurface } from "./surface.js";

/** The directions in which a cross-section is measured from its axis. */
export const RAYS = 16;

/** A cross-section. Its arrays are used again for the next one. */
export interface Section {
  /** The connected curves that go most of the way round the axis: along each ray, the distance to the nearest crossing. */
  rings: { id: number; radii: Float64Array }[];
  /** Along each ray, the distance to the nearest crossing of any curve, or Infinity. */
  innermost: Float64Array;
  /** The upward part of each ray's direction. */
  rises: number[];
  /** The mesh edges that the plane cuts, each with its curve's id, its distance from the axis and the ray nearest to it. */
  count: number;
  edges: Int32Array;
  curves: Int32Array;
  distances: Float32Array;
  rays: Uint8Array;
}

/** A curve that this many rays meet goes round the axis. */
export const RING_RAYS = 12;
/** Triangles are culled in runs of this many, which lie close together in most meshes. */
const RUN = 16;

/** Rays go through points at even steps round a square, which needs no trigonometry and so gives the same bits everywhere. */
const ACROSS = normalizeAll(
  Float64Array.from({ length: 3 * RAYS }, (_, i) => {
    const side = (4 * Math.floor(i / 3)) / RAYS;
    const x = Math.abs(side - 2) - 1;
    return [x, (side < 2 ? 1 : -1) * (1 - Math.abs(x)), 0][i % 3];
  }),
);

/** A point's direction as a ray number with a fraction. */
function bearing(x: number, y: number): number {
  const share = x / (Math.abs(x) + Math.abs(y) || 1);
  return ((y >= 0 ? 1 - share : 3 + share) * RAYS) / 4;
}

/** A ball round each run of triangles: x, y, z, radius. */
function boundRuns(points: Float32Array, triangles: Uint32Array): Float32Array {
  const balls = new Float32Array(4 * Math.ceil(triangles.length / (3 * RUN)));
  for (let run = 0; 4 * run < balls.length; run++) {
    const end = Math.min(triangles.length, 3 * RUN * (run + 1));
    const centre = triangles[(3 * RUN * run + end) >> 1];
    let most = 0;
    for (let i = 3 * RUN * run; i < end; i++) most = Math.max(most, squaredGap(points, centre, points, triangles[i]));
    for (let k = 0; k < 3; k++) balls[4 * run + k] = points[3 * centre + k];
    balls[4 * run + 3] = Math.sqrt(most);
  }
  return balls;
}

/** Cuts a surface across its bones. */
export class Slicer {
  private readonly balls: Float32Array;
  /** Each point in the frame of the axis: two coordinates across it, and one along it that is whole on each plane. */
  private readonly local: Float32Array;
  /** The number of the axis for which each point's `local` was last worked out. */
  private readonly stamps: Int32Array;
  private stamp = 0;
  /** A union-find forest over the edges that one plane cuts, and the rays that each tree's curve meets, as bits. */
  private readonly links: Int32Array;
  private readonly masks: Uint16Array;
  /** x, y and bearing of each cut. Cuts 2i and 2i + 1 are those of one triangle. */
  private readonly places: Float32Array;
  private readonly section: Section;

  constructor(private readonly surface: FigureSurface) {
    const { points, triangles, count, edges } = surface;
    const most = (2 * triangles.length) / 3;
    this.balls = boundRuns(points, triangles);
    this.local = new Float32Array(3 * count);
    this.stamps = new Int32Array(count);
    this.links = new Int32Array(edges.count);
    this.masks = new Uint16Array(edges.count);
    this.places = new Float32Array(3 * most);
    this.section = {
      rings: [],
      innermost: new Float64Array(RAYS),
      rises: [],
      count: 0,
      edges: new Int32Array(most),
      curves: new Int32Array(most),
      distances: new Float32Array(most),
      rays: new Uint8Array(most),
    };
  }

  /** Visits the sections, about `spacing` apart, of what lies within `reach` of the axis. */
  slice({ from, to }: Axis, spacing: number, reach: number, visit: (section: Section) => void): void {
    const w = vector((k) => to[k] - from[k]);
    const length = norm(w);
    const planes = Math.round(length / spacing);
    if (!(planes > 0)) return;
    normalizeAll(w);
    const u = normalizeAll(Math.abs(w[0]) < 0.7 ? Float64Array.of(0, -w[2], w[1]) : Float64Array.of(w[2], 0, -w[0]));
    const v = vector((k) => w[(k + 1) % 3] * u[(k + 2) % 3] - w[(k + 2) % 3] * u[(k + 1) % 3]);
    const crossed = Array.from({ length: planes }, (): number[] => []);
    this.sort(Float64Array.of(...u, ...v, ...w, ...from), length, reach, crossed);
    this.section.rises = Array.from({ length: RAYS }, (_, ray) => ACROSS[3 * ray] * u[1] + ACROSS[3 * ray + 1] * v[1]);
    crossed.forEach((faces, plane) => {
      if (faces.length === 0) return;
      this.cut(faces, plane, reach);
      this.findRings();
      visit(this.section);
    });
  }

  /** Lists, for each plane, the first corner of each triangle that it cuts. `frame` holds three axes and an origin. */
  private sort(frame: Float64Array, length: number, reach: number, crossed: number[][]): void {
    const { local, balls, stamps } = this;
    const { points, triangles } = this.surface;
    const stamp = ++this.stamp;
    for (let run = 0; 4 * run < balls.length; run++) {
      const x = balls[4 * run] - frame[9];
      const y = balls[4 * run + 1] - frame[10];
      const z = balls[4 * run + 2] - frame[11];
      const along = x * frame[6] + y * frame[7] + z * frame[8];
      const radius = balls[4 * run + 3];
      if (along < -radius || along > length + radius) continue;
      if (x * x + y * y + z * z - along * along > (reach + radius) * (reach + radius)) continue;
      for (let t = 3 * RUN * run, end = Math.min(triangles.length, t + 3 * RUN); t < end; t += 3) {
        let low = Infinity;
        let high = -Infinity;
        for (let corner = t; corner < t + 3; corner++) {
          const p = triangles[corner];
          if (stamps[p] !== stamp) {
            stamps[p] = stamp;
            const x = points[3 * p] - frame[9];
            const y = points[3 * p + 1] - frame[10];
            const z = points[3 * p + 2] - frame[11];
            local[3 * p] = x * frame[0] + y * frame[1] + z * frame[2];
            local[3 * p + 1] = x * frame[3] + y * frame[4] + z * frame[5];
            local[3 * p + 2] = ((x * frame[6] + y * frame[7] + z * frame[8]) * crossed.length) / length - 0.5;
          }
          if (local[3 * p + 2] < low) low = local[3 * p + 2];
          if (local[3 * p + 2] > high) high = local[3 * p + 2];
        }
        for (let plane = low > 0 ? Math.ceil(low) | 0 : 0; plane < high && plane < crossed.length; plane++)
          crossed[plane].push(t);
      }
    }
  }

  /** Fills the section's cuts, and joins them into curves. */
  private cut(faces: number[], plane: number, reach: number): void {
    const { local, links, masks, places, section } = this;
    const { edges, curves, distances, rays } = section;
    const { triangles } = this.surface;
    const { ofCorner } = this.surface.edges;
    let count = 0;
    for (let i = 0; i < faces.length; i++) {
      for (let corner = faces[i]; corner < faces[i] + 3; corner++) {
        const a = 3 * triangles[corner];
        const b = 3 * triangles[nextCorner(corner)];
        if (local[a + 2] <= plane === local[b + 2] <= plane) continue;
        const share = (plane - local[a + 2]) / (local[b + 2] - local[a + 2]);
        const x = (places[3 * count] = local[a] + share * (local[b] - local[a]));
        const y = (places[3 * count + 1] = local[a + 1] + share * (local[b + 1] - local[a + 1]));
        rays[count] = ((places[3 * count + 2] = bearing(x, y)) + 0.5) & (RAYS - 1);
        distances[count] = Math.sqrt(x * x + y * y);
        edges[count++] = links[ofCorner[corner]] = ofCorner[corner];
        masks[ofCorner[corner]] = 0;
      }
      if (distances[count - 1] > reach && distances[count - 2] > reach) count -= 2;
    }
    for (let i = 0; i < count; i += 2) links[rootOf(links, edges[i])] = rootOf(links, edges[i + 1]);
    for (let i = 0; i < count; i++) curves[i] = rootOf(links, edges[i]);
    section.count = count;
  }

  /** Fills the section's rings and innermost crossings. */
  private findRings(): void {
    const { masks, places, section } = this;
    const { count, curves, innermost } = section;
    /** The curve, the ray and the distance of each crossing. */
    const crossings: number[] = [];
    for (let i = 0; i < count; i += 2) {
      const low = Math.min(places[3 * i + 2], places[3 * i + 5]);
      const high = Math.max(places[3 * i + 2], places[3 * i + 5]);
      const wraps = high - low > RAYS / 2;
      for (let next = Math.ceil(wraps ? high : low) | 0; next <= (wraps ? low + RAYS : high); next++) {
        const ray = next & (RAYS - 1);
        const [x, y] = [places[3 * i], places[3 * i + 1]];
        const slant = ACROSS[3 * ray] * (places[3 * i + 4] - y) - ACROSS[3 * ray + 1] * (places[3 * i + 3] - x);
        if (!slant) continue;
        crossings.push(curves[i], ray, Math.abs((x * places[3 * i + 4] - y * places[3 * i + 3]) / slant));
        masks[curves[i]] |= 1 << ray;
      }
    }
    innermost.fill(Infinity);
    const rings: Section["rings"] = (section.rings = []);
    for (let i = 0; i < crossings.length; i += 3) {
      const id = crossings[i];
      const ray = crossings[i + 1];
      innermost[ray] = Math.min(innermost[ray], crossings[i + 2]);
      if (bitsIn(masks[id]) < RING_RAYS) continue;
      let at = 0;
      while (at < rings.length && rings[at].id !== id) at++;
      const { radii } = (rings[at] ??= { id, radii: new Float64Array(RAYS).fill(Infinity) });
      radii[ray] = Math.min(radii[ray], crossings[i + 2]);
    }
  }
}

function rootOf(links: Int32Array, item: number): number {
  while (links[item] !== item) item = links[item] = links[links[item]];
  return item;
}

function bitsIn(mask: number): number {
  let count = 0;
  for (; mask; mask &= mask - 1) count++;
  return count;
}
