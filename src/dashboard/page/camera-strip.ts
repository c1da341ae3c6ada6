import { CAMERA_NAMES, convertImage, IMAGE_PIXELS, IMAGE_WIDTH_PX, splitFrame } from "../../robot/image.js";
import type { Moment } from "../messages.js";
import { call, causeOf } from "./api.js";
import { byId, create, setText } from "./dom.js";

/** Between one frame and the request for the next. A simulated one takes the server some time to draw. */
const REST_MS = 200;

/** The three camera images. They are fetched only when the frame has changed. */
export class CameraStrip {
  readonly #canvases = CAMERA_NAMES.map((name) =>
    Object.assign(create("canvas", ""), { width: IMAGE_WIDTH_PX, height: IMAGE_WIDTH_PX, title: name }),
  );
  #wanted = "";
  #fetched = "";
  #fetching = false;
  #stalled = false;
  #problem = "";

  constructor() {
    byId("cameras").append(...this.#canvases);
  }

  /** What failed with the last stream may work now. */
  configure(): void {
    this.#fetched = "";
  }

  show({ cameraFrame, cameraStalled }: Moment): void {
    byId("cameras-panel").hidden = cameraFrame === "";
    this.#wanted = cameraFrame;
    this.#stalled = cameraStalled;
    this.#annotate();
    if (!this.#fetching) void this.#catchUp();
  }

  async #catchUp(): Promise<void> {
    this.#fetching = true;
    while (this.#wanted !== "" && this.#wanted !== this.#fetched) {
      this.#fetched = this.#wanted;
      try {
        const response = await call(`images?frame=${this.#fetched}`);
        this.#draw(new Uint8Array(await response.arrayBuffer()));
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
    setText(byId("cameras-note"), warning || "60°, 180°, 300°", warning ? "warn" : "");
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
