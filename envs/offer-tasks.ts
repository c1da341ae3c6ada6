import { register } from "node:module";
import { oncePer } from "../src/compute/once.js";

/**
 * Makes `trifinger-rpc/tasks` mean this server's own code. After a pip install there is no package of that name, and
 * terms that another copy had recorded would be foreign to this one.
 */
export const offerTasks = oncePer(() => {
  const url = JSON.stringify(new URL("./tasks-entry.js", import.meta.url).href);
  const hook = `export const resolve = (name, context, next) => next(name === "trifinger-rpc/tasks" ? ${url} : name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
  return true;
});
