# Phase space of three massive particles, two of them alike: elliptic, and with no subsector.
name: phase-space
dimension: 2
loop_momenta: [k1, k2]
external_momenta: [p]
kinematics:
  p^2: s
propagators:
  - k1^2 - y
  - k2^2 - 1
  - (k1+k2-p)^2 - 1
cuts: [1, 2, 3]
