/** What `serve` has the gateway's thread load. */
import { fileURLToPath } from "node:url";
import { openLiveDashboard } from "../dashboard/live-dashboard.js";
import type { OpenDashboard } from "../server/dashboard-hook.js";

export const openDashboard: OpenDashboard = (context) =>
  openLiveDashboard(context, fileURLToPath(new URL("./main.js", import.meta.url)));
