import type { Message } from "../messages.js";

const TOKEN_KEY = "trifinger-token";

/** The server answered, and said no. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export function causeOf(error: unknown): string {
  return error instanceof Refusal ? error.message : "the server does not answer";
}

/** Kept until the tab closes. It is no cookie, so the browser never sends it by itself. */
export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string): void => sessionStorage.setItem(TOKEN_KEY, value),
};

export async function call(path: string, init: RequestInit = {}): Promise<Response> {
  const headers = token.get() ? { Authorization: `Bearer ${token.get()}` } : undefined;
  const response = await fetch(`api/${path}`, { ...init, headers });
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return response;
}

/** `EventSource` would do this, but it cannot send a token other than in the URL. */
export async function* events(path: string, signal: AbortSignal): AsyncGenerator<Message> {
  const { body } = await call(path, { signal });
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const parts = (rest + chunk.value).split("\n\n");
    rest = parts.pop() ?? "";
    for (const part of parts) if (!signal.aborted) yield JSON.parse(part.slice("data: ".length));
  }
}
