/** One thing that `can doctor` or `self-test` saw. A problem's text ends with its fix. */
export interface Finding {
  readonly ok: boolean;
  readonly text: string;
  /** Set on something that is ok as far as can be told, but that cannot be ruled out as a cause of trouble. */
  readonly warning?: true;
}

export const fine = (text: string): Finding => ({ ok: true, text });
export const warning = (text: string): Finding => ({ ok: true, text, warning: true });
export const problem = (text: string): Finding => ({ ok: false, text });

export function describeFindings(subject: string, findings: readonly Finding[]): string {
  const lines = findings.map(
    ({ ok, warning, text }) => `  ${warning ? "warning" : ok ? "ok     " : "PROBLEM"}  ${text}`,
  );
  return [subject, ...lines].join("\n");
}

export const describeProblemCount = (count: number): string =>
  count === 1 ? "1 problem" : `${count || "no"} problems`;
