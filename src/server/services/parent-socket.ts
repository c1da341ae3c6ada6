/**
 * A socket from a private server's parent, for the calls that a training makes at every step. gRPC's own work would take a
 * seventh of a step of 2,048 worlds. A message follows its length as a uint32, and a request starts with its kind's byte.
 */
import { Socket, type SocketConstructorOpts } from "node:net";
import {
  ChangeWorldsRequest,
  ResetEnvironmentRequest,
  StreamStepsRequest,
} from "../../gen/trifinger/v1/environment.js";
import type { Report } from "../../robot/status.js";
import type { EnvironmentHost } from "./environment-host.js";
import { toRefusal } from "./refusals.js";
import { encodeResponse, StepCalls } from "./step-calls.js";

const HEADER_BYTES = 4;
const READ_BYTES = 2 ** 18;

/** The parent waits for each response, which is a `StreamStepsResponse`. It may use every environment of its server. */
export function serveParent(
  descriptor: number,
  host: EnvironmentHost,
  sharedMemory: string | undefined,
  report: Report,
): void {
  const calls = new StepCalls(host, sharedMemory, report);
  const kinds: ((bytes: Uint8Array) => Promise<Buffer>)[] = [
    async (bytes) => {
      const request = StreamStepsRequest.decode(bytes);
      return calls.step(request, host.ownerOf((request.step ?? request.rollout)?.handle ?? 0));
    },
    async (bytes) => {
      const request = ResetEnvironmentRequest.decode(bytes);
      const { outcomes } = await calls.reset(request, host.ownerOf(request.handle));
      return encodeResponse({ step: { outcomes, finalWorlds: [], finalOutcomes: undefined } });
    },
    async (bytes) => {
      const request = ChangeWorldsRequest.decode(bytes);
      await host.changeWorlds(request, host.ownerOf(request.handle));
      return encodeResponse({});
    },
  ];

  async function answer(request: Buffer): Promise<void> {
    const response = await kinds[request[0]](request.subarray(1)).catch((error: unknown) =>
      encodeResponse({ refusal: toRefusal(error, report) }),
    );
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt32LE(response.length);
    socket.cork();
    socket.write(header);
    socket.write(response);
    socket.uncork();
  }

  let [received, length] = [Buffer.alloc(READ_BYTES), 0];
  function take(count: number, chunk: Uint8Array): boolean {
    if (length + count > received.length) received = Buffer.concat([received], 2 * (length + count));
    received.set(chunk.subarray(0, count), length);
    length += count;
    if (length < HEADER_BYTES || length < HEADER_BYTES + received.readUInt32LE()) return true;
    void answer(received.subarray(HEADER_BYTES, length));
    length = 0;
    return true;
  }

  const options = { fd: descriptor, onread: { buffer: Buffer.alloc(READ_BYTES), callback: take } };
  const socket = new Socket(options as SocketConstructorOpts).unref();
  // The parent hangs up when a call is interrupted, and goes on over gRPC.
  socket.on("error", () => socket.destroy());
}
