// Runs a trained policy for one episode, in this process or on the server at HOST:PORT.
//   node dist/examples/run-policy.js python/src/trifinger_rpc/pretrained/CubePush-v0.onnx [HOST:PORT]
import { readFileSync } from "node:fs";
import { BinaryReader } from "@bufbuild/protobuf/wire";
import { InferenceSession, Tensor } from "onnxruntime-web";
import { makeEnv } from "trifinger-rpc/envs";

const [path, address] = process.argv.slice(2);
if (!path) throw new Error("give the path of a policy, and a server's HOST:PORT if you have one");
const model = readFileSync(path);
const { env_id: id, options } = JSON.parse(metadataOf(model, "trifinger_rpc"));
const session = await InferenceSession.create(model);

const env = await makeEnv(id, {
  actionType: options.action_type,
  stepSize: options.step_size,
  flattenObs: true,
  robot: options.robot ?? "pro",
  address,
});
const act = async (seen: Float32Array): Promise<Float32Array> =>
  (await session.run({ observation: new Tensor(seen, [1, seen.length]) })).action.data as Float32Array;
// The first run is slow, and a robot does not wait.
await act(new Float32Array(env.observationSpace[0].shape[0]));

let step = await env.reset({ seed: 0 });
let total = 0;
while (!step.terminated && !step.truncated) {
  step = await env.step(await act(step.observation as Float32Array));
  total += step.reward;
}
console.log(`${id}: ${step.info.isSuccess ? "success" : "no success"}, return ${total.toFixed(1)}`);
await env.close();

/** ONNX Runtime for JavaScript does not give a model's metadata, which is field 14 of the file: a key, then a value. */
function metadataOf(bytes: Uint8Array, key: string): string {
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const [field, type] = reader.tag();
    if (field !== 14) reader.skip(type);
    else {
      const entry = new BinaryReader(reader.bytes());
      const [name, value] = [0, 1].map(() => entry.tag() && entry.string());
      if (name === key) return value;
    }
  }
  throw new Error(`${path} is not a policy; python -m trifinger_rpc.train makes one`);
}
