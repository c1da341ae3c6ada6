physics_format: 1
joint_friction_nm: [0.011, 0.012, 0.013, 0.014, null, 0.016, 0.017, 0.018, 0.019]
joint_damping_nm_s: [0.02, 0.018, 0.016, 0.02, 0.018, 0.016, 0.02, 0.018, 0.016]
rotor_inertia_kg_m2: [0.00035, 0.00033, 0.00031, 0.00035, 0.00033, 0.00031, 0.00035, 0.00033, 0.00031]
motor_strength: [1.05, 1, 0.95, 1.05, 1, 0.95, 1.05, 1, 0.95]
tip_cube_friction: 0.9
cube_table_friction: 0.5
