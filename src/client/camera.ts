import { CameraError } from "../common/errors.js";
import { CameraServiceService as Cameras } from "../gen/trifinger/v1/camera.js";
import type * as wire from "../gen/trifinger/v1/step.js";
import { CAMERA_NAMES, noFrameMessage, splitFrame } from "../robot/image.js";
import type { CallOptions, Connection } from "./connection.js";

export type ObjectPose = wire.ObjectPose;

/** What one camera captured. */
export class CameraFrame {
  /** Capture time in s. */
  readonly timestamp: number;
  readonly #frame: LazyFrame;
  readonly #camera: number;

  constructor(timestamp: number, frame: LazyFrame, camera: number) {
    this.timestamp = timestamp;
    this.#frame = frame;
    this.#camera = camera;
  }

  /** 270 rows of 270 pixels of raw Bayer, for `convertImage`. The first call fetches all three cameras' images. */
  async getImage(options?: CallOptions): Promise<Uint8Array> {
    return new Uint8Array(splitFrame(await this.#frame.fetch(options))[this.#camera]);
  }
}

export interface CameraObservation {
  /** camera60, camera180 and camera300. */
  readonly cameras: readonly CameraFrame[];
}

export interface ObjectCameraObservation extends CameraObservation {
  readonly objectPose: ObjectPose;
  readonly filteredObjectPose: ObjectPose;
  /** One for each of `info.objects`. The first is `objectPose`. */
  readonly objectPoses: readonly ObjectPose[];
}

class LazyFrame {
  readonly token: Buffer;
  readonly #connection: Connection;
  #images: Promise<Uint8Array> | undefined;

  constructor(connection: Connection, token: Uint8Array) {
    this.#connection = connection;
    this.token = Buffer.from(token);
  }

  /** Callers share one call, and the first one's signal governs it. After a failure the next caller tries again. */
  fetch(options?: CallOptions): Promise<Uint8Array> {
    this.#images ??= this.#connection.call(Cameras.getImages, { frame: this.token }, options).then(
      ({ images }) => images,
      (error: unknown) => {
        this.#images = undefined;
        throw error;
      },
    );
    return this.#images;
  }
}

/** Decodes camera observations, so that those of one frame share its images. */
export class CameraDecoder {
  readonly #connection: Connection;
  #last: LazyFrame | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  decode({ t, camera }: wire.Step): CameraObservation & Partial<ObjectCameraObservation> {
    if (!camera || camera.error) throw new CameraError(camera?.error ?? noFrameMessage(t));
    const frame = this.#last?.token.equals(camera.frame)
      ? this.#last
      : new LazyFrame(this.#connection, camera.frame);
    this.#last = frame;
    const cameras = CAMERA_NAMES.map((_, i) => new CameraFrame(camera.timestampMs / 1000, frame, i));
    const { objectPose, filteredObjectPose, objectPoses } = camera;
    if (!objectPose) return { cameras };
    return {
      cameras,
      objectPose: copy(objectPose),
      objectPoses: (objectPoses.length > 0 ? objectPoses : [objectPose]).map(copy),
      filteredObjectPose: copy(filteredObjectPose ?? objectPose),
    };
  }
}

function copy({ position, orientation, confidence }: ObjectPose): ObjectPose {
  return { position: [...position], orientation: [...orientation], confidence };
}
