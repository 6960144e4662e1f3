# Four VDA 5050 vehicles swap corners on a 4 by 3 grid of 2 m spacing.
formula: F G ann.north_east & F G bob.north_west & F G cyd.south_east & F G dan.south_west
graph:
  edges: [
    [a1, b1], [b1, c1], [c1, d1],
    [a2, b2], [b2, c2], [c2, d2],
    [a3, b3], [b3, c3], [c3, d3],
    [a1, a2], [b1, b2], [c1, c2], [d1, d2],
    [a2, a3], [b2, b3], [c2, c3], [d2, d3],
  ]
positions: {
  a1: [0, 0], b1: [2, 0], c1: [4, 0], d1: [6, 0],
  a2: [0, 2], b2: [2, 2], c2: [4, 2], d2: [6, 2],
  a3: [0, 4], b3: [2, 4], c3: [4, 4], d3: [6, 4],
}
regions: {south_west: [a1], south_east: [d1], north_west: [a3], north_east: [d3]}
robots:
  - {name: ann, start: a1, vehicle: acme/0001}
  - {name: bob, start: d1, vehicle: acme/0002}
  - {name: cyd, start: a3, vehicle: acme/0003}
  - {name: dan, start: d3, vehicle: acme/0004}
radius: 0.6
avoid_collisions: true
