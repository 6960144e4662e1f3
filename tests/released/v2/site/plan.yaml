version: 2
formula: F G ann.east & F G bob.north & F G cyd.bay
objective: time
graph:
  edges:
  - [w2, w1]
  - [w1, x]
  - [x, e1]
  - [e1, e2]
  - [s2, s1]
  - [s1, x]
  - [x, n1]
  - [p0, p1]
  - [p1, p2]
regions:
  east: [e2]
  north: [n1]
  bay: [p2]
positions:
  w2: [-4, 0]
  w1: [-2, 0]
  x: [0, 0]
  e1: [2, 0]
  e2: [4, 0]
  s2: [0, -4]
  s1: [0, -2]
  n1: [0, 2]
  p0: [-4, 6]
  p1: [-2, 6]
  p2: [0, 6]
backdrop:
  boundary: [[-5, -5], [5, -5], [5, 7], [-5, 7]]
  obstacles:
  - [[2, 2], [4, 2], [4, 4], [2, 4]]
map_ids:
  w2: hall
  w1: hall
  x: hall
  e1: hall
  e2: hall
  s2: hall
  s1: hall
  n1: hall
  p0: hall
  p1: hall
  p2: hall
edge_ids:
- [w1, x, west-in]
- [s1, x, south-in]
robots:
- {name: ann, start: w2, vehicle: acme/0001}
- name: bob
  start: s2
  radius: 0.6
  vehicle: acme/0002
- {name: cyd, start: p0, vehicle: acme/0003}
radius: 0.5
avoid_collisions: true
run:
  prefix:
  - [w2, s2, p0]
  - [w1, s1, p1]
  - [x, s1, p2]
  - [e1, s1, p2]
  - [e2, x, p2]
  suffix:
  - [e2, n1, p2]
sync: []
signals:
- {from: ann, sent: 4, to: bob, awaited: 4}
result:
  moves: 9
  handshakes: {per_lap: 0, once: 0}
  messages: {per_lap: 0, once: 1}
  optimal: true
  checks: 2
  backend: spot
  arrival: 5.84
  delay: 0.0
  dependency_graph:
    messages: {per_lap: 0, once: 1}
    rings: 0
    arrival: 5.84
  time: 5
