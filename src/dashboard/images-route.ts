import type { ImageSource } from "../camera/frame-token.js";
import { type Route, send } from "./web-server.js";

/** A frame's raw images. The page demosaics them, which spares the server the work and two thirds of the bytes. */
export function imagesRoute(sourceOf: (world: string | null) => ImageSource): Route {
  return {
    needs: "read",
    async handle({ query, response }): Promise<void> {
      const token = Buffer.from(query.get("frame") ?? "", "base64url");
      send(response, "application/octet-stream", await sourceOf(query.get("world"))(token));
    },
  };
}
