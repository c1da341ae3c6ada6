import { spawnSync } from "node:child_process";
import { type Finding, fine, problem, warning } from "../../common/finding.js";
import { queueCommand } from "../bus.js";
import { BIT_RATE, upCommand } from "../socketcan-bus.js";

/** What we use of `ip -details -statistics -json link`. Drivers differ in what they fill in. */
export interface LinkDetails {
  readonly txqlen?: number;
  readonly linkinfo?: {
    readonly info_kind?: string;
    readonly info_data?: {
      readonly state?: string;
      readonly ctrlmode?: readonly string[];
      readonly berr_counter?: { readonly tx: number; readonly rx: number };
      /** Some versions of ip give the sample point as text. */
      readonly bittiming?: { readonly bitrate: number; readonly sample_point?: number | string };
      /** Present if the controller is capable of CAN FD. */
      readonly data_bittiming_const?: object;
    };
    readonly info_xstats?: { readonly bus_error: number; readonly bus_off: number };
  };
}

/** Around the boards' 0.867, and down to Linux's default for this bit rate, at which they are known to work. */
const SAMPLE_POINTS = { least: 0.75, most: 0.905 };
const LEAST_QUEUE_FRAMES = 100;
/** The socketcan package sends a `can_frame` from its stack without clearing it, and has no way to set those bytes. */
const FD_PADDING =
  "the adapter is capable of CAN FD, and may take the padding that the socketcan package leaves unset for FD flags; " +
  'to clear it, run "CXXFLAGS=-ftrivial-auto-var-init=zero npm rebuild socketcan" once where trifinger-rpc is installed';
const WIRING_FIX = "check the cable, a 120 Ω terminator at each end, and the board's power";

export function checkLink(name: string): Finding[] {
  const ipArguments = ["-details", "-statistics", "-json", "link", "show", "dev", name];
  // Debian keeps ip off an ordinary user's path.
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const { status, stdout } = spawnSync("ip", ipArguments, { encoding: "utf8", env });
  if (status !== 0) return [fine("up; install iproute2 to have its bit rate and error counters checked")];
  return judgeLink(name, JSON.parse(stdout)[0]);
}

export function judgeLink(name: string, { txqlen, linkinfo = {} }: LinkDetails): Finding[] {
  const findings = judgeController(name, linkinfo);
  // A virtual interface delivers at once, and queues nothing.
  if (txqlen !== undefined && txqlen < LEAST_QUEUE_FRAMES && linkinfo.info_kind !== "vcan")
    findings.push(problem(`the send queue holds only ${txqlen} frames; run "${queueCommand(name)}"`));
  return findings;
}

function judgeController(name: string, linkinfo: NonNullable<LinkDetails["linkinfo"]>): Finding[] {
  const { bittiming, state, ctrlmode = [], berr_counter: errors } = linkinfo.info_data ?? {};
  if (!bittiming)
    return [fine(`up; a ${linkinfo.info_kind ?? "serial"} interface, with no bit rate to check`)];

  const samplePoint = Number(bittiming.sample_point);
  const timing = `${bittiming.bitrate} bit/s${samplePoint > 0 ? `, sample point ${samplePoint}` : ""}`;
  const mistimed =
    bittiming.bitrate !== BIT_RATE ||
    (samplePoint > 0 && (samplePoint < SAMPLE_POINTS.least || samplePoint > SAMPLE_POINTS.most));
  const redo = `ip link set ${name} down && ${upCommand(name)}`;
  const findings = [
    mistimed ? problem(`${timing} is not what the boards use; run "${redo}"`) : fine(`up, ${timing}`),
  ];

  for (const mode of ctrlmode.filter((mode) => mode === "LISTEN-ONLY" || mode === "LOOPBACK")) {
    findings.push(
      problem(`${mode} mode keeps frames from the board; run "${redo} ${mode.toLowerCase()} off"`),
    );
  }
  // Classic frames still pass, and some controllers have no other mode.
  if (ctrlmode.includes("FD"))
    findings.push(
      warning(`CAN FD is on, which the boards lack; if the adapter allows, run "${redo} fd off"`),
    );
  if (ctrlmode.includes("FD") || linkinfo.info_data?.data_bittiming_const) findings.push(warning(FD_PADDING));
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
