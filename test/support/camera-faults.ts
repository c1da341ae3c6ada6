import { IMAGE_WIDTH_PX } from "../../src/robot/image.js";

/** The rig with one camera moved sideways. */
export const knocked = (rig, camera, distanceM) =>
  rig.with(camera, {
    ...rig[camera],
    worldToCamera: rig[camera].worldToCamera.with(3, rig[camera].worldToCamera[3] + distanceM),
  });

/** A raw image out of focus: each pixel is the mean of those of its colour within an even `radiusPx`. */
export function blurred(raw, radiusPx) {
  const reach = radiusPx / 2;
  const along = (image, stride) =>
    image.map((level, i) => {
      let sum = 0;
      for (let k = -reach; k <= reach; k++) sum += image[i + 2 * k * stride] ?? level;
      return sum / (2 * reach + 1);
    });
  return along(along(raw, 1), IMAGE_WIDTH_PX);
}
