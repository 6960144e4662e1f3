# TODO formula: the mission, such as 'G !wall & G F (a & b)'
# TODO robots: such as [{name: r1, start: c1}], or on a map, with start: [x, y, heading]
# TODO regions: each name with its cells, or on a map, with the corners of its polygon
version: 1
formula: TODO
robots: TODO
regions: {}
graph:
  edges:
  - [x0y0, x1y0]
  - [x0y0, x0y1]
