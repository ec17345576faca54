# The ice cone in s, where its two elliptic curves are conjugate; m = 1.
name: icecone-s
dimension: 2
loop_momenta: [k1, k2, k3]
external_momenta: [p1, p2]
kinematics:
  p1^2: 0
  p2^2: 0
  (p1+p2)^2: s
propagators:
  - k1^2 - 1
  - k2^2 - 1
  - k3^2 - 1
  - (k1+k2+k3-p1)^2 - 1
  - (k1+k2+k3+p2)^2 - 1
numerators:
  - (k1+k2+k3)^2
  - k1*k3
  - k2*k3
  - k2*p1
  - k2*p2
  - k3*p1
  - k3*p2
