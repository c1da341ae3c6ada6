import { spawnSync } from "node:child_process";
import { BIT_RATE, SAMPLE_POINT, upCommand } from "../socketcan-bus.js";
import { type Finding, fine, problem } from "./finding.js";

/** What we use of `ip -details -statistics -json link`. Drivers differ in what they fill in. */
export interface LinkDetails {
  readonly linkinfo?: {
    readonly info_kind?: string;
    readonly info_data?: {
      readonly state?: string;
      readonly ctrlmode?: readonly string[];
      readonly berr_counter?: { readonly tx: number; readonly rx: number };
      /** Some versions of ip give the sample point as text. */
      readonly bittiming?: { readonly bitrate: number; readonly sample_point?: number | string };
    };
    readonly info_xstats?: { readonly bus_error: number; readonly bus_off: number };
  };
}

/** A controller has only so many steps in a bit: with 8, the nearest is 0.875. */
const SAMPLE_POINT_TOLERANCE = 0.035;
const WIRING_FIX = "check the cable, a 120 Ω terminator at each end, and the board's power";

export function checkLink(name: string): Finding[] {
  const ipArguments = ["-details", "-statistics", "-json", "link", "show", "dev", name];
  // Debian keeps ip off an ordinary user's path.
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const { status, stdout } = spawnSync("ip", ipArguments, { encoding: "utf8", env });
  if (status !== 0) return [fine("up; install iproute2 to have its bit rate and error counters checked")];
  return judgeLink(name, JSON.parse(stdout)[0]);
}

export function judgeLink(name: string, { linkinfo = {} }: LinkDetails): Finding[] {
  const { bittiming, state, ctrlmode = [], berr_counter: errors } = linkinfo.info_data ?? {};
  if (!bittiming)
    return [fine(`up; a ${linkinfo.info_kind ?? "serial"} interface, with no bit rate to check`)];

  const samplePoint = Number(bittiming.sample_point);
  const timing = `${bittiming.bitrate} bit/s${samplePoint > 0 ? `, sample point ${samplePoint}` : ""}`;
  const mistimed =
    bittiming.bitrate !== BIT_RATE ||
    (samplePoint > 0 && Math.abs(samplePoint - SAMPLE_POINT) > SAMPLE_POINT_TOLERANCE);
  const redo = `ip link set ${name} down && ${upCommand(name)}`;
  const findings = [
    mistimed ? problem(`${timing} is not what the boards use; run "${redo}"`) : fine(`up, ${timing}`),
  ];

  for (const mode of ctrlmode.filter((mode) => mode === "LISTEN-ONLY" || mode === "LOOPBACK")) {
    findings.push(
      problem(`${mode} mode keeps frames from the board; run "${redo} ${mode.toLowerCase()} off"`),
    );
  }
  const past = linkinfo.info_xstats;
  const health = [
    `controller state ${state}`,
    ...(errors ? [`error counters tx ${errors.tx}, rx ${errors.rx}`] : []),
    ...(past ? [`${past.bus_error} bus errors and ${past.bus_off} bus-offs so far`] : []),
  ].join(", ");
  // Despite its name, this is the state of a healthy controller.
  findings.push(state === "ERROR-ACTIVE" ? fine(health) : problem(`${health}; ${WIRING_FIX}`));
  return findings;
}
