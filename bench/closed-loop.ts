import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { atLeast, type Figure, percent, python, withServer } from "./support.js";

const SECONDS = 20;

/** Appends, then gets that step's observation, over and over. Returns the share of steps with a fresh action. */
export async function driveClosedLoop(address: string, seconds: number): Promise<number> {
  const robot = await TriFingerPlatformFrontend.connect(address);
  const { initialPositionRad, periodS } = robot.info;
  let t = 0;
  let appended = 0;
  while (t * periodS < seconds) {
    const offset = 0.1 * Math.sin(2 * Math.PI * t * periodS);
    t = await robot.appendDesiredAction({ position: initialPositionRad.map((q) => q + offset) });
    await robot.getRobotObservation(t);
    appended++;
  }
  await robot.close();
  return appended / (t + 1);
}

export function closedLoop(): Promise<Figure[]> {
  return withServer([], async ({ address }) => {
    const { fresh_fraction: fromPython } = await python<{ fresh_fraction: number }>(
      "python_client.py",
      "closed-loop",
      address,
      String(SECONDS),
    );
    const fromTypeScript = await driveClosedLoop(address, SECONDS);
    return [
      {
        name: "steps with a fresh action, Python",
        value: percent(fromPython),
        target: atLeast(fromPython, 0.95, "95%"),
      },
      {
        name: "steps with a fresh action, TypeScript",
        value: percent(fromTypeScript),
        target: atLeast(fromTypeScript, 0.98, "98%"),
      },
    ];
  });
}
