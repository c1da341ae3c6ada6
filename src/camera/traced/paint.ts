/** A paint is a colour in one number, so that a ray carries one value instead of three. Its 24 bits are exact in float32. */
import { add, floor, mul, type Real, sub } from "../../compute/real.js";
import type { Vector } from "../../compute/vector.js";

/** From levels of 0 to 255, which it rounds. Plain numbers give a plain number. */
export const toPaint = <Levels extends Vector>(color: Levels): Levels[number] =>
  add(...color.map((level, channel) => mul(floor(add(level, 0.5)), 256 ** channel)));

export function fromPaint(paint: Real): Vector {
  const [high, blue] = [floor(mul(paint, 1 / 256)), floor(mul(paint, 1 / 256 ** 2))];
  return [sub(paint, mul(high, 256)), sub(high, mul(blue, 256)), blue];
}
