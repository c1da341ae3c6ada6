import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { messageOf } from "../../common/errors.js";
import { JOINTS_PER_FINGER } from "../../robot/observation.js";
import { OBJECTS, POSE_LENGTH, SCENE_JOINTS } from "../../robot/scene.js";
import type { Frame, Setup } from "../messages.js";
import { byId, color, setText } from "./dom.js";
import { createArena, createFingers, createGoalMarks, createObjects } from "./models.js";
import { painter } from "./painter.js";

const REDRAW_INTERVAL_MS = 33;
/** Across the view's shorter side. */
const FIELD_OF_VIEW_RAD = 0.56;

/** The 3D view. It draws only when something has moved. */
export class ArenaView {
  readonly #scene = new THREE.Scene();
  readonly #camera = new THREE.PerspectiveCamera(undefined, 1, 0.05, 10);
  readonly #arena = createArena();
  readonly #fingers = createFingers(SCENE_JOINTS / JOINTS_PER_FINGER);
  readonly #objects = OBJECTS.map(createObjects);
  readonly #goal = new THREE.Group();
  readonly #repaint: () => void;
  #jointCount = SCENE_JOINTS;
  #shown = "";

  constructor() {
    const sun = new THREE.DirectionalLight("white", 1.5);
    sun.position.set(0.5, -0.6, 1);
    const sky = new THREE.HemisphereLight("white", "#3c4048", 1.3);
    sky.position.set(0, 0, 1);
    for (const group of [this.#fingers.model, ...this.#objects]) group.visible = false;
    this.#scene.background = new THREE.Color(color("panel"));
    this.#scene.add(sun, sky, this.#arena, this.#fingers.model, ...this.#objects, this.#goal);
    this.#camera.up.set(0, 0, 1);
    this.#camera.position.set(0.2, -0.95, 0.52);

    const renderer = createRenderer();
    this.#repaint = painter(REDRAW_INTERVAL_MS, () => renderer?.render(this.#scene, this.#camera));
    if (renderer) this.#attach(renderer);
  }

  configure({ jointCount }: Setup): void {
    this.#jointCount = jointCount;
    this.#shown = "";
    this.#arena.visible = jointCount === SCENE_JOINTS;
    for (const [i, finger] of this.#fingers.model.children.entries()) {
      finger.visible = i * JOINTS_PER_FINGER < jointCount;
    }
  }

  show({ now: { position, object, objectPoses }, goal }: Frame): void {
    // To a milliradian and a millimetre: sensor noise is no reason to draw.
    const shown = JSON.stringify([[...position, ...objectPoses].map((value) => value?.toFixed(3)), goal]);
    if (shown === this.#shown) return;
    this.#shown = shown;

    // A rig of one or two joints is the far end of a finger.
    const absent = Math.max(0, JOINTS_PER_FINGER - this.#jointCount);
    this.#fingers.model.visible = true;
    for (const [j, { frame, axis }] of this.#fingers.joints.entries()) {
      frame.quaternion.setFromAxisAngle(axis, position[j - absent] ?? 0);
    }
    const poses = objectPoses.map((value) => value ?? 0);
    for (const [kind, group] of this.#objects.entries()) {
      group.visible = OBJECTS[kind] === object;
      for (const [i, mesh] of group.visible ? group.children.entries() : []) {
        mesh.position.fromArray(poses, i * POSE_LENGTH);
        mesh.quaternion.fromArray(poses, i * POSE_LENGTH + 3).normalize();
      }
    }
    this.#goal.clear();
    for (const mark of createGoalMarks(goal ?? {})) this.#goal.add(mark);
    this.#repaint();
  }

  #attach(renderer: THREE.WebGLRenderer): void {
    const camera = this.#camera;
    const canvas = renderer.domElement;
    byId("view").append(canvas);
    canvas.addEventListener("webglcontextrestored", this.#repaint);
    const orbit = new OrbitControls(camera, canvas);
    Object.assign(orbit, { enablePan: false, minDistance: 0.3, maxDistance: 2.5 });
    orbit.target.set(0, 0, 0.135);
    orbit.update();
    orbit.addEventListener("change", this.#repaint);
    // On a phone, a swipe up or down must still scroll the page.
    canvas.style.touchAction = "pan-y";
    new ResizeObserver(([{ contentRect }]) => {
      renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
      renderer.setSize(contentRect.width, contentRect.height);
      camera.aspect = contentRect.width / contentRect.height;
      const halfHeight = Math.tan(FIELD_OF_VIEW_RAD / 2) / Math.min(1, camera.aspect);
      camera.fov = THREE.MathUtils.radToDeg(2 * Math.atan(halfHeight));
      camera.updateProjectionMatrix();
      this.#repaint();
    }).observe(byId("view"));
  }
}

/** The rest of the page, the stop button above all, must work without one. */
function createRenderer(): THREE.WebGLRenderer | undefined {
  try {
    return new THREE.WebGLRenderer({ antialias: true });
  } catch (error) {
    setText(byId("view"), `The 3D view needs WebGL 2: ${messageOf(error)}`);
    byId("view-note").hidden = true;
    return undefined;
  }
}
