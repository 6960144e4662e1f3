version: 2
formula: G F (ann.left & bob.left) & G F (cyd.right & dan.right)
regions:
  left: [a2, b2]
  right: [c2, d2]
robots:
- {name: ann}
- {name: bob}
- {name: cyd}
- {name: dan}
run:
  prefix: []
  suffix:
  - [a1, b1, c1, d1]
  - [a2, b2, c2, d2]
sync:
- {at: 1, type: strong, robots: [ann, bob]}
- {at: 2, type: strong, robots: [ann, bob]}
- {at: 2, type: weak, robots: [cyd, dan]}
signals:
- {from: ann, sent: 4, to: cyd, awaited: 2}
- {from: cyd, sent: 1, to: ann, awaited: 3}
result:
  handshakes: {per_lap: 5, once: 0}
  messages: {per_lap: 12, once: 0}
