import { type ChildProcess, execFile } from "node:child_process";
import { RobotBusyError, UnsupportedError } from "../common/errors.js";
import type { DashboardContext } from "../server/dashboard-hook.js";

/** Runs `trifinger demo` against this server, as the ordinary client that it is. */
export class DemoRunner {
  /** A web page never sets a real robot moving. With TLS, we know no name or authority that a client would accept. */
  readonly available: boolean;
  readonly #context: DashboardContext;
  readonly #cliPath: string;
  #child: ChildProcess | undefined;

  constructor(context: DashboardContext, cliPath: string) {
    const { hardware, name, scene } = context.frontend.link.traits;
    this.available = scene === "cube" && (!hardware || name === "can-emulated") && !context.tls;
    this.#context = context;
    this.#cliPath = cliPath;
  }

  get running(): boolean {
    return this.#child !== undefined;
  }

  /** The demo acts with the token of whoever asked for it. Its outcome becomes a diagnostic. */
  start(token: string | undefined): void {
    const { frontend, address, report } = this.#context;
    if (!this.available)
      throw new UnsupportedError("the demo button needs a simulated robot with the cube, and no TLS");
    const holder = this.running ? "the demo" : frontend.control.controller;
    if (holder) throw new RobotBusyError(`the robot is controlled by ${holder}; wait until that run ends`);
    frontend.steps.checkRobotAvailable();

    const target = address.replace(/^0\.0\.0\.0:/, "127.0.0.1:").replace(/^\[::\]:/, "[::1]:");
    const env = { ...process.env, TRIFINGER_TOKEN: token, TRIFINGER_TLS: undefined };
    const command = [this.#cliPath, "demo", "--address", target];
    const child = execFile(process.execPath, command, { env }, (error, stdout, stderr) => {
      this.#child = undefined;
      if (child.killed) return;
      const failure = error && (/^error: (.*)/m.exec(stderr)?.[1] ?? error.message);
      const message = failure ? `the demo failed: ${failure}` : /^Lifted.*/m.exec(stdout)?.[0];
      report({ level: failure ? "warn" : "info", code: "demo", message: message ?? "the demo ended" });
    });
    this.#child = child;
  }

  stop(): void {
    this.#child?.kill();
  }
}
