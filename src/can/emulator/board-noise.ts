import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";

/** Normal deviates from a fixed seed, so that in lockstep mode the same actions still give the same bits. */
export function createNoise(): (deviation: number) => number {
  const generator = xoroshiro128plus(1);
  return (deviation) => {
    if (deviation === 0) return 0;
    const radius = Math.sqrt(-2 * Math.log(1 - uniformFloat64(generator)));
    return deviation * radius * Math.cos(2 * Math.PI * uniformFloat64(generator));
  };
}
