version: 1
formula: G !p3 & G F ((p1 & p4 & p6) & F (p2 & p5))
regions:
  p1: [c31]
  p2: [c6]
  p3: [c15]
  p4: [c12]
  p5: [c20]
  p6: [c38]
run:
  prefix:
  - [c7, c4, c28]
  - [c2, c3, c28]
  - [c1, c6, c28]
  - [c10, c8, c28]
  - [c9, c17, c25]
  - [c18, c11, c26]
  - [c16, c11, c24]
  suffix:
  - [c31, c12, c38]
  - [c31, c11, c38]
  - [c31, c17, c24]
  - [c31, c8, c27]
  - [c31, c6, c20]
  - [c31, c8, c27]
  - [c31, c17, c27]
  - [c31, c11, c24]
sync:
- {at: 8, type: weak}
- {at: 12, type: weak}
result:
  handshakes: {per_lap: 2, once: 0}
  messages: {per_lap: 12, once: 0}
