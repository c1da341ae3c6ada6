import { InvalidArgumentError } from "./errors.js";

/** The value of `TRIFINGER_KERNEL`, if it is set. */
export function kernelChoice<Choice extends string>(choices: readonly Choice[]): Choice | undefined {
  const given = process.env.TRIFINGER_KERNEL;
  const choice = choices.find((name) => name === given);
  if (choice || !given) return choice;
  throw new InvalidArgumentError(
    `TRIFINGER_KERNEL is ${given}; set it to one of ${choices.join(", ")}, or unset it`,
  );
}
