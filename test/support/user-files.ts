import { expect } from "vitest";
import { InvalidArgumentError } from "../../src/common/errors.js";

/** The message with which `action` refuses its input. */
export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    expect(error).toBeInstanceOf(InvalidArgumentError);
    return error.message;
  }
  throw new Error("the input was accepted");
}

export const FINGER_CONFIG = `can_ports: [can0, can1]
max_current_A: 1.5
has_endstop: true
home_offset_rad: [-2.1, -2.4, +2.7]
move_to_position_tolerance_rad: 0.2
calibration:
  endstop_search_torques_Nm: [0.25, 0.25, -0.15]
  move_steps: 400
safety_kd:
  - 0.07
  - 0.06
  - 0.05
position_control_gains:
  kp: [5, 6, 7]
  kd: [0.01, 0.02, 0.03]
hard_position_limits_lower: [-1, -1.5, -.inf]
hard_position_limits_upper: [1.5, 1.6, .inf]
initial_position_rad: [0, 0.8, -1.6]
`;

/** It homes quickly. */
export const ONE_JOINT_RIG = `can_ports: [can0]
max_current_A: 2
has_endstop: true
homing_method: endstop
home_offset_rad: [1]
move_to_position_tolerance_rad: 0.1
calibration: { endstop_search_torques_Nm: [-0.2], move_steps: 300 }
safety_kd: [0.05]
position_control_gains: { kp: [5], kd: [0.01] }
hard_position_limits_lower: [-2]
hard_position_limits_upper: [2]
initial_position_rad: [0]
`;

export const CALIBRATION = `camera_name: camera60
image_width: 320
image_height: 240
camera_matrix: {rows: 3, cols: 3, data: [300, 0, 160, 0, 301, 120, 0, 0, 1]}
distortion_coefficients: {rows: 1, cols: 5, data: [-0.2, 0.1, 0, 0, 1e-05]}
tf_world_to_camera: {rows: 4, cols: 4, data: [1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0.5, 0, 0, 0, 1]}
`;

/** A block of five by five cells. */
export const DICE = Array.from({ length: 25 }, (_, i) => [(i % 5) * 0.022, Math.floor(i / 5) * 0.022, 0.011]);
