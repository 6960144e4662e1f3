version: 2
formula: G F ann.home & G F bob.home
regions:
  home: [a]
positions:
  a: [0, 0]
  b: [2, 0]
  c: [2, 2]
  d: [0, 2]
  dock: [4, 2]
robots:
- {name: ann, vehicle: acme/0001}
- {name: bob, vehicle: acme/0002}
avoid_collisions: true
run:
  prefix:
  - [a, dock]
  suffix:
  - [a, c]
  - [b, d]
  - [c, a]
  - [d, b]
sync: []
signals:
- {from: bob, sent: 2, to: ann, awaited: 2}
- {from: ann, sent: 2, to: bob, awaited: 2}
- {from: bob, sent: 3, to: ann, awaited: 3}
- {from: ann, sent: 3, to: bob, awaited: 3}
- {from: bob, sent: 4, to: ann, awaited: 4}
- {from: ann, sent: 4, to: bob, awaited: 4}
- {from: bob, sent: 5, to: ann, awaited: 5}
- {from: ann, sent: 5, to: bob, awaited: 5}
result:
  handshakes: {per_lap: 0, once: 0}
  messages: {per_lap: 8, once: 0}
  optimal: false
  lower_bound: 3
  checks: 2
  backend: spot
  lap_time: 8.27
  delay: 0.0
  dependency_graph:
    messages: {per_lap: 8, once: 0}
    rings: 0
    lap_time: 8.27
