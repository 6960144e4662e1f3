version: 1
formula: G (count(gate) <= 1) & G F (rover.dock & "Zoé".roof) & G F rover.yard & G F "Zoé".yard
graph:
  edges:
  - [y1, g]
  - [y2, g]
  - [g, '007', 2.5]
  - [g, 'on']
  nodes: [shed]
regions:
  yard: [y1, y2]
  gate: [g]
  dock: ['007']
  roof: ['on']
robots:
- name: rover
  start: y1
  barred: [roof]
  owns: [dock]
- {name: Zoé, start: y2}
avoid_collisions: true
run:
  prefix: []
  suffix:
  - [y1, y2]
  - [g, y2]
  - ['007', y2]
  - ['007', g]
  - ['007', 'on']
  - ['007', g]
  - ['007', y2]
  - [g, y2]
sync:
- {at: 3, type: weak}
- {at: 7, type: weak}
result:
  moves: 11
  handshakes: {per_lap: 2, once: 0}
  messages: {per_lap: 4, once: 0}
  optimal: true
  checks: 43
  backend: spot
