# Three-loop banana with masses 1, 1, 2, 2: a K3 surface with four masters more than its periods.
name: banana3-1122
dimension: 2
loop_momenta: [k1, k2, k3]
external_momenta: [p]
kinematics:
  p^2: s
propagators:
  - k1^2 - 1
  - k2^2 - 1
  - k3^2 - 4
  - (k1+k2+k3-p)^2 - 4
