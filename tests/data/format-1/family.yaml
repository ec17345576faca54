format: 1
name: sunrise
dimension: 2
loop_momenta: [k1, k2]
external_momenta: [p]
kinematics:
  p^2: s
propagators:
  - k1^2 - msq
  - k2^2 - msq
  - (k1+k2-p)^2 - msq
numerators:
  - (k1-p)^2
  - (k2-p)^2
masters:
  - I[0,1,1,0,0]
  - I[1,1,1,0,0]
  - I[1,1,2,0,0]
