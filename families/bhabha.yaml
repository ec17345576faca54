# Two-loop planar double box of Bhabha scattering: genus zero, with several roots in two ratios.
name: bhabha
dimension: 4
loop_momenta: [k1, k2]
external_momenta: [p1, p2, p3]
kinematics:
  p1^2: m2
  p2^2: m2
  p3^2: m2
  (p1+p2)^2: s
  (p2+p3)^2: t
  (p1+p3)^2: 4*m2-s-t
propagators:
  - k1^2 - m2
  - (k1+p1)^2
  - (k1+p1+p2)^2 - m2
  - k2^2 - m2
  - (k2+p1+p2)^2 - m2
  - (k2+p1+p2+p3)^2
  - (k1-k2)^2
