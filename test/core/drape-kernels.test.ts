import { expect, onTestFinished, test } from "vitest";
import * as layout from "../../src/kernels/drape/layout.js";
import { drapeKernels } from "../../src/kernels/generated/drape.js";
import { Arena } from "../../src/kernels/heap.js";
import { AnchorList } from "../../src/drape/anchor-list.js";
import { Links } from "../../src/drape/links.js";
import { edgeRows, quadRows } from "../../src/drape/rows.js";
import { DrapeState } from "../../src/drape/state.js";
import * as plain from "../reference/drape.js";
import { grid, range, simulate } from "../support/simulation.js";
import { noise } from "../support/strain.js";

const SEEDS = [1, 2, 3];

function expectClose(actual, expected) {
  const scale = Math.max(...expected.map(Math.abs));
  expect(Math.max(...expected.map((value, i) => Math.abs(actual[i] - value))) / scale).toBeLessThan(2e-5);
}

/** A crumpled 4 × 3 sheet, with rows of like weights so that none hides another. */
function crumpled(seed) {
  const standIn = new DrapeState(simulate(grid(4, 3, (u, v) => [u, -v, 0], [0, 1])).cloth);
  const links = new Links(standIn.sheet, { braces: [], joins: [] });
  const [arena, anchors] = [new Arena(), new AnchorList(links)];
  onTestFinished(() => [arena, anchors, standIn].forEach((part) => part.dispose()));
  const { count, rest } = standIn.sheet;
  const numbers = noise(seed, 2000);
  const random = (scale = 1) => range(3).map(() => scale * numbers.pop());
  const positive = () => 1.5 + numbers.pop();
  const near = () => range(count).map((p) => random(0.08).map((value, k) => value + rest[3 * p + k]));
  const vectors = (points) => arena.copy(Float32Array.from(points.flatMap(([x, y, z, w = 0]) => [x, y, z, w])));

  const [edgeBlock, quadBlock] = [edgeRows(standIn, links, arena), quadRows(standIn, links, arena)];
  const field = (e, offset) => (layout.EDGE * e + offset) / 4;
  const readEdges = () =>
    range(links.count).map((e) => ({
      a: links.ends[2 * e],
      b: links.ends[2 * e + 1],
      isDiagonal: edgeBlock.u32[field(e, layout.IS_DIAGONAL)],
      ...Object.fromEntries(
        ["rest", "stiffness", "softest", "brake", "across"].map((name) => [
          name,
          edgeBlock.f32[field(e, layout[name.toUpperCase()])],
        ]),
      ),
    }));
  readEdges().forEach(({ stiffness }, e) =>
    edgeBlock.f32.set([stiffness && 4 * positive(), 3, positive(), positive()], field(e, layout.STIFFNESS)),
  );
  const quads = range(links.quads.length / 4).map((q) => {
    const at = (layout.QUAD * q) / 4;
    const weight = (quadBlock.f32[at + layout.QUAD_WEIGHT / 4] = positive());
    return {
      corners: [...links.quads.subarray(4 * q, 4 * q + 4)],
      rest: quadBlock.f32[at + layout.QUAD_REST / 4],
      restTwist: quadBlock.f32[at + layout.QUAD_TWIST / 4],
      maxFold: quadBlock.f32[at + layout.QUAD_MAX_FOLD / 4],
      weight,
    };
  });
  const shapes = { shape: near(), trial: near(), lead: near(), steps: range(count).map(() => random(0.05)) };
  const blocks = Object.fromEntries(Object.entries(shapes).map(([name, points]) => [name, vectors(points)]));
  return {
    standIn,
    links,
    arena,
    anchors,
    count,
    random,
    positive,
    vectors,
    edgeBlock,
    quadBlock,
    readEdges,
    quads,
    shapes,
    blocks,
  };
}

/** Anchors on a particle, an edge, a triangle and between layers: some deep, some touching, and some clear. */
function addAnchors({ standIn, anchors, random, positive, shapes }) {
  anchors.reserve(24);
  return range(24).map((i) => {
    const joined = i % 4 < 3;
    const t = 3 * (i >> 1);
    const particles = joined ? [...standIn.sheet.triangles.subarray(t, t + 3)] : [2, 3, 8, 9];
    const shares = [
      [1, 0, 0],
      [0.3, 0.7, 0],
      [0.2, 0.3, 0.5],
      [0.6, 0.4, -0.1, -0.9],
    ][i % 4];
    const direction = random();
    const normal = direction.map((value) => value / Math.hypot(...direction));
    const height = (p) => normal.reduce((sum, value, k) => sum + value * shapes.shape[p][k], 0);
    const level = particles.reduce((sum, p, k) => sum + shares[k] * height(p), random(0.06)[0]);
    const anchor = { particles, shares, normal, level, push: positive(), friction: 0.5, joined };
    anchors.add(...normal, level, anchor.push, anchor.friction);
    particles.forEach((p, k) => anchors.share(k, p, shares[k]));
    if (joined) anchors.join();
    return anchor;
  });
}

test.each(SEEDS)("the matrix and its right-hand side are the normal equations of the rows (seed %i)", (seed) => {
  const sheet = crumpled(seed);
  const { links, arena, anchors, count, edgeBlock, quadBlock, quads, shapes } = sheet;
  const { shape, trial, lead, steps } = sheet.blocks;
  const [bending, creep, rise] = [0.3, 0.03, 0.04];
  const goals = range(count).map(() => [...sheet.random(), sheet.positive()]);
  const anchorRows = addAnchors(sheet).map((anchor) => plain.anchorRows(anchor, creep, rise, shapes));
  const expected = plain.normalEquations(
    [
      ...plain.goalRows(goals, shapes.trial),
      ...sheet.readEdges().flatMap((edge) => plain.edgeRows(edge, bending, shapes)),
      ...quads.flatMap((quad) => plain.quadRows(quad, shapes)),
      ...anchorRows.flat(),
    ],
    count,
  );

  const kernels = drapeKernels();
  const pairs = links.entries();
  const [values, force, aims] = [
    arena.bytes(12 * count + 2 * pairs.length + 16),
    arena.vectors(count),
    sheet.vectors(goals),
  ];
  const beyond = 3 * count + pairs.length / 2;
  values.f32[beyond] = 7;
  kernels.linearise(values.ptr, shape.ptr, aims.ptr, count, edgeBlock.ptr, links.count, bending);
  kernels.lineariseQuads(quadBlock.ptr, quads.length, shape.ptr, edgeBlock.ptr);
  const held = kernels.weighAnchors(anchors.block.ptr, anchors.count, shape.ptr, steps.ptr, creep, rise);
  kernels.closeMatrix();
  kernels.pullParticles(force.ptr, trial.ptr, aims.ptr, count);
  kernels.pullEdges(force.ptr, trial.ptr, lead.ptr, edgeBlock.ptr, links.count);
  kernels.pullQuads(force.ptr, trial.ptr, quadBlock.ptr, quads.length);
  kernels.pullAnchors(force.ptr, shape.ptr, trial.ptr, anchors.block.ptr, held);
  kernels.pack(force.ptr, count);

  const size = 3 * count;
  const dense = new Float64Array(size * size);
  for (let i = 0; i < size; i++) dense[i * size + i] = values.f32[i];
  for (let i = 0; i < pairs.length; i += 2)
    dense[pairs[i] * size + pairs[i + 1]] = dense[pairs[i + 1] * size + pairs[i]] = values.f32[size + i / 2];
  expect(values.f32[beyond]).toBe(7);
  expect(held).toBe(anchorRows.filter((rows) => rows.length > 0).length);
  expect(held).toBeLessThan(anchors.count);
  expectClose(
    dense,
    expected.matrix.flatMap((line) => [...line]),
  );
  expectClose(force.f32, [...expected.force]);
});

test.each(SEEDS)("particles are aimed, advanced and measured as in the plain version (seed %i)", (seed) => {
  const { arena, count, random, positive, vectors, shapes, blocks } = crumpled(seed);
  const { shape, trial, lead, steps } = blocks;
  const kernels = drapeKernels();
  const [pulls, masses] = [range(count).map(() => random(10)), range(count).map(positive)];
  const acceleration = vectors(pulls.map((pull, p) => [...pull, masses[p]]));
  const [goals, out] = [arena.vectors(count), arena.vectors(1)];
  const xyz = (block) => block.f32.filter((_, i) => i % 4 < 3);

  const aimed = plain.aim(shapes.shape, shapes.steps, pulls, masses, 0.6, 0.02, 2);
  kernels.aimParticles(goals.ptr, lead.ptr, shape.ptr, steps.ptr, acceleration.ptr, count, 0.6, 0.02, 2);
  expectClose(goals.f32, aimed.goals.flat());
  expectClose(xyz(lead), aimed.lead.flat());

  const measured = plain.measureStep(shapes.shape, shapes.trial, pulls, masses);
  kernels.measureStep(steps.ptr, shape.ptr, trial.ptr, acceleration.ptr, count, out.ptr);
  expectClose(out.f32, measured.figures);
  expectClose(xyz(steps), measured.steps.flat());

  kernels.pack(steps.ptr, count);
  expect(kernels.advance(shape.ptr, steps.ptr, count)).toBeCloseTo(measured.figures[0], 6);
  expectClose(xyz(shape), shapes.trial.flat());
});

test.each(SEEDS)("edges are measured and adapted as in the plain version (seed %i)", (seed) => {
  const { arena, links, edgeBlock, readEdges, shapes, blocks } = crumpled(seed);
  const kernels = drapeKernels();
  const edges = readEdges();
  const out = arena.vectors(1);
  kernels.measureEdges(blocks.trial.ptr, edgeBlock.ptr, links.count, out.ptr);
  const ofKind = (kind) => edges.filter(({ stiffness, isDiagonal }) => stiffness > 0 && isDiagonal === kind);
  expectClose(
    out.f32,
    [0, 1].map((kind) => Math.max(...ofKind(kind).map((edge) => plain.strainOf(edge, shapes.trial)))),
  );

  const limits = {
    allowed: [0.1, 0.05],
    easing: 0.85,
    growth: 1.75,
    stiffest: 10,
    turn: 0.3,
    release: 0.6,
    leastBrake: 0.7,
  };
  kernels.adaptEdges(blocks.shape.ptr, blocks.trial.ptr, edgeBlock.ptr, links.count, ...Object.values(limits).flat());
  expectClose(
    readEdges().flatMap(({ stiffness, brake }) => [stiffness, brake]),
    edges.flatMap((edge) => plain.adapt(edge, shapes, limits)),
  );
});
