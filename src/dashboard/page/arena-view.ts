import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { messageOf } from "../../common/errors.js";
import type { Frame, Setup } from "../messages.js";
import { byId, color, setText } from "./dom.js";
import { painter } from "./painter.js";
import { Stage } from "./stage.js";

const REDRAW_INTERVAL_MS = 33;
/** Across the view's shorter side. */
const FIELD_OF_VIEW_RAD = 0.56;
/** Where the camera starts and what it looks at, in heights of the fingers' base. */
const EYE = new THREE.Vector3(0.7, -3.3, 1.8);
const TARGET = new THREE.Vector3(0, 0, 0.465);

/** The 3D view. It draws only when something has moved. */
export class ArenaView {
  readonly #scene = new THREE.Scene();
  readonly #camera = new THREE.PerspectiveCamera(undefined, 1, 0.05, 10);
  readonly #repaint: () => void;
  #orbit: OrbitControls | undefined;
  #stage: Stage | undefined;
  #staged = "";
  #heightM = 0;
  #shown = "";

  constructor() {
    const sun = new THREE.DirectionalLight("white", 1.5);
    sun.position.set(0.5, -0.6, 1);
    const sky = new THREE.HemisphereLight("white", "#3c4048", 1.3);
    sky.position.set(0, 0, 1);
    this.#scene.background = new THREE.Color(color("panel"));
    this.#scene.add(sun, sky);
    this.#camera.up.set(0, 0, 1);

    const renderer = createRenderer();
    this.#repaint = painter(REDRAW_INTERVAL_MS, () => renderer?.render(this.#scene, this.#camera));
    if (renderer) this.#attach(renderer);
  }

  configure({ scene, jointCount }: Setup): void {
    const staged = JSON.stringify([scene, jointCount]);
    if (staged === this.#staged) return;
    this.#staged = staged;
    this.#shown = "";
    this.#stage?.remove();
    this.#stage = undefined;
    this.#repaint();
    setText(
      byId("view-note"),
      scene ? "drag to turn, scroll to zoom" : "to draw this robot, set its robot_model",
    );
    if (!scene) return;
    this.#stage = new Stage(scene, jointCount);
    this.#scene.add(this.#stage.model);
    this.#aimAt(scene.robot.fingerBaseM[2]);
  }

  show({ now, goal }: Frame): void {
    // To a milliradian and a millimetre: sensor noise is no reason to draw.
    const shown = JSON.stringify([
      [...now.position, ...now.objectPoses].map((value) => value?.toFixed(3)),
      now.objectSize,
      goal,
    ]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    this.#stage?.pose(now, goal);
    this.#repaint();
  }

  /** For a robot of the same size, the view stays as the user has turned it. */
  #aimAt(heightM: number): void {
    if (heightM === this.#heightM) return;
    this.#heightM = heightM;
    this.#camera.position.copy(EYE).multiplyScalar(heightM);
    this.#orbit?.target.copy(TARGET).multiplyScalar(heightM);
    this.#orbit?.update();
  }

  #attach(renderer: THREE.WebGLRenderer): void {
    const camera = this.#camera;
    const canvas = renderer.domElement;
    byId("view").append(canvas);
    canvas.addEventListener("webglcontextrestored", this.#repaint);
    const orbit = new OrbitControls(camera, canvas);
    Object.assign(orbit, { enablePan: false, minDistance: 0.3, maxDistance: 2.5 });
    this.#orbit = orbit;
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
