version: 2
formula: F G ann.east & F G bob.north & (!bob.north U ann.east)
objective: distance
map:
  boundary: [[0, 0], [7, 0], [7, 5], [0, 5]]
  regions:
    east: [[4.5, 0.5], [6.5, 0.5], [6.5, 2.5], [4.5, 2.5]]
    north: [[0.5, 2.5], [2.5, 2.5], [2.5, 4.5], [0.5, 4.5]]
  cells:
    a: [[0.5, 0.5], [2.5, 0.5], [2.5, 2.5], [0.5, 2.5]]
    b: [[2.5, 0.5], [4.5, 0.5], [4.5, 2.5], [2.5, 2.5]]
    c: [[4.5, 0.5], [6.5, 0.5], [6.5, 2.5], [4.5, 2.5]]
    d: [[0.5, 2.5], [2.5, 2.5], [2.5, 4.5], [0.5, 4.5]]
    e: [[2.5, 2.5], [4.5, 2.5], [4.5, 4.5], [2.5, 4.5]]
    f: [[4.5, 2.5], [6.5, 2.5], [6.5, 4.5], [4.5, 4.5]]
robots:
- {name: ann, start: [1, 1, 0]}
- {name: bob, start: [6, 4, 3]}
unicycle:
  max_speed: 1
  max_turn_rate: 3
  nose: 0.2
radius: 0.2
run:
  prefix:
  - [a, f]
  - [b, e]
  - [c, e]
  suffix:
  - [c, d]
sync: []
signals:
- {from: ann, sent: 3, to: bob, awaited: 3}
result:
  moves: 8
  handshakes: {per_lap: 0, once: 0}
  messages: {per_lap: 0, once: 1}
  optimal: true
  checks: 9
  backend: spot
