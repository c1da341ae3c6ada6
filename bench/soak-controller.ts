/**
 * A controller for the soak, which kills it sooner or later. Its actions carry their number in a gain of a joint with no
 * target, where that has no effect. It exits with an error if a step does not hold the action that it was promised.
 */
import assert from "node:assert/strict";
import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { Random } from "../src/compute/random.js";

const [address, seed] = process.argv.slice(2);
const random = Random.fromSeed(Number(seed));
const robot = await TriFingerPlatformFrontend.connect(address);
const { initialPositionRad } = robot.info;

for (let sent = 0; ; ) {
  const actions = Array.from({ length: random.integer(1, 60) }, () => ({
    // Far beyond the limit at times, so that the safety checks have work to do.
    torque: initialPositionRad.map((_, j) => (j === 2 ? random.uniform(-1, 1) : 0)),
    position: initialPositionRad.map((q, j) => (j === 2 ? Number.NaN : q + 0.1 * Math.sin(sent / 300))),
    positionKp: initialPositionRad.map((_, j) => (j === 2 ? ++sent : Number.NaN)),
  }));
  const [first] = await robot.appendDesiredActions(actions);
  const steps = await robot.getSteps(first, actions.length);
  assert.deepEqual(
    steps.map((step) => step.desiredAction.positionKp[2]),
    actions.map((action) => action.positionKp[2]),
  );
  console.log(sent);
}
