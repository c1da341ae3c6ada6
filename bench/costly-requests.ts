/** The costliest requests that we know of, legal and not. Each is encoded once, so that sending it costs little. */
import { once } from "node:events";
import { connect } from "node:http2";
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import type { MethodDefinition } from "@grpc/grpc-js";
import type { Connection } from "../src/client/connection.js";
import { CameraServiceService as Camera } from "../src/gen/trifinger/v1/camera.js";
import { EnvironmentServiceService as Environment } from "../src/gen/trifinger/v1/environment.js";
import { KinematicsServiceService as Kinematics } from "../src/gen/trifinger/v1/kinematics.js";
import { MotionServiceService as Motion } from "../src/gen/trifinger/v1/motion.js";
import { RobotServiceService as Robot } from "../src/gen/trifinger/v1/robot.js";
import { FRAME_PIXELS } from "../src/robot/image.js";
import { MAX_BATCH } from "../src/robot/validation.js";

export type Send = () => Promise<unknown>;

export interface Load {
  /** What a refusal must say, which shows that the request got as far as it was meant to. Absent if it is answered. */
  readonly refusal?: RegExp;
  /** How many each connection keeps under way. Default: 4. */
  readonly atOnce?: number;
  /** Whether the call stays open after its first response, and so is not repeated. */
  readonly lasts?: boolean;
  /** Whether it waits for late steps, and so needs runs of over a second. */
  readonly needsLongRuns?: boolean;
  prepare(connection: Connection, dashboardUrl: string): Send | Promise<Send>;
}

/** Just under gRPC's limit, and under that of a request with no list. */
const MOST_BYTES = 4 * 2 ** 20 - 1000;
const PIECE_BYTES = 255 * 1024;
const PUSH = "TriFinger/CubePush-v0";
const nine = (value: number): number[] => Array(9).fill(value);
const FULL_ACTION = { torque: nine(0), position: nine(0), positionKp: nine(1), positionKd: nine(0) };
const BATCH = { actions: Array(MAX_BATCH).fill(FULL_ACTION), run: 0, controllerName: "" };
const NO_STEP = { returnStep: false, returnNextObservation: false };
const same = (bytes: Buffer): Buffer => bytes;

/** The response is not decoded either. */
function sendBytes(connection: Connection, { path }: { path: string }, bytes: Uint8Array): Send {
  const codec = {
    requestSerialize: same,
    requestDeserialize: same,
    responseSerialize: same,
    responseDeserialize: same,
  };
  const method = { path, requestStream: false, responseStream: false, ...codec };
  const request = Buffer.from(bytes);
  return () => connection.call(method, request);
}

function send<Request>(
  connection: Connection,
  method: Pick<MethodDefinition<Request, unknown>, "path" | "requestSerialize">,
  request: Request,
): Send {
  return sendBytes(connection, method, method.requestSerialize(request));
}

const field = (number: number, bytes: Uint8Array): Uint8Array =>
  new BinaryWriter().tag(number, WireType.LengthDelimited).bytes(bytes).finish();
/** Fields of two bytes that no message has, which the decoder must skip one by one. */
const unknownFields = (length: number): Buffer => Buffer.alloc(length, Buffer.of(15 << 3, 0));

const describe = (connection: Connection, options: object): Send =>
  send(connection, Environment.describeEnvironment, { id: PUSH, optionsJson: JSON.stringify(options) });

function physicsFile(values: number): object {
  const text = `physics_format: 1\nmotor_strength: [${"1,".repeat(values)}]`;
  return { physics: { file: "physics.yml", base64: Buffer.from(text).toString("base64") } };
}

let novelties = 0;
/** Options that the server has not seen, so that nothing it remembers spares it work. */
const novel = (): object => ({ max_episode_steps: ++novelties });

export async function create(connection: Connection, id: string, options = {}, count = 1): Promise<number> {
  const request = {
    id,
    optionsJson: JSON.stringify(options),
    count,
    autoreset: 0,
    packed: true,
    reportsEpisodes: false,
  };
  return (await connection.call(Environment.createEnvironment, request)).handle;
}

export const REALTIME_LOADS: Record<string, Load> = {
  "batches of 10,000 actions": {
    refusal: /controlled by/,
    prepare: (connection) => send(connection, Robot.appendActions, { ...BATCH, ...NO_STEP }),
  },
  "the same on a Control stream": {
    prepare(connection): Send {
      const bytes = Robot.control.requestSerialize({
        id: 1,
        appendActions: { ...BATCH, ...NO_STEP },
        keepRun: true,
      });
      return sendBytes(connection, Robot.control, bytes);
    },
  },
  "pulses of 10,000 commands": {
    refusal: /controlled by/,
    prepare(connection): Send {
      const commands = BATCH.actions.map((_, id) => ({
        id,
        joint: id % 9,
        position: 0,
        durationS: 1,
        overwrite: false,
      }));
      return send(connection, Motion.pulse, { commands, purge: false, run: 0, controllerName: "" });
    },
  },
  "bursts of 1000 calls": {
    atOnce: 1,
    // Plain HTTP/2, since a gRPC client is slower at making calls than the server is at taking them.
    prepare({ address }): Send {
      const session = connect(`http://${address}`);
      const headers = {
        ":method": "POST",
        ":path": Robot.getRobotState.path,
        "content-type": "application/grpc",
      };
      const call = (): Promise<unknown> =>
        once(session.request(headers).end(Buffer.alloc(5)).resume(), "trailers");
      return () => Promise.all(Array.from({ length: 1000 }, call));
    },
  },
  "10,000 requests per stream for one step": {
    needsLongRuns: true,
    atOnce: 1,
    prepare: (connection) => () =>
      new Promise((resolve, reject) => {
        const { path, requestSerialize } = Robot.control;
        const request = requestSerialize({
          id: 1,
          getStep: { t: 500, run: 0, observationOnly: false },
          keepRun: true,
        });
        const stream = connection.client.makeBidiStreamRequest(path, same, same, connection.metadata);
        for (let i = 0; i < 10_000; i++) stream.write(request);
        stream.on("error", reject).on("end", resolve).resume().end();
      }),
  },
  "reads of 1000 steps": {
    needsLongRuns: true,
    prepare: (connection) => send(connection, Robot.getSteps, { t: 0, count: 1000, run: 0 }),
  },
  "512 streams of every step": {
    atOnce: 128,
    lasts: true,
    prepare: (connection) => () =>
      new Promise((resolve, reject) => {
        const { path, requestSerialize } = Robot.watchSteps;
        const { client, metadata } = connection;
        const stream = client.makeServerStreamRequest(path, requestSerialize, same, { every: 1 }, metadata);
        stream.on("error", reject).on("data", resolve);
      }),
  },
  "inverse kinematics out of reach": {
    atOnce: 32,
    prepare: (connection) =>
      send(connection, Kinematics.inverseKinematics, { tipPositions: nine(5), initialGuess: [] }),
  },
  "published frames": {
    prepare: (connection) =>
      send(connection, Camera.publishFrame, {
        images: new Uint8Array(FRAME_PIXELS),
        objectPose: { position: [0, 0, 0.0325], orientation: [0, 0, 0, 1], confidence: 1 },
        objectPoses: [],
        filteredObjectPose: undefined,
      }),
  },
  "4 MiB of goals to reward": {
    async prepare(connection): Promise<Send> {
      const handle = await create(connection, "TriFinger/Reach-v0", { step_size: 500 });
      const goals = Buffer.alloc(72 * Math.floor(MOST_BYTES / 144));
      return send(connection, Environment.computeReward, {
        handle,
        achievedGoals: goals,
        desiredGoals: goals,
      });
    },
  },
  "lists of all environments": {
    prepare: (connection) => send(connection, Environment.listEnvironments, {}),
  },
  "new environments made and closed": {
    prepare: (connection) => async () =>
      connection.call(Environment.closeEnvironment, {
        handle: await create(connection, "TriFinger/CubeLift-v0", {
          ...novel(),
          image_obs: true,
          randomization: "real",
        }),
      }),
  },
  "scenes of 25 objects that do not fit on the table": {
    refusal: /serve with --object/,
    prepare: (connection) => () =>
      create(connection, "TriFinger/Sandbox-v0", {
        ...novel(),
        objects: Array(25).fill({ shape: "sphere", radius_m: 0.034, mass_kg: 0.05 }),
      }),
  },
  "the dashboard's metrics": {
    atOnce: 16,
    prepare: (_connection, url) => async () => {
      const response = await fetch(`${url}/metrics`);
      if (!response.ok) throw new Error(await response.text());
      return response.text();
    },
  },
  "physics files of 800 kB": {
    refusal: /in one piece/,
    prepare: (connection) => describe(connection, physicsFile(400_000)),
  },
  "the longest physics files that are parsed": {
    refusal: /motor_strength/,
    prepare: (connection) => describe(connection, physicsFile(650)),
  },
  "the most options that are checked, all wrong": {
    refusal: /motor_strength/,
    prepare: (connection) =>
      describe(connection, { physics: { physics_format: 1, motor_strength: Array(3990).fill("") } }),
  },
  "4 MiB of empty actions": {
    refusal: /too many actions/,
    prepare: (connection) =>
      sendBytes(connection, Robot.appendActions, Buffer.alloc(MOST_BYTES, field(1, Buffer.of()))),
  },
  "4 MiB of unknown fields inside actions": {
    refusal: /controlled by/,
    prepare: (connection) =>
      sendBytes(
        connection,
        Robot.appendActions,
        Buffer.concat(Array(16).fill(field(1, unknownFields(PIECE_BYTES)))),
      ),
  },
  "4 MiB of unknown fields in one group": {
    refusal: /malformed/,
    prepare(connection): Send {
      const group = [Buffer.of((14 << 3) | WireType.StartGroup), unknownFields(MOST_BYTES)];
      return sendBytes(
        connection,
        Robot.appendActions,
        Buffer.concat([...group, Buffer.of((14 << 3) | WireType.EndGroup)]),
      );
    },
  },
};

/** Worlds of their own, which only a lockstep server has. */
export const LOCKSTEP_LOADS: Record<string, Load> = {
  "16,384 worlds made, reset, saved and restored": {
    atOnce: 1,
    prepare: (connection) => async () => {
      const handle = await create(connection, PUSH, {}, 4096);
      try {
        await connection.call(Environment.resetEnvironment, { handle, worlds: [], shared: undefined });
        const { states } = await connection.call(Environment.saveState, { handle });
        await connection.call(Environment.restoreState, { handle, worlds: [], states });
      } finally {
        await connection.call(Environment.closeEnvironment, { handle });
      }
    },
  },
};
