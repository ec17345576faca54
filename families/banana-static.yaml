# Three-loop banana with one static line: a linear propagator and a K3 surface.
name: banana-static
dimension: 4
loop_momenta: [k1, k2, k3]
external_momenta: [v]
kinematics:
  v^2: 1
propagators:
  - k1^2 - 1
  - k2^2 - 1
  - k3^2 - 1
  - 2*(k1+k2+k3)*v - w
