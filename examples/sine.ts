// Swings the fingers for two seconds, one action per step.
//   node dist/examples/sine.js
import { TriFingerPlatformFrontend } from "trifinger-rpc";

const robot = await TriFingerPlatformFrontend.connect();
try {
  const { initialPositionRad, periodS } = robot.info;
  let worstRad = 0;
  for (let t = 0; t * periodS < 2; ) {
    const position = initialPositionRad.map((q) => q + 0.15 * Math.sin(2 * Math.PI * t * periodS));
    t = await robot.appendDesiredAction({ position });
    const observation = await robot.getRobotObservation(t);
    worstRad = Math.max(worstRad, ...position.map((q, j) => Math.abs(q - observation.position[j])));
  }
  console.log(`largest tracking error: ${worstRad.toFixed(3)} rad`);
} finally {
  await robot.close();
}
