import { bareSteps, holding } from "./bare-step.js";
import { startEchoServer } from "./echo-server.js";
import { atLeast, atMost, type Figure, median, percent, python, withServer } from "./support.js";

export function lockstep(): Promise<Figure[]> {
  return withServer(["--mode", "lockstep"], async ({ address }) => {
    const echo = await startEchoServer();
    const single = await python<{ append_get_us: number; echo_us: number; ratio: number }>(
      "python_client.py",
      "lockstep",
      address,
      echo.address,
    ).finally(echo.stop);

    // In turns, so that both share any change in the machine's speed.
    const batchRates: number[] = [];
    const bareRates: number[] = [];
    for (let round = 0; round < 7; round++) {
      batchRates.push(
        (await python<{ actions_per_s: number }>("python_client.py", "batch", address)).actions_per_s,
      );
      bareRates.push((await bareSteps(holding, 3000)).rate);
    }
    const [batch, bare] = [median(batchRates), median(bareRates)];
    const share = median(batchRates.map((rate, round) => rate / bareRates[round]));
    return [
      { name: "append and get from Python", value: `${single.append_get_us.toFixed(0)} µs` },
      { name: "bare unary echo from Python", value: `${single.echo_us.toFixed(0)} µs` },
      {
        name: "append and get over echo",
        value: single.ratio.toFixed(2),
        target: atMost(single.ratio, 1.5, "1.5"),
      },
      { name: "batches of 1000 from Python", value: `${batch.toFixed(0)} steps/s` },
      { name: "bare mj_step", value: `${bare.toFixed(0)} steps/s` },
      {
        name: "batch rate over bare rate",
        value: percent(share),
        target: atLeast(share, 0.8, "80%"),
      },
    ];
  });
}
