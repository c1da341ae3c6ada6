/** Someone who may control the robot. Compared by identity. */
export interface Client {
  readonly address: string;
  readonly connected: boolean;
  /** The same for all clients of one process, if they say. */
  readonly process?: string;
}

const MAX_LABEL_LENGTH = 200;

export function shareProcess(a: Client | undefined, b: Client): boolean {
  return Boolean(b.process) && a?.process === b.process;
}

export function labelOf(client: Client, name: string): string {
  return name ? `${oneLine(name)} at ${client.address}` : client.address;
}

/** A client's text ends up in logs and on terminals, where control characters would act. */
export function oneLine(text: string): string {
  return text.slice(0, MAX_LABEL_LENGTH).replace(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/gu, " ");
}
