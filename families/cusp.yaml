# Two-loop cusp of two heavy quarks, with linear propagators; c is the product of their velocities.
name: cusp
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [v1, v2]
kinematics:
  v1^2: 1
  v2^2: 1
  v1*v2: c
propagators:
  - k1^2
  - k2^2
  - (k1-k2)^2
  - 2*k1*v1 - 1
  - 2*k1*v2 - 1
  - 2*k2*v1 - 1
  - 2*k2*v2 - 1
