# Double real emission in Higgs production: a phase space, written with three cut propagators.
name: higgs-double-real
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [p1, p2]
kinematics:
  p1^2: 0
  p2^2: 0
  (p1+p2)^2: 1
propagators:
  - k1^2
  - k2^2
  - (p1+p2-k1-k2)^2 - z
  - (k1-p1)^2
  - (k2-p2)^2
  - (k1+k2-p1)^2
  - (k1+k2-p2)^2
cuts: [1, 2, 3]
