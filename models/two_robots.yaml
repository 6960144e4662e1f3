# The paper's second example, on the case-study map: p4 and p5 are entered in one instant.
formula: "(!(p3 | p5) U (p1 & p2)) & (!(p3 | p4 | p5) U (p4 & p5)) & F G (p3 | p6)"
map:
  boundary: [[0, 0], [12, 0], [12, 9], [0, 9]]
  regions:
    p1: [[1, 6.2], [3, 6.6], [1.6, 8.2]]
    p2: [[4.2, 0.8], [6.2, 1.0], [5.0, 2.5]]
    p3: [[4.8, 3.8], [7.2, 3.6], [7.4, 5.4], [5.0, 5.6]]
    p4: [[0.9, 2.6], [2.9, 3.0], [1.5, 4.6]]
    p5: [[9.0, 2.0], [11.0, 2.6], [9.6, 4.0]]
    p6: [[8.4, 6.6], [10.6, 6.2], [9.8, 8.2]]
robots:
  - {name: green, start: [2.0, 0.8, 1.57]}
  - {name: blue, start: [7.8, 0.7, 3.14]}
unicycle: {max_speed: 1.0, max_turn_rate: 3.0, nose: 0.2}
