# Five-loop banana with equal masses: a Calabi-Yau fourfold; m = 1 and z = m^2/p^2.
name: banana5
dimension: 2
loop_momenta: [k1, k2, k3, k4, k5]
external_momenta: [p]
kinematics:
  p^2: 1/z
propagators:
  - k1^2 - 1
  - k2^2 - 1
  - k3^2 - 1
  - k4^2 - 1
  - k5^2 - 1
  - (k1+k2+k3+k4+k5-p)^2 - 1
