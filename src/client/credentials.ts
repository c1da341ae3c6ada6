import { readFileSync } from "node:fs";
import { type ChannelCredentials, credentials, Metadata } from "@grpc/grpc-js";
import { decodeText } from "../common/decode-text.js";
import { InvalidArgumentError, messageOf } from "../common/errors.js";

export interface ConnectOptions {
  /** Default: `TRIFINGER_TOKEN`. */
  readonly token?: string;
  /** The path of the certificate to trust, `true` for the public authorities, or `false`. Default: `TRIFINGER_TLS`. */
  readonly tls?: boolean | string;
}

export function channelCredentials({ tls = process.env.TRIFINGER_TLS }: ConnectOptions): ChannelCredentials {
  if (!tls || tls === "false") return credentials.createInsecure();
  if (tls === true || tls === "true") return credentials.createSsl();
  try {
    return credentials.createSsl(Buffer.from(decodeText(readFileSync(tls), tls)));
  } catch (error) {
    throw new InvalidArgumentError(`the certificate to trust cannot be read: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

/** What goes with every call. */
export function callMetadata({ token = process.env.TRIFINGER_TOKEN }: ConnectOptions): Metadata {
  const metadata = new Metadata();
  const trimmed = token?.trim();
  if (!trimmed) return metadata;
  // gRPC's own complaint would quote the token.
  if (!/^[!-~]+$/.test(trimmed))
    throw new InvalidArgumentError("the token has spaces or characters beyond ASCII; copy it again");
  metadata.set("authorization", `Bearer ${trimmed}`);
  return metadata;
}
