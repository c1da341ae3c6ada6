/** One thing that the doctor saw on a bus. A problem's text ends with its fix. */
export interface Finding {
  readonly ok: boolean;
  readonly text: string;
  /** Set on something that is ok as far as the doctor can tell, but that it cannot rule out as a cause of trouble. */
  readonly warning?: true;
}

export const fine = (text: string): Finding => ({ ok: true, text });
export const warning = (text: string): Finding => ({ ok: true, text, warning: true });
export const problem = (text: string): Finding => ({ ok: false, text });
