# Sunrise with masses 1, 2, 3, for which a pseudo-threshold falls on s = 0.
name: sunrise-123
dimension: 2
loop_momenta: [k1, k2]
external_momenta: [p]
kinematics:
  p^2: s
propagators:
  - k1^2 - 1
  - k2^2 - 4
  - (k1+k2-p)^2 - 9
