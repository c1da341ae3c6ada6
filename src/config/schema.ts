import { z } from "zod";
import { UNDECODABLE } from "../common/decode-text.js";
import { nearestName } from "./nearest-name.js";
import { type KeyPath, refusal, type UserFile } from "./user-file.js";

// Each schema here carries a phrase for what it wants, such as "a number above 0". `validate` makes a
// sentence of it: `robot.yml:2: max_current_A is -1; it must be a number above 0`.

/** A value to check. One that came over the wire has no `locate`. */
export interface Input {
  readonly value: unknown;
  readonly locate?: UserFile["locate"];
}

/** Returns the checked value, or throws an `InvalidArgumentError` about its first fault. */
export function validate<T>(schema: z.ZodType<T>, input: Input): T {
  const result = schema.safeParse(input.value, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key also leaves a key missing, and the misspelling is the cause.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code === "unrecognized_keys") refuse(input, [...issue.path, issue.keys[0]], issue.message);
  const found = issue.input === undefined ? "missing" : show(issue.input);
  const isQuotedNumber =
    issue.code === "custom" &&
    typeof issue.input === "string" &&
    Number.isFinite(Number(issue.input || Number.NaN));
  refuse(
    input,
    issue.path,
    `is ${found}; it must be ${issue.message}${isQuotedNumber ? ", without quotes" : ""}`,
  );
}

/** Throws an `InvalidArgumentError` that reads `file:line: key problem`. */
export function refuse(input: Input, path: KeyPath, problem: string): never {
  const steps = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${shorten(String(step))}`));
  throw refusal(input.locate?.(path), `${steps.join("").replace(/^\./, "") || "the value"} ${problem}`);
}

function show(value: unknown): string {
  if (value === null) return "empty";
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === "string") return `the text ${JSON.stringify(shorten(value))}`;
  return typeof value === "object" ? "a set of keys" : String(value);
}

const shorten = (text: string): string => (text.length > 60 ? `${text.slice(0, 60)}…` : text);

/** A number that passes `accepts`. NaN never does. */
export function number(wanted: string, accepts: (value: number) => boolean): z.ZodType<number> {
  return z.custom<number>(
    (value) => typeof value === "number" && !Number.isNaN(value) && accepts(value),
    wanted,
  );
}

export const finite = number("a finite number", Number.isFinite);
export const positive = number("a finite number above 0", (value) => value > 0 && value < Infinity);
export const count = number("a whole number above 0", (value) => Number.isSafeInteger(value) && value > 0);

// The robots' own software reads YAML 1.1, in which yes, no, on and off are booleans too.
export const flag = z.union(
  [z.boolean(), z.stringbool({ truthy: ["true", "yes", "on"], falsy: ["false", "no", "off"] })],
  "true or false",
);

export function wholeNumber(least: number, most: number): z.ZodType<number> {
  return number(
    `a whole number from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

export function text(wanted: string): z.ZodType<string> {
  return z
    .string(wanted)
    .min(1, wanted)
    .refine((value) => !value.includes(UNDECODABLE), "readable, so save the file as UTF-8");
}

export function oneOf<const Name extends string>(names: readonly Name[]): z.ZodType<Name> {
  return z.enum(names, `one of ${names.join(", ")}`);
}

/** A list of exactly `length` finite numbers. */
export function vector(length: number, wanted: string): z.ZodType<number[]> {
  return z.array(finite, wanted).length(length, wanted);
}

/** Keys among which an unknown one is a mistake. */
export function section<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== "unrecognized_keys") return `a section with the keys ${keys.join(", ")}`;
      const meant = nearestName(issue.keys[0], keys);
      return `is not a known key; ${meant ? `did you mean ${meant}?` : `the keys here are ${keys.join(", ")}`}`;
    },
  });
}

/** Keys among which unknown ones are ignored, for formats that other tools write to as well. */
export function openSection<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  return z.object(shape, `a section with the keys ${Object.keys(shape).join(", ")}`);
}
