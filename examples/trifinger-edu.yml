# A TriFingerEdu that has not been calibrated yet. docs/hardware.md takes it from here to a running policy, and
# docs/configuration.md explains each key. Lists have the upper, middle and lower joint of each finger in turn.
robot_model: edu
# From the table up to the axes of the upper joints. The table is adjustable, so measure it.
base_height_m: 0.283
can_ports: [can0, can1, can2, can3, can4, can5]
max_current_A: 2.0

has_endstop: true
homing_method: endstop_index
# Every TriFingerEdu has its own. Replace this line with the one that "trifinger can calibrate" prints.
home_offset_rad: [0, 0, 0, 0, 0, 0, 0, 0, 0]
calibration:
  endstop_search_torques_Nm: [0.22, 0.22, -0.18, 0.22, 0.22, -0.18, 0.22, 0.22, -0.18]
  move_steps: 500
move_to_position_tolerance_rad: 0.05
initial_position_rad: [0, 0.9, -1.7, 0, 0.9, -1.7, 0, 0.9, -1.7]

safety_kd: [0.09, 0.09, 0.05, 0.09, 0.09, 0.05, 0.09, 0.09, 0.05]
position_control_gains:
  kp: [7, 7, 6.5, 7, 7, 6.5, 7, 7, 6.5]
  kd: [0.01, 0.015, 0.02, 0.01, 0.015, 0.02, 0.01, 0.015, 0.02]
soft_position_limits_lower: [-1.6, -1.2, -3, -1.6, -1.2, -3, -1.6, -1.2, -3]
soft_position_limits_upper: [1, 1.6, 3, 1, 1.6, 3, 1, 1.6, 3]
hard_position_limits_lower: [-2, -1.4, -3.2, -2, -1.4, -3.2, -2, -1.4, -3.2]
hard_position_limits_upper: [1.6, 1.8, 3.2, 1.6, 1.8, 3.2, 1.6, 1.8, 3.2]
