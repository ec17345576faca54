# Two-loop scattering of two classical bodies: the linear propagators are cut, and gamma is u1*u2.
name: two-body
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [u1, u2, q]
kinematics:
  u1^2: 1
  u2^2: 1
  q^2: -1
  u1*q: 0
  u2*q: 0
  u1*u2: gamma
propagators:
  - k1*u1
  - k2*u2
  - k1^2
  - k2^2
  - (k1+k2-q)^2
  - (k1-q)^2
  - (k2-q)^2
cuts: [1, 2]
