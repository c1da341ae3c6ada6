import type { Cameras } from "../server/cameras/cameras.js";
import { type Route, send } from "./web-server.js";

/** A frame's raw images. The page demosaics them, which spares the server the work and two thirds of the bytes. */
export function imagesRoute(cameras: Pick<Cameras, "images">): Route {
  return {
    needs: "read",
    async handle({ query, response }): Promise<void> {
      const token = Buffer.from(query.get("frame") ?? "", "base64url");
      send(response, "application/octet-stream", await cameras.images(token));
    },
  };
}
