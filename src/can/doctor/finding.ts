/** One thing that the doctor saw on a bus. A problem's text ends with its fix. */
export interface Finding {
  readonly ok: boolean;
  readonly text: string;
}

export const fine = (text: string): Finding => ({ ok: true, text });
export const problem = (text: string): Finding => ({ ok: false, text });
