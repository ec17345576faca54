# Two-loop crossed box of diphoton production through a heavy quark: two sectors that share an elliptic curve.
name: diphoton
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [p1, p2, p3]
kinematics:
  p1^2: 0
  p2^2: 0
  p3^2: 0
  (p1+p2)^2: s
  (p2+p3)^2: t
  (p1+p3)^2: -s-t
propagators:
  - k1^2
  - (k1+p1)^2
  - (k1+p1+p2)^2
  - k2^2 - 1
  - (k2-p3)^2 - 1
  - (k1-k2)^2 - 1
  - (k1-k2+p1+p2+p3)^2 - 1
