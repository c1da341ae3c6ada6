import { once } from "node:events";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ActionQueue } from "../../src/backend/action-queue.js";
import { createAction } from "../../src/robot/action.js";

test("a returned step holds the action sent, however appends, drops and repetitions interleave", () => {
  // 0 runs a step; n appends n actions; -1 drops those after the next.
  const script = fc.array(
    fc.oneof({ arbitrary: fc.constant(0), weight: 3 }, fc.integer({ min: -1, max: 4 })),
    { size: "large" },
  );
  fc.assert(
    fc.property(script, (moves) => {
      const queue = new ActionQueue(ActionQueue.allocate(1, 8));
      const out = createAction(1);
      const promised = new Map();
      let t = 0;
      let tag = 0;
      for (const count of moves) {
        if (count === 0) {
          expect(queue.take(t, out) ? out.torque[0] : undefined).toBe(promised.get(t));
          t++;
        } else if (count < 0) {
          queue.drop();
          for (const step of promised.keys()) if (step > t) promised.delete(step);
        } else if (queue.length + count <= 8 && !queue.dropping) {
          const actions = Array.from({ length: count }, () => ({ torque: [++tag] }));
          const first = queue.push(actions);
          expect(first).toBeGreaterThanOrEqual(t);
          for (const [i, action] of actions.entries()) promised.set(first + i, action.torque[0]);
        }
      }
    }),
    { seed: 2, numRuns: 100 },
  );
});

test("the same holds against a loop that repeats as fast as it can on another thread", async () => {
  const count = 20_000;
  const memory = ActionQueue.allocate(1, count);
  const worker = new Worker(
    `const { parentPort, workerData: { memory, count, url } } = require("node:worker_threads");
     import(url).then(({ ActionQueue }) => {
       const queue = new ActionQueue(memory);
       const out = { torque: [0], position: [0], positionKp: [0], positionKd: [0] };
       const stepOf = [];
       parentPort.postMessage("running");
       for (let t = 0, taken = 0; taken < count; t++) if (queue.take(t, out)) { stepOf[out.torque[0]] = t; taken++; }
       parentPort.postMessage(stepOf);
     });`,
    {
      eval: true,
      workerData: {
        memory,
        count,
        url: new URL("../../dist/src/backend/action-queue.js", import.meta.url).href,
      },
    },
  );
  await once(worker, "message");
  const queue = new ActionQueue(memory);
  const promised = Array.from({ length: count }, (_, tag) => queue.push([{ torque: [tag] }]));
  expect((await once(worker, "message"))[0]).toEqual(promised);
});
