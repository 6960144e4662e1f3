# The two-robot run with which the paper illustrates A_{R,S,τ}, under its two moments.
# The paper gives it no mission; this one needs the robots to meet once a lap.
formula: G F (a & b)
regions: {a: [c3], b: [c4]}
run:
  prefix:
    - [c5, c6]
  suffix:
    - [c1, c2]
    - [c7, c2]
    - [c3, c4]
sync:
  - {at: 2, type: strong}
  - {at: 4, type: weak}
