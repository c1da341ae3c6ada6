/** How many results are kept. Clients choose the keys, so there must be a limit. */
const KEPT = 32;

/** Remembers a recording by its arguments' JSON, so that a thread records and compiles each program once. */
export function oncePer<Given extends unknown[], Result>(
  make: (...given: Given) => Result,
  keyOf: (...given: Given) => unknown = (...given) => given,
): (...given: Given) => Result {
  const made = new Map<string, Result>();
  return (...given) => {
    const key = JSON.stringify(keyOf(...given));
    const result = made.get(key) ?? make(...given);
    made.delete(key);
    made.set(key, result);
    for (const oldest of made.keys()) if (made.size > KEPT) made.delete(oldest);
    return result;
  };
}
