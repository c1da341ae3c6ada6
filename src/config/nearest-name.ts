/** The name that `typed` is most likely a misspelling of, if any is close. */
export function nearestName(typed: string, names: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let fewestEdits = Infinity;
  for (const name of names) {
    const allowed = Math.ceil(name.length / 4);
    if (Math.abs(typed.length - name.length) > allowed) continue;
    const edits = editDistance(typed.toLowerCase(), name.toLowerCase());
    if (edits <= allowed && edits < fewestEdits) [nearest, fewestEdits] = [name, edits];
  }
  return nearest;
}

/** Levenshtein distance. */
function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, j) => j);
  for (let i = 0; i < from.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < to.length; j++) {
      row.push(Math.min(row[j] + 1, above[j + 1] + 1, above[j] + (from[i] === to[j] ? 0 : 1)));
    }
    above = row;
  }
  return above[to.length];
}
