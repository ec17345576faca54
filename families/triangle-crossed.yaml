# Two-loop crossed triangle in which all six lines are massive: two different elliptic curves; m = 1.
name: triangle-crossed
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [p1, p2]
kinematics:
  p1^2: 0
  p2^2: 0
  (p1+p2)^2: s
propagators:
  - (k1-p1)^2 - 1
  - (k1+p2)^2 - 1
  - k2^2 - 1
  - (k2-p1)^2 - 1
  - (k1-k2)^2 - 1
  - (k1-k2+p2)^2 - 1
