/** Compiled models by their XML, which this thread's worlds share and never change. */
import type { MainModule, MjModel } from "@mujoco/mujoco";
import { buildModelXml, type ModelOptions } from "./model.js";

/** Clients choose the objects, and WebAssembly's memory is not collected, so only this many stay once unused. */
const KEPT_UNUSED = 8;

/** The last to be borrowed comes last. */
const shared = new Map<string, { readonly model: MjModel; users: number }>();

/** Give it back with `returnModel`. */
export function borrowModel(engine: MainModule, options: ModelOptions): MjModel {
  const xml = buildModelXml(options);
  const entry = shared.get(xml) ?? { model: engine.MjModel.from_xml_string(xml), users: 0 };
  shared.delete(xml);
  shared.set(xml, entry);
  entry.users++;
  return entry.model;
}

export function returnModel(model: MjModel): void {
  for (const entry of shared.values()) if (entry.model === model) entry.users--;
  const unused = [...shared].filter(([, { users }]) => users === 0);
  for (const [xml, entry] of unused.slice(0, -KEPT_UNUSED)) {
    shared.delete(xml);
    entry.model.delete();
  }
}
