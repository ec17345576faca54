# One-loop massless pentagon: five variables, and the root of the Gram determinant.
name: pentagon
dimension: 4
loop_momenta: [k]
external_momenta: [p1, p2, p3, p4]
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  p4^2: 0
  (p1+p2)^2: s12
  (p2+p3)^2: s23
  (p3+p4)^2: s34
  (p1+p2+p3)^2: s45
  (p2+p3+p4)^2: s15
  (p1+p2+p3+p4)^2: 0
propagators:
  - k^2
  - (k+p1)^2
  - (k+p1+p2)^2
  - (k+p1+p2+p3)^2
  - (k+p1+p2+p3+p4)^2
