# Two-loop parachute with equal masses and two equal virtualities: a sector with roots above an elliptic one.
name: parachute
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [p1, p2]
kinematics:
  p1^2: x
  p2^2: x
  (p1+p2)^2: s
propagators:
  - k1^2 - 1
  - k2^2 - 1
  - (k1+k2-p1)^2 - 1
  - (k1+k2+p2)^2 - 1
