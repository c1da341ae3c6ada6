import { lengthOf } from "../../../envs/common/spaces.js";
import { InvalidArgumentError } from "../../common/errors.js";
import { float64Count } from "../../common/packed.js";
import { nearestName } from "../../config/nearest-name.js";
import type { NamedArray } from "../../gen/trifinger/v1/environment.js";

/** A request's array, spread over the worlds that the request names. */
export class GivenArray {
  readonly name: string;
  /** Of one world's values. */
  readonly length: number;
  /** Whether all the worlds get the same. */
  readonly isShared: boolean;
  /** The request's own bytes, which may lie at any alignment. */
  readonly #values: DataView;
  readonly #worldStride: number;
  /** Where each of a world's values is, from that world's start. */
  readonly #places: number[];

  /** `shapes` has one world's shape for each name that may be given. */
  constructor(
    { name, shape, values }: NamedArray,
    shapes: Readonly<Record<string, readonly number[]>>,
    worlds: number,
  ) {
    if (!Object.hasOwn(shapes, name)) {
      const meant = nearestName(name.slice(0, 100), Object.keys(shapes));
      const advice = meant
        ? `did you mean ${meant}?`
        : `the names here are ${Object.keys(shapes).join(", ")}`;
      throw new InvalidArgumentError(`${name.slice(0, 100)} cannot be set; ${advice}`);
    }
    const whole = [worlds, ...shapes[name]];
    const count = float64Count(name, values);
    this.#values = new DataView(values.buffer, values.byteOffset, values.byteLength);
    // A client with no shapes of its own sends all of the values, or one world's, as a flat list.
    const flat =
      shape.length === 0 ? [whole, shapes[name]].find((one) => lengthOf(one) === count) : undefined;
    const padded = [...Array(Math.max(0, whole.length - (flat ?? shape).length)).fill(1), ...(flat ?? shape)];
    const fits =
      padded.length === whole.length &&
      padded.every((extent, axis) => extent === 1 || extent === whole[axis]);
    if (!fits || lengthOf(padded) !== count) {
      const found = shape.length > 0 ? `shape (${shape.slice(0, 8).join(", ")})` : `${count} values`;
      throw new InvalidArgumentError(
        `${name} has ${found}; it must have shape (${whole.join(", ")}), or one that broadcasts to it`,
      );
    }
    const strides = padded.map((extent, axis) => (extent === 1 ? 0 : lengthOf(padded.slice(axis + 1))));
    this.#places = [0];
    for (let axis = 1; axis < whole.length; axis++) {
      this.#places = this.#places.flatMap((at) =>
        Array.from({ length: whole[axis] }, (_, i) => at + i * strides[axis]),
      );
    }
    this.name = name;
    this.length = this.#places.length;
    this.#worldStride = strides[0];
    this.isShared = strides[0] === 0;
    for (let i = 0; i < count; i++) {
      const value = this.#values.getFloat64(8 * i, true);
      if (!Number.isFinite(value))
        throw new InvalidArgumentError(`${name} holds ${value}; its values must be finite`);
    }
  }

  /** `world` counts among those that the request names. */
  at(world: number, i: number): number {
    return this.#values.getFloat64(8 * (world * this.#worldStride + this.#places[i]), true);
  }

  of(world: number): number[] {
    return this.#places.map((_, i) => this.at(world, i));
  }
}
