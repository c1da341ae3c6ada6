/**
 * Solves a joint's equations by instrumental variables. Least squares would take the noise in an acceleration for
 * motion that cost no torque, and find too little inertia.
 */
import { createRequire } from "node:module";
import type { MathJsInstance } from "mathjs";
import { type Equation, TERMS } from "./equations.js";

// The single-file build loads several times faster than the main entry.
const { inv, multiply }: Pick<MathJsInstance, "inv" | "multiply"> = createRequire(import.meta.url)(
  "mathjs/lib/browser/math.js",
);

/** No equation is trusted more than this, so that a motion that only just tells two terms apart does not count. */
const MODEL_ERROR_NM = 0.002;
/** An equation that is off by more standard deviations than this had a contact that nothing else showed. */
const OUTLIER = 4;
const ROUNDS = 6;
const DEVIATIONS_PER_MEDIAN = 1.4826;
/**
 * The size that each unknown is known beforehand not to exceed by much. Only the last is tight enough to matter: a torque is
 * measured within a few ms of the angles. The others give terms that cannot be told apart a large error instead of none.
 */
const SCALES = { links: 100, acceleration: 1, velocity: 1, direction: 1, torqueRate: 0.003 };
const PRIORS = TERMS.map((known): Equation => {
  const terms = TERMS.map((term) => (term === known ? MODEL_ERROR_NM / SCALES[term] : 0));
  return { block: -1, torqueNm: 0, terms, instruments: terms };
});

export interface Regression {
  /** One for each of `TERMS`. */
  readonly unknowns: readonly number[];
  /** The standard error of a function of the unknowns that has this gradient. */
  standardError(gradient: readonly number[]): number;
}

export function regress(equations: readonly Equation[]): Regression {
  let kept = equations;
  for (let round = 1; ; round++) {
    const regression = solve([...kept, ...PRIORS]);
    if (round === ROUNDS) return regression;
    const missesNm = equations.map((equation) => Math.abs(residualNm(equation, regression.unknowns)));
    const deviationNm = DEVIATIONS_PER_MEDIAN * Float64Array.from(missesNm).sort()[missesNm.length >> 1];
    kept = equations.filter((_, i) => missesNm[i] <= Math.max(OUTLIER * deviationNm, MODEL_ERROR_NM));
  }
}

function solve(equations: readonly Equation[]): Regression {
  const sum = (value: (equation: Equation) => number): number =>
    equations.reduce((total, equation) => total + value(equation), 0);
  const moments = TERMS.map((_, i) =>
    TERMS.map((_, k) => sum(({ instruments, terms }) => instruments[i] * terms[k])),
  );
  const inverse = inv(moments);
  const unknowns = multiply(
    inverse,
    TERMS.map((_, i) => sum(({ instruments, torqueNm }) => instruments[i] * torqueNm)),
  ) as number[];

  /** Errors within a block go together, and those of different blocks do not. */
  function standardError(gradient: readonly number[]): number {
    const pull = multiply([...gradient], inverse) as number[];
    const byBlock = new Map<number, number>();
    let variance = 0;
    for (const equation of equations) {
      const influence = dot(pull, equation.instruments);
      variance += (influence * MODEL_ERROR_NM) ** 2;
      byBlock.set(
        equation.block,
        (byBlock.get(equation.block) ?? 0) + influence * residualNm(equation, unknowns),
      );
    }
    for (const error of byBlock.values()) variance += error ** 2;
    return Math.sqrt(variance);
  }
  return { unknowns, standardError };
}

const dot = (a: readonly number[], b: ArrayLike<number>): number =>
  a.reduce((sum, value, i) => sum + value * b[i], 0);
const residualNm = ({ torqueNm, terms }: Equation, unknowns: readonly number[]): number =>
  torqueNm - dot(unknowns, terms);
