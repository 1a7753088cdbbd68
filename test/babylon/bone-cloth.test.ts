import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { PhysicsShapeType } from "@babylonjs/core/Physics/v2/IPhysicsEnginePlugin.js";
import { PhysicsAggregate } from "@babylonjs/core/Physics/v2/physicsAggregate.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createChainSkirt } from "../../scenes/bones/chain-skirt.js";
import { scoreChainSkirt, wearChainSkirt } from "../../scenes/bones/skirt-trial.js";
import { Figure } from "../../scenes/figure/figure.js";
import { MANNEQUIN, OUTFITS } from "../../scenes/wardrobe/outfits.js";
import { untangle } from "../../src/babylon/bones/links.js";
import { BoneClothComponent, ClothCharacter, ClothComponent, ClothViewer, dressCharacter } from "../../src/index.js";
import { heapBytesInUse } from "../../src/kernels/heap.js";
import { addBoneCloth, addChain, addNode, createChain, gap, placeOf } from "../support/chains.js";
import { wearCostume } from "../support/costumes.js";
import { loadModel, modelTest } from "../support/models.js";
import { enablePhysics } from "../support/physics.js";
import { captureLog } from "../support/saving.js";
import { createScene } from "../support/scene.js";

const LEVEL = { way: [0.1, 0, 0] };
const LIMP = { shapeStiffness: 0 };
const angleOf = ({ rotationQuaternion: { w } }) => 2 * Math.acos(Math.min(1, Math.abs(w)));

function inSkirt(scene) {
  const figure = new Figure(scene);
  return { figure, ...createChainSkirt(figure.body, figure.skeleton.bones[0], { top: 1.06 }) };
}

describe("motion", () => {
  test("one bone swings with a pendulum's period", () => {
    const { step, tip } = createChain({ ...LIMP, fabric: { drag: 0 } }, { bones: 1, way: [0.05, -0.5, 0] });
    const crossings = [];
    for (let frame = 1, last = 1; frame < 200; frame++) {
      step();
      const { x } = tip();
      if (x * last < 0) crossings.push((frame - x / (x - last)) / 60);
      last = x;
    }
    expect((crossings[2] - crossings[0]) / (2 * Math.PI * Math.sqrt(0.5025 / 9.81))).toBeCloseTo(1, 1);
  });

  test("a limp chain comes to hang straight down, sleeps, and wakes when its root moves", () => {
    const { step, tip, cloth, root } = createChain(LIMP, LEVEL);
    step(900);
    expect(gap(tip(), new Vector3(0, -0.4, 0))).toBeLessThan(0.002);
    expect(cloth.stats.asleep).toBe(true);
    root.position.z += 0.05;
    step();
    expect(tip().z).toBeLessThan(-0.03);
  });

  test("shapeStiffness holds the pose", () => {
    const drops = [0.1, 0.5, 1].map((shapeStiffness) => {
      const { step, tip } = createChain({ shapeStiffness }, LEVEL);
      step(300);
      return -tip().y;
    });
    expect(drops[0]).toBeGreaterThan(0.35);
    // A spring of 15 rad/s sags by g / ω² = 4.4 cm.
    expect(drops[1]).toBeCloseTo(0.044, 1);
    expect(drops[2]).toBeLessThan(0.015);
  });

  test("a finely cut chain does not whip on after a jolt", () => {
    const { step, tip, root } = createChain({}, { bones: 12, way: [0, -0.03, 0] });
    for (let frame = 0; frame < 10; frame++, step()) root.position.x += 0.01;
    step(240);
    for (let frame = 0; frame < 30; frame++, step()) expect(Math.abs(tip().x)).toBeLessThan(0.002);
  });

  test("no bone turns further than maxAngle", () => {
    const { step, nodes } = createChain({ ...LIMP, maxAngle: 0.2 }, LEVEL);
    for (let frame = 0; frame < 60; frame++) {
      step();
      expect(Math.max(...nodes.map(angleOf))).toBeLessThan(0.201);
    }
    expect(angleOf(nodes[0])).toBeCloseTo(0.2, 2);
  });

  test("it is the same at 30, 60 and 144 fps", () => {
    const [usual, ...others] = [60, 30, 144].map((rate) => {
      const { step, tip, root } = createChain();
      step(1, 0);
      for (let frame = 1; frame <= 1.5 * rate; frame++) {
        root.position.x = 0.1 * Math.sin((4 * frame) / rate);
        step(1, 1 / rate);
      }
      return tip();
    });
    expect(Math.abs(usual.x)).toBeGreaterThan(0.03);
    for (const other of others) expect(gap(other, usual)).toBeLessThan(0.003);
  });

  test.each([
    ["mirrored", [-1, 1, 1], 1],
    ["modelled in centimetres", [0.01, 0.01, 0.01], 1],
    ["stretched", [2, 1, -0.5], 1],
    ["in a scene of centimetres", [100, 100, 100], 100],
  ])("a rig that is %s moves as a plain one does", (_, scaling, units) => {
    const plain = createChain({}, LEVEL);
    const { scene, system, step } = createScene();
    system.unitsPerMeter = units;
    const root = new TransformNode("root", scene);
    root.scaling.fromArray(scaling);
    const nodes = addChain(root, 4, [(0.1 * units) / scaling[0], 0, 0]);
    addBoneCloth(root, { roots: [nodes[0]], tipLength: 0 });
    for (const each of [step, plain.step]) each(600);
    // Under uneven scaling a bone's length depends on its direction.
    const [ours, theirs] = [placeOf(nodes[4]), plain.tip()].map((tip) => tip.normalize());
    expect(gap(ours, theirs)).toBeLessThan(scaling[0] === 2 ? 0.2 : 0.002);
  });

  test("a rig that spawns at a scale of 0 is as limp as any once it has grown", () => {
    const [grown, plain] = [createChain({}, LEVEL), createChain({}, LEVEL)];
    for (let frame = 0; frame <= 10; frame++) {
      grown.root.scaling.setAll(frame / 10);
      grown.step();
    }
    for (const { step } of [grown, plain]) step(600);
    expect(gap(grown.tip(), plain.tip())).toBeLessThan(0.01);
  });

  test("branches swing, a bone of no length rides along, and a leaf turns only if it has a tip", () => {
    const { scene, step } = createScene();
    const root = new TransformNode("root", scene);
    const trunk = addChain(root, 2, [0.1, 0, 0]);
    const twig = addChain(addNode(trunk[1], "knot", [0, 0, 0]), 1, [0, 0, 0.1], [0, 0, 0]);
    const cloth = addBoneCloth(root, { roots: [trunk[0]], ...LIMP, tipLength: 0 });
    step(600);
    expect(gap(placeOf(twig[1]), new Vector3(0, -0.2, 0))).toBeLessThan(0.005);
    const lone = addNode(root, "lone", [0.1, 0, 0]);
    cloth.configure({ roots: [lone], tipLength: 0.2 });
    step(600);
    expect(angleOf(lone)).toBeCloseTo(Math.PI / 2, 1);
    expect(trunk.map(angleOf)).toEqual([0, 0, 0]);
  });

  test("a teleport, a reference and an inertia of 0 are not felt", () => {
    for (const [options, move] of [
      [{}, 500],
      [{ inertia: 0 }, 0.1],
      [{ reference: "root" }, 0.1],
    ]) {
      const { step, tip, root, cloth } = createChain();
      cloth.configure(options.reference ? { reference: root } : options);
      step(5);
      root.position.x += move;
      step(3);
      expect(gap(tip(), new Vector3(0, -0.4, 0))).toBeLessThan(0.001);
    }
  });

  test.each([
    ["the system's wind", ({ system }) => (system.wind.z = 4)],
    ["its own wind", ({ cloth }) => (cloth.wind = new Vector3(0, 0, 4))],
    ["its own gravity", ({ cloth }) => (cloth.gravity = new Vector3(0, -5, 5))],
    ["a zone", ({ system }) => system.addWindZone({ shape: "sphere", radius: 3, wind: new Vector3(0, 0, 4) })],
    ["a blast", ({ system }) => system.blast({ center: new Vector3(0, 0.7, -0.5), radius: 3, speed: 10 })],
    ["an impulse", ({ cloth }) => cloth.applyImpulse(new Vector3(0, 0, 0.005), new Vector3(0, 0.7, 0), 0.3)],
  ])("%s wakes and moves it", (_, apply) => {
    const made = createChain();
    made.step(60);
    expect(made.cloth.stats.asleep).toBe(true);
    apply(made);
    made.step(15);
    expect(made.tip().z).toBeGreaterThan(0.03);
  });

  test("any tree of nodes stays finite, and is given back exactly", () => {
    const coordinate = fc.oneof(fc.constant(0), fc.double({ min: -0.3, max: 0.3, noNaN: true }));
    const triple = fc.tuple(coordinate, coordinate, coordinate);
    const links = fc.array(fc.tuple(fc.nat(), triple, triple), { minLength: 2, maxLength: 12 });
    const { scene, step } = createScene();
    const errors = captureLog("Error");
    const property = fc.property(links, fc.constantFrom("none", "open", "loop"), (items, link) => {
      const nodes = [new TransformNode("root", scene)];
      for (const [parent, at, turn] of items) {
        nodes.push(addNode(nodes[parent % nodes.length], "node", at));
        nodes.at(-1).rotationQuaternion = Quaternion.FromEulerAngles(...turn.map((part) => 10 * part));
      }
      const rotations = () => nodes.slice(1).map((node) => node.rotationQuaternion.asArray());
      const before = rotations();
      const cloth = addBoneCloth(nodes[0], { roots: nodes[0].getChildren(), link, tipLength: 0.05 });
      for (let frame = 0; frame < 20; frame++) {
        nodes[0].position.x = 0.2 * Math.sin(frame);
        step();
      }
      for (const rotation of rotations()) expect(Math.hypot(...rotation)).toBeCloseTo(1, 3);
      cloth.dispose();
      expect(rotations()).toEqual(before);
      nodes[0].dispose();
    });
    fc.assert(property, { seed: 15, numRuns: 60 });
    expect(errors).toEqual([]);
  });
});

describe("animation", () => {
  test.each([
    ["a new quaternion", (node, angle) => (node.rotationQuaternion = Quaternion.FromEulerAngles(0, 0, angle))],
    ["a quaternion in place", (node, angle) => Quaternion.FromEulerAnglesToRef(0, 0, angle, node.rotationQuaternion)],
    ["an Euler angle", (node, angle) => ((node.rotationQuaternion = null), (node.rotation.z = angle))],
  ])("a pose that is set as %s is swung from, whether it is set once or in every frame", (_, turn) => {
    const [once, always] = [1, 200].map((frames) => {
      const { step, nodes, tip, cloth } = createChain({ shapeStiffness: 0.5 });
      step(5);
      for (let frame = 0; frame < 200; frame++) {
        if (frame < frames) turn(nodes[0], 1);
        step();
      }
      const swung = tip();
      cloth.dispose();
      expect(gap(tip(), new Vector3(0.4 * Math.sin(1), -0.4 * Math.cos(1), 0))).toBeLessThan(1e-5);
      expect(gap(swung, tip())).toBeGreaterThan(0.02);
      expect(gap(swung, tip())).toBeLessThan(0.15);
      return swung;
    });
    expect(gap(once, always)).toBeLessThan(1e-4);
  });

  test("a quaternion that nodes share is never written to", () => {
    const { step, nodes, cloth, tip } = createChain({}, LEVEL);
    const shared = Quaternion.Identity();
    for (const node of nodes) node.rotationQuaternion = shared;
    step(20);
    expect(tip().y).toBeLessThan(-0.1);
    expect(shared.asArray()).toEqual([0, 0, 0, 1]);
    cloth.dispose();
    expect(nodes[0].rotationQuaternion).toBe(shared);
  });

  test("the skeleton that is drawn has this frame's swing", () => {
    const { scene, render } = createScene();
    const { figure, roots } = inSkirt(scene);
    addBoneCloth(figure.root, { roots, link: "loop" });
    figure.play("sprint");
    render(10);
    const drawn = figure.skeleton.getTransformMatrices(figure.body).slice();
    roots[0].markAsDirty();
    figure.skeleton.prepare(true);
    expect(angleOf(roots[0])).toBeGreaterThan(0.02);
    expect(figure.skeleton.getTransformMatrices(figure.body)).toEqual(drawn);
  });
});

describe("obstacles", () => {
  test.each([
    ["a plane", ({ system }) => system.addCollider({ shape: "plane", point: new Vector3(0, 0.8, 0) })],
    [
      "an open mesh",
      ({ system, scene }) => {
        const mesh = CreateGround("ground", { width: 2, height: 2 }, scene);
        mesh.position.y = 0.8;
        system.addCollider({ shape: "mesh", mesh });
      },
    ],
    [
      "the floor of a room",
      ({ system, scene }) => {
        const mesh = CreateBox("room", { size: 2 }, scene);
        mesh.position.y = 1.8;
        system.addCollider({ shape: "mesh", mesh });
      },
    ],
  ])("a chain lies on %s", (_, add) => {
    const made = createChain({ ...LIMP, substeps: 2 }, LEVEL);
    add(made);
    made.step(120);
    expect(placeOf(made.nodes[4]).y).toBeCloseTo(0.805, 2);
  });

  test("a Havok body stops it, unless the body is round it", async () => {
    const made = createChain(LIMP, LEVEL);
    const run = await enablePhysics(made, "havok");
    for (const [size, y] of [
      [3, 1],
      [1, 0.3],
    ]) {
      const box = CreateBox("box", { size }, made.scene);
      box.position.y = y;
      new PhysicsAggregate(box, PhysicsShapeType.BOX, { mass: 0 }, made.scene);
    }
    run(120);
    expect(placeOf(made.nodes[4]).y).toBeCloseTo(0.805, 2);
  });

  test("a pole passes between loose chains, and not between linked ones", () => {
    const [loose, linked] = ["none", "open"].map((link) => {
      const { scene, system, step } = createScene();
      const root = new TransformNode("root", scene);
      const chains = [-0.1, 0.1].map((x) => addChain(root, 4, [0, -0.1, 0], [x, 0, 0]));
      addBoneCloth(root, { roots: chains.map(([first]) => first), link, tipLength: 0 });
      const node = addNode(root, "pole", [0, 0, -0.1]);
      system.addCollider({
        shape: "capsule",
        from: new Vector3(0, -0.25, 0),
        to: new Vector3(0, -1, 0),
        radius: 0.04,
        node,
      });
      for (let frame = 0; frame < 40; frame++, step()) node.position.z += 0.005;
      return placeOf(chains[0][3]).z;
    });
    expect(loose).toBeCloseTo(0, 3);
    expect(linked).toBeGreaterThan(0.1);
  });

  test("roots in the wrong order are linked as they lie, and a coat's narrow opening stays open", () => {
    const ring = (count, span) =>
      Array.from({ length: count }, (_, i) => new Vector3(Math.cos(span * i), 0, Math.sin(span * i)));
    const byName = [0, 1, 10, 11, 2, 3, 4, 5, 6, 7, 8, 9];
    const order = untangle(
      byName.map((i) => ring(12, Math.PI / 6)[i]),
      true,
    ).map((i) => byName[i]);
    order.forEach((chain, i) => expect([1, 11]).toContain(Math.abs(chain - order.at(i - 1))));
    expect(untangle(ring(7, 1), false)).toEqual([0, 1, 2, 3, 4, 5, 6]);
  });

  test("the chains' own skin is no part of the body", () => {
    const { scene, step } = createScene();
    const { figure, roots } = inSkirt(scene);
    addBoneCloth(figure.root, { roots, link: "loop" });
    step();
    const [worn, bare] = [figure, new Figure(scene)].map(({ root }) => ClothCharacter.of(root).capsules);
    expect(worn.filter(({ bone }) => bone.name.startsWith("skirt"))).toEqual([]);
    const widest = (capsules) => Math.max(...capsules.map(({ radius, toRadius }) => Math.max(radius, toRadius)));
    expect(widest(worn)).toBeLessThan(widest(bare) + 0.03);
  });

  modelTest("no leg of the sprinting mannequin passes through a linked skirt of 12 chains", async () => {
    const { meshes } = await loadModel(createScene().scene, MANNEQUIN);
    const score = scoreChainSkirt(wearChainSkirt(meshes[0]), OUTFITS.skirt.clips[2]);
    expect(score.lengthError).toBeLessThan(1e-4);
    expect(score.framesWithLegThrough).toBe(0);
    expect(score.crossing).toBeLessThan(0.005);
    expect(score.shards).toBeLessThan(0.03);
  });
});

describe("life cycle", () => {
  test.each([
    [{ roots: [] }, /needs roots/],
    [{ roots: [null] }, /roots\[0\] must be a bone or a transform node/],
    [{ link: "ring" }, /link must be one of/],
    [{ maxAngle: 45 }, /maxAngle must be .*radians/],
    [{ tipLength: -1 }, /tipLength must be/],
    [{ pin: "top" }, /Unknown option "pin"/],
  ])("%j is refused, and the cloth goes on as it was", (options, message) => {
    const { cloth, step, tip } = createChain({}, LEVEL);
    expect(() => cloth.configure(options)).toThrow(message);
    step(20);
    expect(tip().y).toBeLessThan(-0.1);
  });

  test("a bone is in one cloth at a time, and a pivot is refused", () => {
    const { root, nodes, cloth, system, step, tip } = createChain({}, LEVEL);
    expect(() => addBoneCloth(root, { roots: [nodes[2]] })).toThrow(/"link2" is in another bone cloth/);
    const [pivoted] = addChain(root);
    pivoted.setPivotPoint(Vector3.Up());
    expect(() => (cloth.roots = [pivoted])).toThrow(/has a pivot/);
    step(20);
    expect(tip().y).toBeLessThan(-0.1);
    expect(system.boneCloths).toEqual([cloth]);
    cloth.dispose();
    expect(addBoneCloth(root, { roots: [nodes[2]] }).error).toBeNull();
  });

  test("NaN in the pose never reaches a bone, and the chain recovers", () => {
    const { root, nodes, step, tip } = createChain({}, LEVEL);
    step(5);
    root.position.x = NaN;
    step(3);
    expect(nodes.flatMap((node) => node.rotationQuaternion.asArray()).every(Number.isFinite)).toBe(true);
    root.position.x = 0;
    step(20);
    expect(tip().y).toBeLessThan(-0.1);
  });

  test("it goes on when part of a chain is disposed, and frees its memory with the last", () => {
    const before = heapBytesInUse();
    const { nodes, step, cloth, system } = createChain({}, LEVEL);
    step(5);
    nodes[3].dispose();
    step(20);
    expect(cloth.stats.particles).toBe(3);
    expect(placeOf(nodes[2]).y).toBeLessThan(0.9);
    nodes[0].dispose();
    step();
    expect([system.boneCloths, cloth.error, heapBytesInUse()]).toEqual([[], null, before]);
  });

  test.each(["clone", "instantiateHierarchy"])(
    "%s() of a swinging rig starts from the pose, with its own cloth",
    (method) => {
      const { root, step, system } = createChain({ maxAngle: 1 }, LEVEL);
      step(20);
      const copy = method === "clone" ? root.clone("copy", null) : root.instantiateHierarchy();
      step(20);
      const [, cloth] = system.boneCloths;
      const end = copy.getDescendants().at(-1);
      expect([cloth.attachedNode, cloth.maxAngle]).toEqual([copy, 1]);
      expect(placeOf(end).y).toBeLessThan(0.9);
      cloth.dispose();
      expect(gap(placeOf(end), new Vector3(0.4, 1, 0))).toBeLessThan(1e-6);
    },
  );

  test("it takes fewer substeps far off, pauses unseen, and comes back calmly", () => {
    const { scene, render, camera } = createScene();
    const { figure, roots } = inSkirt(scene);
    const cloth = addBoneCloth(figure.root, { roots, link: "loop" });
    const substepsFrom = (z, frames) => {
      camera.position.z = z;
      render(frames);
      return cloth.stats.substeps;
    };
    expect([substepsFrom(-4, 70), substepsFrom(-60, 5), substepsFrom(10, 30)]).toEqual([6, 3, 0]);
    const before = roots.map(angleOf);
    figure.root.position.x = 0.4;
    expect(substepsFrom(-4, 3)).toBe(6);
    roots.forEach((root, i) => expect(angleOf(root)).toBeCloseTo(before[i], 1));
  });

  test("it goes on for a mesh that replaces the one that it moved", () => {
    const { render, nodes, cloth, scene } = createChain();
    const addBead = () => Object.assign(CreateBox("bead", { size: 0.01 }, scene), { parent: nodes[4] });
    const bead = addBead();
    cloth.tipLength = 0.01;
    render(70);
    expect(cloth.stats.substeps).toBeGreaterThan(0);
    bead.setEnabled(false);
    render(30);
    expect(cloth.stats.substeps).toBe(0);
    addBead();
    render(20);
    expect(cloth.stats.substeps).toBeGreaterThan(0);
  });

  test("the debug view draws its bones, links and pins", () => {
    const { scene, render } = createScene();
    const { figure, roots } = inSkirt(scene);
    addBoneCloth(figure.root, { roots, link: "loop" });
    const { utilityLayerScene } = new ClothViewer(scene, { obstacles: false })._layer;
    render(2);
    const counts = ["lines", "pins"].map((name) => utilityLayerScene.getMeshByName(name).subMeshes[0].verticesCount);
    expect(counts).toEqual([2 * (48 + 48), 12]);
  });
});

describe("dressCharacter", () => {
  test("links a skirt's chains in a loop and a cloak's in a sheet, once", () => {
    const { scene } = createScene();
    const { figure, roots, mesh } = inSkirt(scene);
    const { geometry } = mesh;
    const cloths = dressCharacter(figure.root, { friction: 0.1, selfCollision: true });
    expect(cloths.map((cloth) => [cloth instanceof BoneClothComponent, cloth.link, cloth.friction])).toEqual([
      [true, "loop", 0.1],
    ]);
    expect(new Set(cloths[0].roots)).toEqual(new Set(roots));
    expect(mesh.geometry).toBe(geometry);
    expect(dressCharacter(figure.root)).toEqual(cloths);
    const cloaked = new Figure(scene);
    wearCostume(cloaked, "thick cloak on its own bones");
    expect(dressCharacter(cloaked.root).map(({ link, roots }) => [link, roots.length])).toEqual([["open", 3]]);
  });

  test.each([
    [0, BoneClothComponent],
    [0.3, ClothComponent],
  ])("with keys that turn the chains by %f, a cloak gets the right kind of cloth", (angle, Kind) => {
    const figure = new Figure(createScene().scene);
    const count = figure.skeleton.bones.length;
    wearCostume(figure, "cloak on its own bones");
    const track = figure.clips.walk.targetedAnimations[0].animation.clone();
    track.setKeys([0, 1].map((frame) => ({ frame, value: Quaternion.FromEulerAngles(angle * frame, 0, 0) })));
    for (const bone of figure.skeleton.bones.slice(count)) figure.clips.walk.addTargetedAnimation(track, bone);
    expect(dressCharacter(figure.root).map((cloth) => cloth.constructor)).toEqual([Kind]);
  });

  modelTest("tells a skirt's chains from limbs on a character with no clips", async () => {
    const { scene } = createScene();
    const { meshes, skeletons } = await loadModel(scene, MANNEQUIN);
    for (const group of [...scene.animationGroups]) group.dispose();
    for (const node of [...scene.transformNodes, ...skeletons[0].bones]) node.animations = [];
    createChainSkirt(
      meshes[1],
      skeletons[0].bones.find(({ name }) => name === "DEF-hips"),
      { waist: [0.17, 0.145] },
    );
    expect(dressCharacter(meshes[0]).map(({ link, roots }) => [link, roots?.length])).toEqual([["loop", 12]]);
  });
});
