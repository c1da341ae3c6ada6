# A TriFingerPro, ready to serve once can_ports is right. docs/hardware.md takes it from here to a running policy, and
# docs/configuration.md explains each key. Lists have the upper, middle and lower joint of each finger in turn.
robot_model: pro
can_ports: [can0, can1, can2, can3, can4, can5]
max_current_A: 2.2

has_endstop: true
homing_method: endstop_release
# The end stops are the same on every TriFingerPro, so these need no calibration.
home_offset_rad: [-2.136, -2.442, 2.71, -2.136, -2.442, 2.71, -2.136, -2.442, 2.71]
calibration:
  endstop_search_torques_Nm: [0.3, 0.3, -0.2, 0.3, 0.3, -0.2, 0.3, 0.3, -0.2]
  move_steps: 500
move_to_position_tolerance_rad: 0.1
initial_position_rad: &initial [0, 0.9, -1.7, 0, 0.9, -1.7, 0, 0.9, -1.7]
shutdown_trajectory:
  - { target_position_rad: *initial, move_steps: 3000 }
  # The rest pose, from which the next start can home.
  - { target_position_rad: [1.57, 1.8, -2.5, 1.57, 1.8, -2.5, 1.57, 1.8, -2.5], move_steps: 1000 }

safety_kd: [0.09, 0.09, 0.05, 0.09, 0.09, 0.05, 0.09, 0.09, 0.05]
position_control_gains:
  kp: [9, 9, 9, 9, 9, 9, 9, 9, 9]
  kd: [0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01, 0.01]
soft_position_limits_lower: [-0.33, 0, -2.7, -0.33, 0, -2.7, -0.33, 0, -2.7]
soft_position_limits_upper: [1, 1.57, 0, 1, 1.57, 0, 1, 1.57, 0]
hard_position_limits_lower: [-1, -1.67, -2.8, -1, -1.67, -2.8, -1, -1.67, -2.8]
hard_position_limits_upper: [1.5, 1.67, 2.8, 1.5, 1.67, 2.8, 1.5, 1.67, 2.8]
