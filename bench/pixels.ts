/** Small images against the last release's `image_obs`, and the free camera. */
import { releasedPythonPath } from "./release.js";
import { atLeast, type Figure, python } from "./support.js";

type Measured = "full" | "small" | "varied" | "with_depth" | "portable" | "free_ms" | "free_portable_ms";

export async function pixels(): Promise<Figure[]> {
  const released = await python<{ full: number }>("python_pixels.py", await releasedPythonPath());
  const measured = await python<Record<Measured, number>>("python_pixels.py");
  const rate = (name: string, value: number): Figure => ({ name, value: `${value.toFixed(0)} steps/s` });
  const ratio = measured.small / released.full;
  return [
    rate("three images of 270×270 at every fifth step, last release", released.full),
    rate("the same now", measured.full),
    rate("one of 64×64 at every step, 512 worlds", measured.small),
    { name: "that over the last release", value: ratio.toFixed(1), target: atLeast(ratio, 40, "40") },
    rate("64×64 with depth and mask", measured.with_depth),
    rate("64×64 with image_variation", measured.varied),
    rate("64×64 in WebAssembly", measured.portable),
    { name: "free camera, 960×720", value: `${measured.free_ms.toFixed(0)} ms` },
    { name: "free camera in WebAssembly", value: `${measured.free_portable_ms.toFixed(0)} ms` },
  ];
}
