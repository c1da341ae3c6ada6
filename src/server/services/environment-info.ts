/** From a spec to the wire. */
import type { PlacedBox } from "../../../envs/common/spaces.js";
import { objectKeys } from "../../config/object-list.js";
import { Dtype, type EnvironmentInfo, type Space } from "../../gen/trifinger/v1/environment.js";
import { stateShapes } from "../../robot/state.js";
import type { EnvSpec } from "../../worlds/spec/env-spec.js";
import { PARAMETER_SHAPES } from "./parameter-changes.js";

export function infoToWire({
  task,
  config,
  options,
  observation,
  action,
  goal,
  lastStep,
  named,
  scene,
}: EnvSpec): EnvironmentInfo {
  return {
    id: task.id,
    description: task.description,
    optionsJson: JSON.stringify(named),
    observationSpace: spaceToWire(options.flatten_obs ? [observation.flattened] : observation.boxes),
    actionSpace: spaceToWire(action.boxes),
    goalSpace: spaceToWire(goal.boxes),
    stepPeriodS: (options.step_size * config.timing.periodUs) / 1e6,
    maxEpisodeSteps: options.max_episode_steps,
    lastTimeIndex: lastStep + (options.observe_next_step ? 1 : 0),
    kernel: undefined,
    stateSpace: unbounded(stateShapes(scene.objects.length)),
    parameterSpace: unbounded(PARAMETER_SHAPES),
    objectsJson: JSON.stringify(scene.objects.map(objectKeys)),
    successKeys: ["is_success", ...(task.successAliases ?? [])],
  };
}

const unbounded = (shapes: Readonly<Record<string, number[]>>): Space =>
  spaceToWire(Object.entries(shapes).map(([name, shape]) => ({ path: [name], shape, low: [], high: [] })));

function spaceToWire(boxes: readonly PlacedBox[]): Space {
  return { boxes: boxes.map((box) => ({ ...box, dtype: box.dtype ? Dtype.UINT8 : Dtype.UNSPECIFIED })) };
}
