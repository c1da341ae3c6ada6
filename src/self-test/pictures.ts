/** Each camera's brightness and sharpness. */
import type { Picture } from "../camera/picture.js";
import { type Finding, fine, problem } from "../common/finding.js";

/** A level from here up has lost its colour. The real robots' pictures have up to 3% of those. */
const BURNT = { level: 250, mostShare: 0.2 };
/** The real robots' pictures have 0.43 to 0.58. A blur over 7 pixels brings them below 0.31. */
const LEAST_SHARPNESS = 0.33;
const WIDE_PX = 5;
/** Only the strongest edges are compared, which noise does not reach. */
const EDGE_QUANTILE = 0.995;

export function checkPicture(name: string, picture: Picture, leastBrightness: number): Finding {
  const { rgb } = picture;
  const brightness = rgb.reduce((sum, level) => sum + level, 0) / rgb.length;
  const burntShare = rgb.filter((level) => level >= BURNT.level).length / rgb.length;
  if (brightness < leastBrightness) {
    return problem(
      `${name} is too dark: its mean level is ${brightness.toFixed(0)}, under ${leastBrightness}; check the lights, its lens cap and its aperture`,
    );
  }
  if (burntShare > BURNT.mostShare) {
    return problem(
      `${name} is too bright: ${(100 * burntShare).toFixed(0)}% of it is burnt out; close its aperture, or shorten its exposure`,
    );
  }
  const sharpness = contrastAcross(picture, 1) / contrastAcross(picture, WIDE_PX) || 0;
  if (sharpness < LEAST_SHARPNESS) {
    return problem(
      `${name} is blurred: its sharpness is ${sharpness.toFixed(2)}, under ${LEAST_SHARPNESS}; clean and focus its lens, and calibrate it again`,
    );
  }
  return fine(
    `${name} has a mean level of ${brightness.toFixed(0)} and a sharpness of ${sharpness.toFixed(2)}`,
  );
}

/**
 * How much green differs between the two sides of a strong edge, `reachPx` from it. A sharp edge has most of its
 * contrast within a pixel, so the ratio of two reaches tells of the focus, whatever the light.
 */
function contrastAcross({ widthPx, heightPx, rgb }: Picture, reachPx: number): number {
  const differences: number[] = [];
  for (let row = WIDE_PX; row < heightPx - WIDE_PX; row++) {
    for (let column = WIDE_PX; column < widthPx - WIDE_PX; column++) {
      const green = 3 * (row * widthPx + column) + 1;
      for (const away of [3 * reachPx, 3 * reachPx * widthPx])
        differences.push(Math.abs(rgb[green + away] - rgb[green - away]));
    }
  }
  return Uint8Array.from(differences).sort()[Math.floor(EDGE_QUANTILE * differences.length)];
}
