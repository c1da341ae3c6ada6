import { CameraServiceService as Cameras } from "../gen/trifinger/v1/camera.js";
import type { ObjectPose } from "./camera.js";
import { type CallOptions, Connection, defaultAddress } from "./connection.js";
import type { ConnectOptions } from "./credentials.js";
import { greet } from "./greeting.js";

/** Images, poses, or both. */
export interface PublishedFrame {
  /** The raw images of camera60, camera180 and camera300, each 270 rows of 270 pixels. */
  readonly images?: readonly Uint8Array[];
  /** Unix time of the capture. Default: its arrival. */
  readonly timestampMs?: number;
  readonly objectPose?: ObjectPose;
  readonly filteredObjectPose?: ObjectPose;
  /** In place of `objectPose`: one for each object of `serve --object`. */
  readonly objectPoses?: readonly ObjectPose[];
}

/** Hands camera frames to a server, which matches them to robot steps. They replace any simulated ones. */
export class CameraPublisher {
  readonly #connection: Connection;

  static async connect(address = defaultAddress(), options: ConnectOptions = {}): Promise<CameraPublisher> {
    const connection = new Connection(address, options);
    await greet(connection).catch((error: unknown) => {
      connection.close();
      throw error;
    });
    return new CameraPublisher(connection);
  }

  private constructor(connection: Connection) {
    this.#connection = connection;
  }

  async publish(
    { images = [], objectPoses = [], ...frame }: PublishedFrame,
    options?: CallOptions,
  ): Promise<void> {
    const { timestampMs, objectPose, filteredObjectPose } = frame;
    const request = { timestampMs, objectPose, filteredObjectPose, objectPoses: [...objectPoses] };
    await this.#connection.call(Cameras.publishFrame, { ...request, images: Buffer.concat(images) }, options);
  }

  close(): void {
    this.#connection.close();
  }
}
