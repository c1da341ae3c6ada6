import { outlineOf } from "../../camera/cube-faces.js";
import type { CameraRig } from "../../camera/rig.js";
import { CAMERA_NAMES, convertImage, IMAGE_PIXELS, IMAGE_WIDTH_PX, splitFrame } from "../../robot/image.js";
import { CONFIDENT } from "../../tracking/estimate.js";
import type { DrawnObject, Moment, Setup } from "../messages.js";
import { call, causeOf } from "./api.js";
import { byId, create, setText } from "./dom.js";

/** Between one frame and the request for the next. A simulated one takes the server some time to draw. */
const REST_MS = 200;

/** The three camera images, with the tracked box's outline. They are fetched only when the frame has changed. */
export class CameraStrip {
  readonly #canvases = CAMERA_NAMES.map((name) =>
    Object.assign(create("canvas", ""), { width: IMAGE_WIDTH_PX, height: IMAGE_WIDTH_PX, title: name }),
  );
  #rig: CameraRig = [];
  #box: DrawnObject | undefined;
  #world = "";
  #wanted: Pick<Moment, "cameraFrame" | "tracked"> = { cameraFrame: "" };
  #drawnConfidence: number | undefined;
  #fetched = "";
  #fetching = false;
  #stalled = false;
  #problem = "";

  constructor() {
    byId("cameras").append(...this.#canvases);
  }

  /** What failed with the last stream may work now. */
  configure({ cameras, scene, world }: Setup): void {
    this.#box = scene?.objects[0]?.shape === "box" ? scene.objects[0] : undefined;
    this.#world = world ?? "";
    this.#rig = cameras;
    this.#fetched = "";
  }

  show({ cameraFrame, cameraStalled, tracked }: Moment): void {
    byId("cameras-panel").hidden = cameraFrame === "";
    this.#wanted = { cameraFrame, tracked };
    this.#stalled = cameraStalled;
    this.#annotate();
    if (!this.#fetching) void this.#catchUp();
  }

  async #catchUp(): Promise<void> {
    this.#fetching = true;
    while (this.#wanted.cameraFrame !== "" && this.#wanted.cameraFrame !== this.#fetched) {
      const { cameraFrame, tracked } = this.#wanted;
      this.#fetched = cameraFrame;
      try {
        const response = await call(`images?frame=${this.#fetched}&world=${this.#world}`);
        this.#draw(new Uint8Array(await response.arrayBuffer()));
        if (tracked) this.#outline(tracked);
        this.#drawnConfidence = tracked?.confidence;
        this.#problem = "";
      } catch (error) {
        this.#problem = causeOf(error);
      }
      this.#annotate();
      await new Promise((resolve) => setTimeout(resolve, REST_MS));
    }
    this.#fetching = false;
  }

  #annotate(): void {
    const warning = this.#problem || (this.#stalled ? "stalled: these images are old" : "");
    byId("cameras").hidden = this.#problem !== "";
    const tracking =
      this.#drawnConfidence === undefined ? "" : ` · tracked, confidence ${this.#drawnConfidence.toFixed(2)}`;
    setText(byId("cameras-note"), warning || `60°, 180°, 300°${tracking}`, warning ? "warn" : "");
  }

  /** Dashed if the tracker is in doubt. */
  #outline(pose: NonNullable<Moment["tracked"]>): void {
    for (const [i, camera] of this.#rig.entries()) {
      const context = this.#canvases[i].getContext("2d");
      if (!context || !this.#box) continue;
      context.strokeStyle = "#fff";
      context.lineWidth = 2;
      context.lineJoin = "round";
      context.setLineDash(pose.confidence >= CONFIDENT ? [] : [3, 5]);
      for (const corners of outlineOf(camera, this.#box, pose)) {
        context.beginPath();
        // On a canvas, a pixel's centre is at a half.
        for (const [x, y] of corners) context.lineTo(x + 0.5, y + 0.5);
        context.closePath();
        context.stroke();
      }
    }
  }

  #draw(frame: Uint8Array): void {
    const image = new ImageData(IMAGE_WIDTH_PX, IMAGE_WIDTH_PX);
    image.data.fill(255);
    for (const [camera, raw] of splitFrame(frame).entries()) {
      const rgb = convertImage(raw, "rgb");
      for (let i = 0; i < IMAGE_PIXELS; i++) {
        for (let channel = 0; channel < 3; channel++) image.data[4 * i + channel] = rgb[3 * i + channel];
      }
      this.#canvases[camera].getContext("2d")?.putImageData(image, 0, 0);
    }
  }
}
